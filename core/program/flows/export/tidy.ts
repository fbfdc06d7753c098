/** Takes out the conversions that Node-RED makes, wherever they would change nothing. */
import { binary, numberIn } from "../../blocks/build.js";
import type { Expression, Program } from "../../blocks/tree.js";
import { withExpressions, withStatements } from "../rewrite.js";
import { BOOLEAN, INTEGER, isWithin, listedChoiceIn, NUMBER, TEXT, ValueTypes, WILD } from "../value-types.js";

const NEEDLESS_FOR: Record<string, number> = {
  flow_text: INTEGER | TEXT,
  flow_truth: BOOLEAN,
  tonumber: NUMBER | WILD,
};

export function tidied(program: Program): Program {
  const types = new ValueTypes(program);
  /** The value inside a call of one of these functions, if that is of these kinds. */
  const bare = (part: Expression, name: string, kinds = NEEDLESS_FOR[name]): Expression =>
    part.kind === "call" && part.name === name && isWithin(types.of(part.args[0]), kinds) ? part.args[0] : part;

  /** `(a % n + n) % n` is how JSONata comes by Lua's remainder. */
  const remainderIn = (part: Expression): Expression | undefined => {
    const operandsOf = (call: Expression): readonly Expression[] =>
      call.kind === "call" && call.name === "math.fmod" ? call.args : [];
    const [sum, divisor] = operandsOf(part);
    if (sum?.kind !== "binary" || sum.operator !== "+") return undefined;
    const [dividend, first] = operandsOf(sum.left);
    const isSame =
      dividend && numberIn(divisor) && [first, sum.right].every((each) => numberIn(each) === numberIn(divisor));
    return isSame ? binary(dividend, "%", divisor) : undefined;
  };

  const tidy = (part: Expression): Expression => {
    if (
      part.kind === "unary" &&
      part.operator === "not" &&
      part.operand.kind === "binary" &&
      part.operand.operator === "=="
    )
      return { ...part.operand, operator: "~=" };
    const [test, yes, no] = listedChoiceIn(part) ?? [];
    if (test && yes && no && isWithin(types.of(yes), NUMBER | TEXT)) return binary(binary(test, "and", yes), "or", no);
    if (part.kind !== "binary")
      return remainderIn(part) ?? bare(bare(bare(part, "flow_truth"), "tonumber"), "flow_text", TEXT);
    const { left, operator, right } = part;
    if (operator === "..") return binary(bare(left, "flow_text"), "..", bare(right, "flow_text"));
    const isTrue = operator === "==" && right.kind === "literal" && right.value === true;
    return isTrue && types.of(left) === BOOLEAN ? left : part;
  };

  return withStatements(program, (given) => {
    const statement = withExpressions(given, tidy);
    return statement.kind === "print"
      ? { ...statement, value: bare(statement.value, "flow_text", INTEGER | BOOLEAN | TEXT) }
      : statement;
  });
}
