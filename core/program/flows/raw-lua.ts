/** What can be told of a user's Lua without running it. Each answer errs towards "it may". */
import type { Body, Program } from "../blocks/tree.js";
import { nodesIn, wholeBody } from "../blocks/walk.js";
import { tokensOf } from "../project/lua-tokens.js";

/** With these, code can reach a global without naming it. */
const REFLECTION = ["_G", "_ENV", "load"];

/** Also those in strings, since some calls take a condition as text. */
export const wordsIn = (code: string): string[] => code.match(/[A-Za-z_]\w*/g) ?? [];

export const rawCodeIn = (body: Body): string[] =>
  nodesIn(body).flatMap((node) => (node.kind === "lua" ? node.code : []));

export const rawCodeOf = (program: Program): string[] => [program.prelude ?? "", ...rawCodeIn(wholeBody(program))];

export const reachesAnyGlobal = (code: string): boolean =>
  tokensOf(code).some(({ kind, text }) => kind === "name" && REFLECTION.includes(text));

export function namesAssignedIn(code: string): string[] {
  const names: string[] = [];
  let targets: string[] = [];
  const tokens = tokensOf(code);
  for (const [i, { kind, text }] of tokens.entries()) {
    if (kind === "name" && tokens[i - 1]?.text === "function") names.push(text);
    if (kind === "name" && [",", "="].includes(tokens[i + 1]?.text)) targets.push(text);
    if (text !== "=") continue;
    for (const target of targets) names.push(target);
    targets = [];
  }
  return names;
}

/** Whether it has a `return` or a `break` that is meant for the code around it. */
export function waysOutOf(code: string): { returns: boolean; breaks: boolean } {
  const open: string[] = [];
  const depth: Record<string, number> = { function: 0, loop: 0, other: 0 };
  const ways = { returns: false, breaks: false };
  let awaitsDo = false;
  const enter = (block: string): void => void depth[open[open.push(block) - 1]]++;
  for (const { kind, text } of tokensOf(code)) {
    if (kind !== "name") continue;
    if (text === "function") enter("function");
    else if (text === "if" || (text === "do" && !awaitsDo)) enter("other");
    else if (text === "repeat" || text === "do") enter("loop");
    else if (text === "end" || text === "until") depth[open.pop() ?? "other"]--;
    else if (text === "return") ways.returns ||= depth.function === 0;
    else if (text === "break") ways.breaks ||= depth.function === 0 && depth.loop === 0;
    awaitsDo = text === "while" || text === "for" || (awaitsDo && text !== "do");
  }
  return ways;
}
