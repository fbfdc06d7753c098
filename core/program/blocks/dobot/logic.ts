/** Dobot's blocks for control, operators, variables and text, which it has from Scratch. */
import { tokensOf } from "../../project/lua-tokens.js";
import { decimalIn, Incomplete } from "../read/reader.js";
import { type Block, block, LIST_TYPE, lookUp, numberBlock, TEXT_TYPE } from "../workspace.js";
import { type StatementTranslations, type Translator, Unknown, type ValueTranslations } from "./translator.js";

const COMPARISONS = { "==": "EQ", "=": "EQ", "~=": "NEQ", "!=": "NEQ", "<": "LT", "<=": "LTE", ">": "GT", ">=": "GTE" };
const ARITHMETIC = { "+": "ADD", "-": "MINUS", "*": "MULTIPLY", "/": "DIVIDE" };
const VARIABLE_FIELDS = { VARIABLE: "", STRING_VARIABLE: TEXT_TYPE, LIST: LIST_TYPE };

/** Of a field whose other values have not been seen. */
export function known<Value>(given: Block, field: string, meanings: Readonly<Record<string, Value>>): Value {
  const meaning = lookUp(meanings, given.fields[field]?.trim() ?? "");
  if (meaning === undefined) throw new Unknown();
  return meaning;
}

export function variableOf(given: Block | undefined, translator: Translator): string {
  for (const [field, type] of Object.entries(VARIABLE_FIELDS)) {
    if (given?.fields[field]) return translator.declare(given.fields[field], type);
  }
  throw new Incomplete("it names no variable");
}

/** Scratch's sockets hold text even where a number is meant. */
export function numeric(value: Block | undefined): Block | undefined {
  const text = value?.type === "text" ? value.fields.TEXT : "";
  return decimalIn(text ?? "") === undefined ? value : { ...numberBlock(text.trim()), id: value?.id };
}

export function numbers(
  given: Block,
  translator: Translator,
  sockets: Readonly<Record<string, string>>,
): Record<string, Block | undefined> {
  return Object.fromEntries(
    Object.entries(sockets).map(([name, old]) => [name, numeric(translator.value(given, old))]),
  );
}

/** IsDone gives a boolean, which a block program can only compare with 1 or 0. */
function comparison(operator: string, { A, B }: Record<string, Block | undefined>): Block {
  const [done, other] = A?.type === "robot_pallet_done" ? [A, B] : [B, A];
  const level = other?.type === "math_number" && other.fields.NUM?.trim();
  if (done?.type !== "robot_pallet_done" || !["EQ", "NEQ"].includes(operator) || (level !== "0" && level !== "1"))
    return block("logic_compare", { OP: operator }, { A, B });
  return (level === "1") === (operator === "EQ") ? done : block("logic_negate", {}, { BOOL: done });
}

export function rawLua(code: string, title = ""): Block {
  // Dobot has no block for it, so programs leave their loops by a script.
  const isBreak =
    tokensOf(code)
      .map(({ text }) => text)
      .join("")
      .replace(/;$/, "") === "break";
  return isBreak
    ? block("controls_flow_statements", { FLOW: "BREAK" })
    : block("robot_lua", { TITLE: title, CODE: code });
}

const inside = (given: Block, translator: Translator): { DO: Block[] } => ({
  DO: translator.stack(given.statements.SUBSTACK),
});

function conditional(given: Block, translator: Translator): Block {
  const hasElse = given.type === "control_if_else";
  const otherwise = hasElse && { ELSE: translator.stack(given.statements.SUBSTACK2) };
  const branches = { DO0: translator.stack(given.statements.SUBSTACK), ...otherwise };
  const result = block("controls_if", {}, translator.values(given, { IF0: "CONDITION" }), branches);
  return hasElse ? { ...result, mutation: { else: "1" } } : result;
}

