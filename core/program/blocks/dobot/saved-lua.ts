/** Holds the blocks against the Lua that was saved beside them: to find drift, and the Lua of unknown blocks. */
import type { Source } from "../../project/project.js";
import { lineAt } from "../../project/source.js";
import { shown } from "../read/reader.js";
import type { Finding, Imported, Program } from "../tree.js";
import { expressionsOf, statementsIn, wholeBody, withParts } from "../walk.js";
import { type LuaFile, writeLua } from "../write-lua.js";
import { endOf, type Step, stepsOf } from "./steps.js";

/** Comparisons of steps in one thread, which keeps the search for a match from taking long. */
const MOST_TRIES = 2_000_000;
const CONDITIONS = ["if", "while", "for"];

export interface Saved {
  readonly global?: Source;
  readonly threads: readonly Source[];
}

export interface Comparison {
  readonly drift: readonly Finding[];
  /** By the id of a statement's block. Of a loop or a condition it is the expression that is tested. */
  readonly recovered: ReadonlyMap<string, string>;
}

/** A step of ours. An `open` one is of a block whose Lua we do not know, and matches whatever the saved Lua has there. */
interface Ours extends Step {
  readonly id?: string;
  readonly open: boolean;
}

type Ids = ReadonlySet<string | undefined>;
type Filling = readonly [id: string | undefined, code: string | undefined];

const isGap = ({ open, head }: Ours): boolean => open && !CONDITIONS.includes(head);

function matches(ours: Ours, saved: Step | undefined): boolean {
  if (ours.head !== saved?.head) return false;
  return ours.open || ours.detail === undefined || saved.detail === undefined || ours.detail === saved.detail;
}

function testedIn({ head, tokens }: Step, code: string): string | undefined {
  // Dobot's counted loop is `for count = 1, … do`.
  if (head === "for" && tokens[3]?.text !== "1") return undefined;
  const inner = tokens.slice(head === "for" ? 5 : 1, -1);
  return code.slice(inner[0].offset, endOf(inner));
}

/** Gives what fills the open steps, or else the first saved step that differs; its index is the length if one is missing. */
function align(ours: readonly Ours[], saved: readonly Step[], code: string, unknown: Ids): Filling[] | number {
  const fillings: Filling[] = [];
  let tries = MOST_TRIES;
  let at = 0;
  for (let from = 0; from < ours.length || at < saved.length; ) {
    let fixed = from;
    while (fixed < ours.length && isGap(ours[fixed])) fixed++;
    let to = fixed;
    while (to < ours.length && !isGap(ours[to])) to++;
    const [gaps, run] = [ours.slice(from, fixed), ours.slice(fixed, to)];
    const matchedAt = (start: number): number => {
      const wrong = run.findIndex((step, i) => tries-- < 0 || !matches(step, saved[start + i]));
      return wrong < 0 ? run.length : wrong;
    };
    const fitsAt = (start: number): boolean =>
      matchedAt(start) === run.length && (to < ours.length || start + run.length === saved.length);

    let start = at;
    if (gaps.length > 0) {
      // The shortest run of whole statements after which the rest fits.
      let depth = 0;
      do depth += saved[start++]?.opens ?? -1;
      while (depth > 0 ? start < saved.length : depth === 0 && !fitsAt(start));
      if (depth !== 0) {
        if (!fitsAt(at)) return at;
        start = at;
      }
      const [first, last] = [saved[at]?.tokens, saved[start - 1]?.tokens];
      const isWhole = start > at && first !== saved[at - 1]?.tokens && last !== saved[start]?.tokens;
      // The Lua of neighbouring gaps cannot be told apart, so all of it goes to the first.
      const text =
        isWhole && gaps.every(({ id }) => unknown.has(id)) ? code.slice(first[0].offset, endOf(last)) : undefined;
      for (const [i, { id }] of gaps.entries()) fillings.push([id, text && (i === 0 ? text : "")]);
    } else if (!fitsAt(at)) return at + matchedAt(at);
    for (const [i, step] of run.entries())
      if (unknown.has(step.id) && step.open) fillings.push([step.id, testedIn(saved[start + i], code)]);
    [from, at] = [to, start + run.length];
  }
  return fillings;
}

