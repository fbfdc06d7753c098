/**
 * What a piece of Lua does, step by step, in a form that is the same whether Dobot's generator wrote it or ours.
 * Brackets, `Sync()`, polling delays and the generator's own messages are left out, and subroutines are written in.
 */
import type { Token } from "../../project/lua-tokens.js";
import { isLuaName } from "../lua-expressions.js";
import { type Line, outlineOf } from "../lua-outline.js";
import { lookUp } from "../workspace.js";

const SAME_CALLS: Readonly<Record<string, string>> = {
  DOInstant: "DOExecute",
  SpeedJ: "Speed",
  VelJ: "Speed",
  AccJ: "Accel",
  MovL: "Move",
  MoveR: "Move",
  MovJ: "Go",
  GoR: "Go",
  PalletMoveIn: "MoveIn",
  PalletMoveOut: "MoveOut",
  grid_points: "PalletCreate",
};
/** These name a step wherever in it they stand, since the two generators keep their results differently. */
const NAMING_CALLS = /^(TCP[A-Z]\w+|ModbusCreate|MatrixPallet|grid_points|PalletCreate)$/;
/** A step with any other call inside it is written too differently to be compared in detail. */
const COMPARABLE_CALLS = new Set(["DI", "RP", "RelPointUser", "floor", "ceil", "GetCoils", "select"]);
const VAGUE_STEPS = new Set(["TCPRead", "TCPWrite", "MatrixPallet", "MoveIn", "MoveOut"]);
const CONSTANTS: Readonly<Record<string, string>> = { ON: "1", OFF: "0", true: "1", false: "0" };
const NOISE = /^(Sync|TCPStart)\b|^Sleep (1|50)$|^Wait [01]$|^= (\w+) \3 buf$|^= points_\w+$/;
const GENERATORS_MESSAGE =
  /if\s+\w+\s*==\s*0\s+then\s+print\("(?:Create|Listen) [^"\n]*"\)\s+else\s+print\("(?:Create|Listen) [^"\n]*",\s*\w+\)\s+end/g;
const OPTION = /\b(\w+)\s*=\s*([\d.]+)/g;
const LONGEST_OPTIONS = 200;
const MOST_STEPS = 200_000;

export interface Step {
  /** A keyword, the name of a call, or `=`. */
  readonly head: string;
  /** Absent if it cannot be compared. */
  readonly detail?: string;
  readonly tokens: readonly Token[];
  /** 1 where a block opens, and -1 where one closes. */
  readonly opens: number;
}

export const endOf = (tokens: readonly Token[]): number =>
  tokens[tokens.length - 1].offset + tokens[tokens.length - 1].text.length;