export const LOGIC_STATEMENTS: StatementTranslations = {
  event_start: () => block("robot_start"),
  childThread_start: () => block("robot_thread"),
  control_forever: (given, translator) => block("robot_forever", {}, {}, inside(given, translator)),
  control_if: conditional,
  control_if_else: conditional,
  control_repeat: (given, translator) =>
    block("controls_repeat_ext", {}, numbers(given, translator, { TIMES: "TIMES" }), inside(given, translator)),
  control_repeat_until: (given, translator) =>
    block(
      "controls_whileUntil",
      { MODE: "UNTIL" },
      translator.values(given, { BOOL: "CONDITION" }),
      inside(given, translator),
    ),
  control_wait_until: (given, translator) =>
    block("robot_wait_until", {}, translator.values(given, { CONDITION: "CONDITION" })),
  control_wait: (given, translator) => block("robot_wait", {}, numbers(given, translator, { SECONDS: "DURATION" })),
  dobot_cr_control_sleep: (given, translator) =>
    block("robot_sleep", {}, numbers(given, translator, { SECONDS: "value" })),
  dobot_cr_control_pause: () => block("robot_pause"),
  dobot_magicianpro_sync: () => block("robot_sync"),
  data_setvariableto(given, translator) {
    const [VAR, value] = [variableOf(given, translator), translator.value(given, "VALUE")];
    return block(
      "variables_set",
      { VAR },
      { VALUE: translator.variables.get(VAR) === TEXT_TYPE ? value : numeric(value) },
    );
  },
  data_changevariableby: (given, translator) =>
    block("math_change", { VAR: variableOf(given, translator) }, numbers(given, translator, { DELTA: "VALUE" })),
  print: (given, translator) =>
    block(
      given.fields.mode?.trim() === "1" ? "text_print" : "robot_print",
      {},
      translator.values(given, { TEXT: "value" }),
    ),
  dobot_cr_collapse_new: (given, translator) =>
    block("robot_group", { TITLE: given.fields.descripton ?? "" }, {}, inside(given, translator)),
  dobot_cr_custom_script({ values: { script } }) {
    // Only what was typed into the block is code, never text that other blocks work out.
    if (script?.type !== "text") throw new Unknown();
    return rawLua(script.fields.TEXT ?? "");
  },
};

const number = (given: Block): Block => ({ ...given, type: "math_number" });
const read = (given: Block, translator: Translator): Block =>
  block("variables_get", { VAR: variableOf(given, translator) });
const IN_ORDER = { A: "OPERAND1", B: "OPERAND2" };

export const LOGIC_VALUES: ValueTranslations = {
  math_positive_number: number,
  math_whole_number: number,
  math_integer: number,
  // In these two, the socket numbered 2 is on the left.
  operator_compares: (given, translator) =>
    comparison(
      known(given, "OPERATOR_COMPARES", COMPARISONS),
      numbers(given, translator, { A: "OPERAND2", B: "OPERAND1" }),
    ),
  operator_base(given, translator) {
    const { A, B } = numbers(given, translator, { A: "NUM2", B: "NUM1" });
    if (given.fields.OPERATOR_BASE === "%") return block("math_modulo", {}, { DIVIDEND: A, DIVISOR: B });
    return block("math_arithmetic", { OP: known(given, "OPERATOR_BASE", ARITHMETIC) }, { A, B });
  },
  operator_equals: (given, translator) => comparison("EQ", numbers(given, translator, IN_ORDER)),
  operator_and: (given, translator) => block("logic_operation", { OP: "AND" }, translator.values(given, IN_ORDER)),
  operator_or: (given, translator) => block("logic_operation", { OP: "OR" }, translator.values(given, IN_ORDER)),
  operator_not: (given, translator) => block("logic_negate", {}, translator.values(given, { BOOL: "OPERAND" })),
  data_variable: read,
  data_get_number_variable: read,
  data_get_string_variable: read,
  data_listcontents: read,
  string_join: (given, translator) => ({
    ...block("text_join", {}, translator.values(given, { ADD0: "string1", ADD1: "string2" })),
    mutation: { items: "2" },
  }),
  string_to_array: (given, translator) =>
    block("robot_fields", {}, translator.values(given, { TEXT: "string1", SEPARATORS: "string2" })),
  array_index: (given, translator) =>
    block(
      "lists_getIndex",
      { MODE: "GET", WHERE: "FROM_START" },
      { VALUE: translator.value(given, "arr"), ...numbers(given, translator, { AT: "num" }) },
    ),
};
