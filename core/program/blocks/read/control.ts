/** Blockly's own blocks for logic, loops, variables and procedures. */
import { binary, call, index, list, literal, negative, not, numberIn, variable } from "../build.js";
import type { BinaryOperator, Expression, ExpressionOf, Statement } from "../tree.js";
import type { Block } from "../workspace.js";
import {
  choice,
  filled,
  Incomplete,
  numberOf,
  type Reader,
  type StatementReaders,
  shown,
  socketCount,
  Unshowable,
  type ValueReaders,
} from "./reader.js";

const FALSE = literal(false);
const NIL = literal(null);
const COMPARISONS: Record<string, BinaryOperator> = { EQ: "==", NEQ: "~=", LT: "<", LTE: "<=", GT: ">", GTE: ">=" };

function isNeverFalse(value: Expression): boolean {
  if (value.kind === "literal") return value.value !== false && value.value !== null;
  return value.kind === "binary" ? /^([-+*/%^]|\.\.)$/.test(value.operator) : ["list", "input"].includes(value.kind);
}

function either(condition: Expression, then: Expression, otherwise: Expression): Expression {
  // `a and b or c` would give c where b is false.
  if (isNeverFalse(then)) return binary(binary(condition, "and", then), "or", otherwise);
  return index(either(condition, list([then]), list([otherwise])), literal(1));
}

function readIf(block: Block, reader: Reader): Statement {
  const count = socketCount(block, /^(?:IF|DO)(\d+)$/, 1 + Number(block.mutation?.elseif ?? 0));
  const branches = Array.from({ length: Math.max(count, 1) }, (_, i) => ({
    condition: reader.value(block, `IF${i}`, FALSE),
    body: reader.stack(block.statements[`DO${i}`]),
  }));
  return { kind: "if", branches, otherwise: reader.stack(block.statements.ELSE) };
}

/** Blockly counts towards the end, whatever the sign of the step. */
function readFor(block: Block, reader: Reader): Statement {
  const [from, to] = reader.values(block, "FROM TO");
  const by = reader.value(block, "BY", literal(1));
  const [first, last, known] = [from, to, by].map(numberIn);
  if (known === 0) throw new Incomplete("its step is 0, so it would never end");
  const up = known === undefined ? call("math.abs", by) : literal(Math.abs(known));
  const step =
    first === undefined || last === undefined
      ? either(binary(from, ">", to), known === undefined ? binary(literal(0), "-", up) : negative(up), up)
      : first > last
        ? negative(up)
        : up;
  return { kind: "for", variable: reader.variable(block), from, to, step, body: reader.loopBody(block.statements.DO) };
}

function readCall(block: Block, reader: Reader): ExpressionOf<"subroutine"> {
  const label = block.mutation?.name ?? filled(block, "NAME");
  const procedure = reader.procedures.get(label.trim().toLowerCase());
  if (!procedure) throw new Unshowable(`there is no subroutine ${shown(label)}`);
  const args = procedure.parameters.map((_, i) => reader.value(block, `ARG${i}`, NIL));
  return { kind: "subroutine", name: procedure.name, args };
}

const set = (block: Block, reader: Reader): Statement => ({
  kind: "set",
  variable: reader.variable(block),
  value: reader.value(block, "VALUE"),
});
const get = (block: Block, reader: Reader): Expression => variable(reader.variable(block));

export const CONTROL_STATEMENTS: StatementReaders = {
  controls_if: readIf,
  controls_ifelse: readIf,
  controls_repeat: (block, reader) => ({
    kind: "repeat",
    times: literal(numberOf(block.fields.TIMES, "its count")),
    body: reader.loopBody(block.statements.DO),
  }),
  controls_repeat_ext: (block, reader) => ({
    kind: "repeat",
    times: reader.value(block, "TIMES"),
    body: reader.loopBody(block.statements.DO),
  }),
  controls_whileUntil(block, reader) {
    const isUntil = choice(block, "MODE", { WHILE: false, UNTIL: true }, "WHILE");
    const test = reader.value(block, "BOOL", FALSE);
    return { kind: "while", condition: isUntil ? not(test) : test, body: reader.loopBody(block.statements.DO) };
  },
  controls_for: readFor,
  controls_forEach: (block, reader) => ({
    kind: "forEach",
    variable: reader.variable(block),
    list: reader.value(block, "LIST", list([])),
    body: reader.loopBody(block.statements.DO),
  }),
  controls_flow_statements(block, reader) {
    if (!reader.inLoop) throw new Incomplete("it is outside every loop");
    return { kind: choice(block, "FLOW", { BREAK: "break", CONTINUE: "continue" } as const, "BREAK") };
  },
  variables_set: set,
  variables_set_dynamic: set,
  procedures_callnoreturn: readCall,
  procedures_ifreturn(block, reader) {
    const condition = reader.value(block, "CONDITION", FALSE);
    const value =
      block.mutation?.value !== "0" && reader.inner(block, "VALUE") ? reader.value(block, "VALUE") : undefined;
    const leave: Statement = { kind: "return", id: block.id, ...(value && { value }) };
    return { kind: "if", branches: [{ condition, body: [leave] }], otherwise: [] };
  },
};

export const CONTROL_VALUES: ValueReaders = {
  logic_boolean: (block) => literal(choice(block, "BOOL", { TRUE: true, FALSE: false }, "TRUE")),
  logic_null: () => NIL,
  logic_compare: (block, reader) =>
    binary(reader.value(block, "A"), choice(block, "OP", COMPARISONS, "EQ"), reader.value(block, "B")),
  logic_operation(block, reader) {
    const operator = choice(block, "OP", { AND: "and", OR: "or" } as const, "AND");
    const neutral = literal(operator === "and" && Boolean(reader.inner(block, "A") ?? reader.inner(block, "B")));
    return binary(reader.value(block, "A", neutral), operator, reader.value(block, "B", neutral));
  },
  logic_negate: (block, reader) => not(reader.value(block, "BOOL", literal(true))),
  logic_ternary: (block, reader) =>
    either(reader.value(block, "IF", FALSE), reader.value(block, "THEN", NIL), reader.value(block, "ELSE", NIL)),
  variables_get: get,
  variables_get_dynamic: get,
  procedures_callreturn: readCall,
};