function textLeaf(literal: string): string[] {
  const text = literal.slice(1, -1).replace(/\\(["'])/g, "$1");
  if (text.length > LONGEST_OPTIONS || /[^\s,]/.test(text.replace(OPTION, ""))) return [JSON.stringify(text)];
  return [...text.matchAll(OPTION)]
    .map(([, key, value]) => `${key.toLowerCase()}=${Number(value)}`)
    .filter((option) => option !== "sync=0")
    .sort();
}

/** The numbers, texts, variables and operators, in order. */
function leavesOf(tokens: readonly Token[]): string[] {
  const leaves: string[] = [];
  for (const [i, { kind, text }] of tokens.entries()) {
    if (kind === "string") leaves.push(...textLeaf(text));
    else if (kind === "number") {
      const isToMs = text === "1000" && leaves.at(-1) === "*" && Number.isFinite(Number(leaves.at(-2)));
      leaves.push(String(Number(((isToMs ? Number(leaves.splice(-2)[0]) : 1) * Number(text)).toPrecision(12))));
    } else if (kind === "symbol" ? !/^[(){}[\],;.=]$/.test(text) : !/^(math|local|then|do)$/.test(text)) {
      if (!isLuaName(text) || tokens[i + 1]?.text !== "(") leaves.push(lookUp(CONSTANTS, text) ?? text);
    }
  }
  return leaves;
}

function stepsOfLine({ tokens }: Line): Step[] {
  const texts = tokens.map(({ text }) => text);
  const step = (head: string, from: number, to?: number): Step => {
    const inner = tokens.slice(from, to);
    const calls = inner.filter(({ text }, i) => isLuaName(text) && inner[i + 1]?.text === "(");
    const name = lookUp(SAME_CALLS, head) ?? head;
    const isVague = VAGUE_STEPS.has(name) || calls.some(({ text }) => !COMPARABLE_CALLS.has(text));
    const leaves = leavesOf(inner).filter((leaf) => name !== "PalletCreate" || !leaf.startsWith("points_"));
    const opens = ["if", "while", "for", "do", "repeat"].includes(head) ? 1 : ["end", "until"].includes(head) ? -1 : 0;
    return { head: name, ...(!isVague && { detail: leaves.join(" ") }), tokens, opens };
  };
  if (texts[0] === "for") return [step("for", texts.includes("=") ? texts.indexOf("=") : texts.indexOf("in"))];
  if (!isLuaName(texts[0]) && texts[0] !== "local") return [step(texts[0], 1)];
  if (texts[0] === "DOGroup")
    return texts.flatMap((text, i) => (text === "{" ? [step("DO", i, texts.indexOf("}", i))] : []));
  const naming = texts.findIndex((text, i) => NAMING_CALLS.test(text) && texts[i + 1] === "(");
  if (naming >= 0) return [step(texts[naming], naming + 1)];
  return [texts[1] === "(" ? step(texts[0], 1) : step("=", 0)];
}

export interface Definition {
  readonly name: string;
  /** From its head to its `end`. */
  readonly lines: readonly Line[];
}

/** The functions that are defined by name, and the lines outside them. */
export function splitDefinitions(lines: readonly Line[]): { definitions: Definition[]; rest: Line[] } {
  const definitions: Definition[] = [];
  const rest: Line[] = [];
  for (let at = 0; at < lines.length; at++) {
    const { tokens, depth } = lines[at];
    const keyword = tokens[0].text === "local" ? 1 : 0;
    if (tokens[keyword].text === "function") {
      const from = at++;
      while (lines[at].depth > depth) at++;
      definitions.push({ name: tokens[keyword + 1].text, lines: lines.slice(from, at + 1) });
    } else rest.push(lines[at]);
  }
  return { definitions, rest };
}

/**
 * The steps of `code` from the offset `start` on. The functions before it serve only to write in the `subroutines`.
 * Undefined if the Lua is broken, or its subroutines make it too long.
 */
export function stepsOf(code: string, start: number, subroutines: ReadonlySet<string>): Step[] | undefined {
  const lines = outlineOf(code.replace(GENERATORS_MESSAGE, (message) => message.replace(/[^\n]/g, " ")));
  if (!lines) return undefined;
  const { definitions, rest } = splitDefinitions(lines);
  const bodies = new Map(
    definitions.filter(({ name }) => subroutines.has(name)).map(({ name, lines }) => [name, lines.slice(1, -1)]),
  );
  const steps: Step[] = [];
  const scopes: boolean[] = [];
  let budget = MOST_STEPS;
  const add = (list: readonly Line[], entered: readonly string[]): void => {
    for (const step of list.flatMap(stepsOfLine)) {
      if (budget-- <= 0) return;
      const body = !entered.includes(step.head) && entered.length < 50 && bodies.get(step.head);
      if (step.opens > 0) scopes.push(step.head === "do");
      // A bare `do … end` is only a scope.
      const isScope = step.opens < 0 ? scopes.pop() : step.head === "do";
      if (body) add(body, [...entered, step.head]);
      else if (!isScope && !NOISE.test(`${step.head} ${step.detail ?? ""}`.trim())) steps.push(step);
    }
  };
  add(
    rest.filter(({ tokens }) => tokens[0].offset >= start),
    [],
  );
  return budget > 0 ? steps : undefined;
}
