/** Expressions and users' text as Lua. */
import type { Dialect } from "../project/project.js";
import { literal } from "./build.js";
import type { BinaryOperator, Expression, InputBank, Register, RegisterTable } from "./tree.js";

const KEYWORD =
  /^(and|break|do|else|elseif|end|false|for|function|goto|if|in|local|nil|not|or|repeat|return|then|true|until|while)$/;

/** From the loosest to the tightest. A `value` is one that needs brackets before it can be indexed. */
const LEVELS = ["or", "and", "== ~= < <= > >=", "..", "+ -", "* / // %", "unary", "^", "value", "prefix"];
const LEVEL_OF = new Map(LEVELS.flatMap((names, level) => names.split(" ").map((name) => [name, level])));
const levelOf = (name: BinaryOperator | "unary" | "value" | "prefix"): number => LEVEL_OF.get(name) as number;

const INPUTS: Record<InputBank, string> = { di: "DI", toolDi: "ToolDI", ai: "AI", toolAi: "ToolAI", do: "GetDO" };
const READS: Record<RegisterTable, string> = {
  coils: "GetCoils",
  inputs: "GetInBits",
  holding: "GetHoldRegs",
  inputRegisters: "GetInRegs",
};
const ESCAPES: Record<string, string> = { '"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };

export function isLuaName(text: string): boolean {
  return /^[A-Za-z_]\w*$/.test(text) && !KEYWORD.test(text);
}

export function luaString(text: string): string {
  const escaped = (character: string): string => ESCAPES[character] ?? `\\u{${character.charCodeAt(0).toString(16)}}`;
  return `"${text.replace(/["\\\p{Cc}]/gu, escaped)}"`;
}

/** The space after the dashes keeps a bracket from opening a long comment. */
export function commentLines(text: string): string[] {
  return text
    .trim()
    .split(/\r\n?|\n/)
    .map((line) => `-- ${line.replace(/\p{Cc}/gu, " ")}`.trimEnd());
}

/** The leading arguments of a Modbus call for one value, and the last, if it has a type. */
export function registerArguments({ connection, address, type }: Register, dialect: Dialect): [string[], string[]] {
  // With a connection, V4 counts registers instead of values.
  const count = connection && dialect === "v4" && type ? Number(type.slice(1)) / 16 : 1;
  const leading = [...(connection ? [connection] : []), expressionToLua(address, dialect), String(count)];
  return [leading, type ? [luaString(type)] : []];
}

/** V4's calls take all six axes. */
export function offsetToLua(by: readonly Expression[], dialect: Dialect): string {
  const items = dialect === "v4" ? Array.from({ length: 6 }, (_, i) => by[i] ?? literal(0)) : by;
  return expressionToLua({ kind: "list", items }, dialect);
}

function levelOfExpression(expression: Expression): number {
  switch (expression.kind) {
    case "binary":
      return levelOf(expression.operator);
    case "unary":
      return levelOf("unary");
    case "literal":
      return levelOf(typeof expression.value === "number" && expression.value < 0 ? "unary" : "value");
    case "list":
    case "record":
      return levelOf("value");
    default:
      return levelOf("prefix");
  }
}

function bracketedBelow(level: number, expression: Expression, dialect: Dialect): string {
  const code = expressionToLua(expression, dialect);
  return levelOfExpression(expression) < level ? `(${code})` : code;
}

export function fieldToLua(of: Expression, name: string, dialect: Dialect): string {
  return `${bracketedBelow(levelOf("prefix"), of, dialect)}${isLuaName(name) ? `.${name}` : `[${luaString(name)}]`}`;
}

export function expressionToLua(expression: Expression, dialect: Dialect): string {
  const lua = (part: Expression): string => expressionToLua(part, dialect);
  const listed = (parts: readonly Expression[]): string => parts.map(lua).join(", ");
  switch (expression.kind) {
    case "literal":
      return typeof expression.value === "string" ? luaString(expression.value) : String(expression.value ?? "nil");
    case "variable":
      return expression.name;
    case "binary": {
      const { left, operator, right } = expression;
      const level = levelOf(operator);
      const groupsRight = operator === "^" || operator === "..";
      const [leftLevel, rightLevel] = groupsRight ? [level + 1, level] : [level, level + 1];
      return `${bracketedBelow(leftLevel, left, dialect)} ${operator} ${bracketedBelow(rightLevel, right, dialect)}`;
    }
    case "unary": {
      // Two minus signs would begin a comment.
      const operand = bracketedBelow(levelOf("unary") + 1, expression.operand, dialect);
      return expression.operator === "not" ? `not ${operand}` : expression.operator + operand;
    }
    case "list":
      return `{${listed(expression.items)}}`;
    case "record": {
      const fields = Object.entries(expression.fields);
      return `{${fields.map(([key, value]) => `${isLuaName(key) ? key : `[${luaString(key)}]`} = ${lua(value)}`).join(", ")}}`;
    }
    case "index": {
      const { of, key } = expression;
      if (key.kind === "literal" && typeof key.value === "string") return fieldToLua(of, key.value, dialect);
      return `${bracketedBelow(levelOf("prefix"), of, dialect)}[${lua(key)}]`;
    }
    case "call":
    case "subroutine":
      return `${expression.name}(${listed(expression.args)})`;
    case "point":
      return isLuaName(expression.name) ? expression.name : `_G[${luaString(expression.name)}]`;
    case "here":
      return "GetPose()";
    case "offset":
      return `${dialect === "v4" ? "RelPointUser" : "RP"}(${lua(expression.point)}, ${offsetToLua(expression.by, dialect)})`;
    case "coordinate":
      return `${fieldToLua(expression.point, dialect === "v4" ? "pose" : "coordinate", dialect)}[${expression.axis}]`;
    case "input":
      return `${INPUTS[expression.bank]}(${lua(expression.index)})`;
    case "register":
      return `${READS[expression.table]}(${registerArguments(expression, dialect).flat().join(", ")})[1]`;
    case "palletDone":
      return `IsDone(${expression.pallet})`;
    case "lua":
      return expression.code.includes("--") ? `(${expression.code}\n)` : `(${expression.code})`;
    case "blocked":
      return `error(${luaString(expression.message)}, 0)`;
  }
}