function blockedIds(program: Program): Ids {
  const blocked = statementsIn(wholeBody(program)).filter((statement) =>
    [statement, ...withParts(expressionsOf(statement))].some(({ kind }) => kind === "blocked"),
  );
  return new Set(blocked.map(({ id }) => id));
}

function ourSteps(
  global: LuaFile,
  thread: LuaFile,
  names: ReadonlySet<string>,
  idsWith: (id?: string) => Partial<Ours>,
): Ours[] | undefined {
  const code = global.text + thread.text;
  const ids = [...global.blockIds, ...thread.blockIds];
  const idAtOffset = new Map<number, string | undefined>();
  let offset = 0;
  for (const [i, line] of code.split("\n").entries()) {
    for (const { index } of line.matchAll(/\S+/g)) idAtOffset.set(offset + index, ids[i]);
    offset += line.length + 1;
  }
  return stepsOf(code, global.text.length, names)?.map((step) => {
    const id = idAtOffset.get(step.tokens[0].offset);
    return { ...step, id, open: false, ...(step.opens >= 0 && step.head !== "else" && idsWith(id)) };
  });
}

/** `unknown` are the statements that are blocked only for being, or holding, an unknown block. */
export function compareWithSaved({ program, report }: Imported, saved: Saved, unknown: Ids): Comparison {
  const blocked = blockedIds(program);
  const idsOf = (code: Finding["code"]): Ids =>
    new Set(report.filter((finding) => finding.code === code && finding.blockType).map(({ blockId }) => blockId));
  const [assumed, vague] = [idsOf("ASSUMED"), idsOf("UNKNOWN_OPTION")];
  const standing = (id?: string): Partial<Ours> => ({
    open: id !== undefined && (blocked.has(id) || assumed.has(id)),
    ...(id !== undefined && vague.has(id) && { detail: undefined }),
  });
  const names = new Set(program.subroutines.flatMap(({ name, label }) => [name, label]));
  const { global, threads } = writeLua(program);
  const shared = `${saved.global?.text ?? ""}\n`;

  const drift: Finding[] = [];
  const drifts = (how: string): void => {
    const message = `${how} The blocks are converted, not the Lua; if the Lua was edited by hand, run the project as Lua instead.`;
    drift.push({ severity: "warning", code: "LUA_DRIFT", message });
  };
  const fillings: Filling[] = [];
  // Dobot numbers the sub-threads by an order that the workspace need not show.
  const unmatched = threads.map((thread) => ourSteps(global, thread, names, standing));
  for (const [i, { file, text }] of saved.threads.entries()) {
    const code = shared + text;
    const steps = stepsOf(code, shared.length, names);
    if (!steps) {
      drifts(`${file} cannot be compared with the blocks, since it is no valid Lua or too long.`);
      continue;
    }
    const attempts = unmatched.map((ours, j) =>
      ours && (i === 0) === (j === 0) ? align(ours, steps, code, unknown) : -1,
    );
    const fitting = attempts.findIndex(Array.isArray);
    const furthest = Math.max(...attempts.map(Number));
    if (fitting >= 0) {
      fillings.push(...(attempts[fitting] as Filling[]));
      unmatched[fitting] = undefined;
    } else if (steps[furthest]) {
      const { tokens } = steps[furthest];
      const where =
        tokens[0].offset < shared.length
          ? `${saved.global?.file}`
          : `${file} at line ${lineAt(text, tokens[0].offset - shared.length)}`;
      drifts(
        `The saved Lua differs from the blocks in ${where}: ${shown(code.slice(tokens[0].offset, endOf(tokens)))}.`,
      );
    } else if (furthest >= 0) drifts(`The blocks go on where ${file} ends.`);
    else if (steps.length > 0) drifts(`The saved Lua has a thread, ${file}, that the blocks lack.`);
  }
  if (drift.length === 0 && unmatched.some((ours) => ours?.length))
    drifts("The blocks have a thread that the saved Lua lacks.");

  // A block in a subroutine is met once for each call, and counts only if its Lua is the same each time.
  const found = new Map<string | undefined, string | undefined>();
  for (const [id, code] of fillings)
    found.set(
      id,
      found.has(id) && found.get(id)?.replace(/\s+/g, " ") !== code?.replace(/\s+/g, " ") ? undefined : code,
    );
  const recovered = [...found].filter((entry): entry is [string, string] => !entry.includes(undefined));
  return { drift, recovered: new Map(recovered) };
}
