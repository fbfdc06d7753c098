/** Blockly's own blocks for numbers. Angles are in degrees. */
import { binary, call, INFINITY, list, literal, negative, variable } from "../build.js";
import type { BinaryOperator, Expression } from "../tree.js";
import type { Block } from "../workspace.js";
import { choice, numberOf, type Reader, type StatementReaders, type ValueReaders } from "./reader.js";

type Function1 = (x: Expression) => Expression;

const named =
  (name: string, ...more: Expression[]): Function1 =>
  (x) =>
    call(name, x, ...more);
const ofDegrees =
  (name: string): Function1 =>
  (x) =>
    call(name, call("math.rad", x));
const inDegrees =
  (name: string): Function1 =>
  (x) =>
    call("math.deg", call(name, x));
const leaves = (x: Expression, divisor: Expression, rest: number): Expression =>
  binary(binary(x, "%", divisor), "==", literal(rest));

const OPERATORS: Record<string, BinaryOperator> = { ADD: "+", MINUS: "-", MULTIPLY: "*", DIVIDE: "/", POWER: "^" };

const FUNCTIONS: Record<string, Function1> = {
  NEG: negative,
  ABS: named("math.abs"),
  ROOT: named("math.sqrt"),
  LN: named("math.log"),
  LOG10: named("math.log", literal(10)),
  EXP: named("math.exp"),
  POW10: (x) => binary(literal(10), "^", x),
  ROUND: (x) => call("math.floor", binary(x, "+", literal(0.5))),
  ROUNDUP: named("math.ceil"),
  ROUNDDOWN: named("math.floor"),
  SIN: ofDegrees("math.sin"),
  COS: ofDegrees("math.cos"),
  TAN: ofDegrees("math.tan"),
  ASIN: inDegrees("math.asin"),
  ACOS: inDegrees("math.acos"),
  ATAN: inDegrees("math.atan"),
};

const CONSTANTS: Record<string, Expression> = {
  PI: literal(Math.PI),
  E: literal(Math.E),
  GOLDEN_RATIO: literal((1 + Math.sqrt(5)) / 2),
  SQRT2: literal(Math.SQRT2),
  SQRT1_2: literal(Math.SQRT1_2),
  INFINITY,
};

const PROPERTIES: Record<string, Function1> = {
  EVEN: (x) => leaves(x, literal(2), 0),
  ODD: (x) => leaves(x, literal(2), 1),
  WHOLE: (x) => leaves(x, literal(1), 0),
  POSITIVE: (x) => binary(x, ">", literal(0)),
  NEGATIVE: (x) => binary(x, "<", literal(0)),
  PRIME: named("is_prime"),
};

const OF_LISTS: Record<string, Function1> = {
  SUM: named("list_sum"),
  MIN: named("list_min"),
  MAX: named("list_max"),
  AVERAGE: named("list_average"),
  MEDIAN: named("list_median"),
  MODE: named("list_modes"),
  STD_DEV: named("list_deviation"),
  RANDOM: named("list_access", literal("get"), literal("random")),
};

const single = (block: Block, reader: Reader): Expression => choice(block, "OP", FUNCTIONS)(reader.value(block, "NUM"));

export const MATH_STATEMENTS: StatementReaders = {
  math_change(block, reader) {
    const name = reader.variable(block);
    return { kind: "set", variable: name, value: binary(variable(name), "+", reader.value(block, "DELTA")) };
  },
};

export const MATH_VALUES: ValueReaders = {
  math_number({ fields: { NUM } }) {
    if (NUM === "Infinity") return INFINITY;
    return NUM === "-Infinity" ? negative(INFINITY) : literal(numberOf(NUM, "its number"));
  },
  math_arithmetic: (block, reader) =>
    binary(reader.value(block, "A"), choice(block, "OP", OPERATORS, "ADD"), reader.value(block, "B")),
  math_single: single,
  math_round: single,
  math_trig: single,
  math_constant: (block) => choice(block, "CONSTANT", CONSTANTS),
  math_number_property(block, reader) {
    const DIVISIBLE_BY: Function1 = (x) => leaves(x, reader.value(block, "DIVISOR"), 0);
    return choice(block, "PROPERTY", { ...PROPERTIES, DIVISIBLE_BY })(reader.value(block, "NUMBER_TO_CHECK"));
  },
  math_on_list: (block, reader) => choice(block, "OP", OF_LISTS)(reader.value(block, "LIST", list([]))),
  math_modulo: (block, reader) => binary(reader.value(block, "DIVIDEND"), "%", reader.value(block, "DIVISOR")),
  math_constrain(block, reader) {
    const raised = call("math.max", reader.value(block, "VALUE"), reader.value(block, "LOW", negative(INFINITY)));
    return call("math.min", raised, reader.value(block, "HIGH", INFINITY));
  },
  math_random_int: (block, reader) => call("math.random", ...reader.values(block, "FROM TO")),
  math_random_float: () => call("math.random"),
  math_atan2: (block, reader) => call("math.deg", call("math.atan", ...reader.values(block, "Y X"))),
};
