/** JSONata as an expression of the tree. */
import jsonata from "jsonata";
import { binary, call, index, lengthOf, list, literal, negative, not, numberIn } from "../../blocks/build.js";
import type { BinaryOperator, Expression } from "../../blocks/tree.js";

/** The parts of JSONata's syntax tree that are used. */
interface Syntax {
  readonly type: string;
  readonly value?: unknown;
  readonly lhs?: Syntax | Syntax[][];
  readonly rhs?: Syntax;
  readonly expression?: Syntax;
  readonly expressions?: Syntax[];
  readonly condition?: Syntax;
  readonly then?: Syntax;
  readonly else?: Syntax;
  readonly procedure?: Syntax;
  readonly arguments?: Syntax[];
  readonly steps?: Syntax[];
  readonly stages?: { readonly expr?: Syntax }[];
  readonly predicate?: unknown;
  readonly group?: unknown;
}

export interface Places {
  /** `path` is one of Node-RED's property expressions. */
  read(scope: "msg" | "flow" | "global", path: string): Expression;
  /** Throws. */
  refuse(what: string): never;
}

const LONGEST = 10_000;
const OPERATORS: Record<string, BinaryOperator> = {
  ...Object.fromEntries((["+", "-", "*", "/", "<", "<=", ">", ">="] as const).map((same) => [same, same])),
  "=": "==",
  "!=": "~=",
};
const truth = (value: Expression): Expression => call("flow_truth", value);
export const asText = (value: Expression): Expression => call("flow_text", value);
const FUNCTIONS: Record<string, (value: Expression) => Expression> = {
  floor: (value) => call("math.floor", value),
  ceil: (value) => call("math.ceil", value),
  abs: (value) => call("math.abs", value),
  sqrt: (value) => call("math.sqrt", value),
  number: (value) => call("tonumber", value),
  string: asText,
  boolean: truth,
  not: (value) => not(truth(value)),
  count: lengthOf,
  exists: (value) => binary(value, "~=", literal(null)),
};

/** Lists count from 1 in Lua. */
function fromOne(at: Expression): Expression {
  if (at.kind === "binary" && at.operator === "-" && numberIn(at.right) === 1) return at.left;
  return binary(at, "+", literal(1));
}

export function fromJsonata(text: string, { read, refuse }: Places): Expression {
  const inContext = (scope: "flow" | "global", key: Syntax): Expression => {
    if (key.type === "string") return read(scope, String(key.value));
    // "list[" & index & "]"
    const { lhs: opening, rhs: at } = (key.value === "&" && key.rhs?.value === "]" ? key.lhs : {}) as Syntax;
    const name = /^(\w+)\[$/.exec(String((opening as Syntax | undefined)?.value))?.[1];
    return name && at ? index(read(scope, name), fromOne(of(at))) : refuse("a context key that is worked out");
  };

  const ofCall = ({ procedure, arguments: args = [] }: Syntax): Expression => {
    const name = procedure?.type === "variable" ? String(procedure.value) : "";
    if (args.length === 1 && (name === "flowContext" || name === "globalContext"))
      return inContext(name === "flowContext" ? "flow" : "global", args[0]);
    return args.length === 1 && Object.hasOwn(FUNCTIONS, name)
      ? FUNCTIONS[name](of(args[0]))
      : refuse(`the function $${name}`);
  };

  const ofPath = (steps: readonly Syntax[]): Expression => {
    const parts = steps.map(({ type, value, stages = [] }) => {
      const places = stages.map(({ expr }) =>
        expr?.type === "number" && Number(expr.value) >= 0 ? `[${expr.value}]` : refuse("a filter"),
      );
      return type === "name" && /^\w+$/.test(String(value))
        ? value + places.join("")
        : refuse("a path that is not a plain property");
    });
    return read("msg", parts.slice(parts[0] === "msg" ? 1 : 0).join("."));
  };

  const ofBinary = ({ value, lhs, rhs }: Syntax): Expression => {
    const [left, right] = [of(lhs as Syntax), of(rhs as Syntax)];
    if (value === "&") return binary(asText(left), "..", asText(right));
    if (value === "%") return call("math.fmod", left, right);
    if (value === "and" || value === "or") return binary(truth(left), value, truth(right));
    return Object.hasOwn(OPERATORS, String(value))
      ? binary(left, OPERATORS[String(value)], right)
      : refuse(`the operator ${value}`);
  };

  const of = (syntax: Syntax): Expression => {
    const { type, value, expressions = [] } = syntax;
    if (syntax.predicate || syntax.group) return refuse("a filter");
    if (type === "string" || type === "number" || type === "value") return literal(value as string);
    if (type === "binary") return ofBinary(syntax);
    if (type === "condition") {
      // In lists, since `and` and `or` would pass over a value that is false.
      const [yes, no] = [syntax.then, syntax.else].map((arm) => list(arm ? [of(arm)] : []));
      return index(binary(binary(truth(of(syntax.condition as Syntax)), "and", yes), "or", no), literal(1));
    }
    if (type === "function") return ofCall(syntax);
    if (type === "path") return ofPath(syntax.steps ?? []);
    if (type === "block" && expressions.length === 1) return of(expressions[0]);
    if (type === "unary" && value === "-") return negative(of(syntax.expression as Syntax));
    if (type === "unary" && value === "[") return list(expressions.map(of));
    if (type !== "unary" || value !== "{") return refuse(`a ${type}`);
    const fields = (syntax.lhs as Syntax[][]).map(([key, item]) => [
      key.type === "string" ? key.value : refuse("a key that is worked out"),
      of(item),
    ]);
    return { kind: "record", fields: Object.fromEntries(fields) };
  };

  if (text.length > LONGEST) return refuse(`more than ${LONGEST} characters`);
  let syntax: Syntax;
  try {
    syntax = jsonata(text).ast() as Syntax;
  } catch (error) {
    return refuse(`a fault (${Object(error).message})`);
  }
  return of(syntax);
}
