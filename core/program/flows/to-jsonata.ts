/** Expressions as JSONata, where that gives what Lua gives. */
import { numberIn } from "../blocks/build.js";
import type { Expression, ExpressionOf } from "../blocks/tree.js";
import {
  BOOLEAN,
  choiceIn,
  INTEGER,
  isWithin,
  listedChoiceIn,
  NUMBER,
  POINTS,
  SIMPLE,
  TEXT,
  type ValueTypes,
} from "./value-types.js";

const OPERATORS: Record<string, [symbol: string, level: number, operands: number]> = {
  or: ["or", 1, BOOLEAN],
  and: ["and", 2, BOOLEAN],
  "==": ["=", 3, SIMPLE],
  "~=": ["!=", 3, SIMPLE],
  // Lua orders text by its bytes, and JavaScript does not.
  "<": ["<", 3, NUMBER],
  "<=": ["<=", 3, NUMBER],
  ">": [">", 3, NUMBER],
  ">=": [">=", 3, NUMBER],
  "..": ["&", 3.5, INTEGER | TEXT],
  "+": ["+", 4, NUMBER],
  "-": ["-", 4, NUMBER],
  "*": ["*", 5, NUMBER],
  "/": ["/", 5, NUMBER],
  "//": ["/", 5, INTEGER],
  "%": ["%", 5, INTEGER],
};
const [JOIN, SUM, PRODUCT, TIGHTEST] = [3.5, 4, 5, 6];
const FUNCTIONS: Record<string, string> = { "math.floor": "$floor", "math.ceil": "$ceil", "math.abs": "$abs" };

interface Code {
  readonly text: string;
  readonly level: number;
}

export interface Surroundings {
  readonly types: ValueTypes;
  /** The JSONata for a reading that a node makes beforehand, if one can. `isCertain` is false behind `and` or `or`. */
  reading(expression: Expression, isCertain: boolean): string | undefined;
}

/** With the word msg anywhere in an expression, even in a string, Node-RED evaluates it against `{msg}`. */
export const jsonataString = (text: string): string => JSON.stringify(text).replaceAll("msg", "\\u006dsg");

export const inContext = (path: string): string => `$flowContext(${jsonataString(path)})`;

const tight = (text: string): Code => ({ text, level: TIGHTEST });
const atLeast = (level: number, code: Code): string => (code.level < level ? `(${code.text})` : code.text);

/** Undefined if JSONata could give something else. */
export function toJsonata(whole: Expression, { types, reading }: Surroundings): string | undefined {
  const of = (expression: Expression, kinds: number, isCertain: boolean): Code | undefined =>
    isWithin(types.of(expression), kinds) ? write(expression, isCertain) : undefined;

  const binary = ({ operator, left, right }: ExpressionOf<"binary">, isCertain: boolean): Code | undefined => {
    if (!Object.hasOwn(OPERATORS, operator)) return undefined;
    const [symbol, level, kinds] = OPERATORS[operator];
    if (level === PRODUCT && operator !== "*" && !numberIn(right)) return undefined;
    const a = of(left, kinds, isCertain);
    const b = a && of(right, kinds, isCertain && kinds !== BOOLEAN);
    if (!a || !b) return undefined;
    // JSONata's & binds as tightly as its +.
    const joined = (code: Code): string => (code.level === JOIN ? code.text : atLeast(PRODUCT, code));
    const text =
      level === JOIN ? `${joined(a)} & ${joined(b)}` : `${atLeast(level, a)} ${symbol} ${atLeast(level + 1, b)}`;
    if (operator === "//") return tight(`$floor(${text})`);
    // JSONata's remainder has the sign of the dividend, and Lua's that of the divisor.
    if (operator === "%") return { text: `(${text} + ${atLeast(TIGHTEST, b)}) % ${atLeast(TIGHTEST, b)}`, level };
    return { text, level };
  };

  const choice = (expression: Expression, isCertain: boolean): Code | undefined => {
    const parts = choiceIn(expression) ?? listedChoiceIn(expression);
    if (!parts || types.of(parts[0]) !== BOOLEAN || !isWithin(types.of(parts[1]) | types.of(parts[2]), NUMBER | TEXT))
      return undefined;
    const [test, yes, no] = parts.map((part, i) => write(part, isCertain && i === 0));
    return test && yes && no && tight(`(${test.text} ? ${yes.text} : ${no.text})`);
  };

  const unary = ({ operator, operand }: ExpressionOf<"unary">, isCertain: boolean): Code | undefined => {
    if (operator === "#")
      return operand.kind === "variable" && types.of(operand) === POINTS
        ? tight(`$count(${inContext(operand.name)})`)
        : undefined;
    const code = of(operand, operator === "not" ? BOOLEAN : NUMBER, isCertain);
    if (!code) return undefined;
    return operator === "not" ? tight(`$not(${code.text})`) : { text: `-${atLeast(TIGHTEST, code)}`, level: SUM };
  };

  const write = (expression: Expression, isCertain: boolean): Code | undefined => {
    switch (expression.kind) {
      case "literal": {
        const { value } = expression;
        if (typeof value === "string") return tight(jsonataString(value));
        return typeof value === "number" && value < 0 ? { text: String(value), level: SUM } : tight(String(value));
      }
      case "variable":
        return tight(inContext(expression.name));
      case "binary":
        return choice(expression, isCertain) ?? binary(expression, isCertain);
      case "index":
        return choice(expression, isCertain);
      case "unary":
        return unary(expression, isCertain);
      case "call": {
        const { name, args } = expression;
        const isKnown = Object.hasOwn(FUNCTIONS, name) && args.length === 1;
        const code = isKnown ? of(args[0], NUMBER, isCertain) : undefined;
        return code && tight(`${FUNCTIONS[name]}(${code.text})`);
      }
      default: {
        const text = reading(expression, isCertain);
        return text === undefined ? undefined : tight(text);
      }
    }
  };
  return of(whole, SIMPLE, true)?.text;
}
