/** Puts a `sync` wherever a block program waits for the arm without saying so, and moves may still be queued. */
import { literal } from "./build.js";
import { callsIn } from "./lua-outline.js";
import type { Body, Expression, Program, Statement } from "./tree.js";
import { expressionsOf, nodesIn, withParts } from "./walk.js";

type Node = Statement | Expression;

export const IMPLIED_SYNC: Statement = { kind: "sync", implied: true };

/** Dobot's generator waits before each of these, so a blend ends there on the real arm too. */
const DECIDES = new Set(["if", "while", "repeat", "for", "forEach", "waitUntil"]);
const MOVES = new Set(["move", "moveBy", "jump", "arc", "palletMove"]);
const READS = new Set(["input", "here", "register"]);
const READING_CALLS = new Set(["GetAngle", "GetForce", "DhGetStatus"]);
const HARMLESS_CALLS = new Set(["print", "type", "tostring", "tonumber", "select", "pairs", "ipairs"]);

const readsCell = (node: Node): boolean =>
  READS.has(node.kind) || (node.kind === "call" && READING_CALLS.has(node.name));

function callees(body: Body): string[] {
  return nodesIn(body).flatMap((node) => (node.kind === "subroutine" ? [node.name] : []));
}

function closure(first: readonly string[], next: ReadonlyMap<string, readonly string[]>): Set<string> {
  const found = new Set(first);
  for (const name of found) for (const other of next.get(name) ?? []) found.add(other);
  return found;
}

export function withSyncs(program: Program): Program {
  const [main, ...others] = program.threads;
  const calls = new Map(program.subroutines.map(({ name, body }) => [name, callees(body)]));
  const callers = new Map(program.subroutines.map(({ name }): [string, string[]] => [name, []]));
  for (const [caller, names] of calls) for (const name of names) callers.get(name)?.push(caller);

  const movesItself = (node: Node): boolean =>
    node.kind === "lua" ? callsIn(node.code).some((name) => !HARMLESS_CALLS.has(name)) : MOVES.has(node.kind);
  const moving = closure(
    program.subroutines.filter(({ body }) => nodesIn(body).some(movesItself)).map(({ name }) => name),
    callers,
  );
  const queues = (node: Node): boolean => movesItself(node) || (node.kind === "subroutine" && moving.has(node.name));

  /** Gives the new body, and whether moves may be queued after it. `retests` inside a loop that has a condition. */
  const settle = (body: Body, queuedBefore: boolean, sync: Statement, retests = false): [Body, boolean] => {
    const result: Statement[] = [];
    let queued = queuedBefore;
    for (const statement of body) {
      const own = withParts(expressionsOf(statement));
      const isImplied = statement.kind === "sync" && statement.implied;
      const waits = isImplied || DECIDES.has(statement.kind) || (retests && statement.kind === "continue");
      if (queued && (waits || own.some(readsCell))) {
        result.push(sync);
        queued = false;
      }
      if (isImplied) continue;
      queued ||= own.some(queues);
      if (statement.kind === "if") {
        const before = queued;
        const settled = [...statement.branches.map((branch) => branch.body), statement.otherwise].map((inner) =>
          settle(inner, before, sync, retests),
        );
        const branches = statement.branches.map((branch, i) => ({ ...branch, body: settled[i][0] }));
        result.push({ ...statement, branches, otherwise: settled[branches.length][0] });
        queued = settled.some(([, after]) => after);
      } else if (statement.kind === "group") {
        const [inner, after] = settle(statement.body, queued, sync, retests);
        result.push({ ...statement, body: inner });
        queued = after;
      } else if ("body" in statement) {
        const tests = statement.kind === "while" && statement.condition.kind !== "literal";
        const atStart = queued;
        queued ||= nodesIn(statement.body).some(queues);
        const inner = tests ? [...statement.body, IMPLIED_SYNC] : statement.body;
        result.push({ ...statement, body: settle(inner, tests ? atStart : queued, sync, tests)[0] });
      } else {
        result.push(statement);
        const arrives = "options" in statement && statement.kind !== "palletMove" && statement.options.sync;
        queued = !arrives && !["sync", "wait", "pause"].includes(statement.kind) && (queued || queues(statement));
      }
    }
    return [result, queued];
  };

  const ofMain = closure(nodesIn(main.body).some(queues) ? callees(main.body) : [], calls);
  const ofOthers = closure(
    others.flatMap(({ body }) => callees(body)),
    calls,
  );
  // Sync would hold a sub-thread up until the main thread's moves end, while Wait waits only for a thread's own.
  const ownMoves: Statement = { kind: "wait", seconds: literal(0) };
  return {
    ...program,
    threads: [
      { ...main, body: settle(main.body, false, IMPLIED_SYNC)[0] },
      ...others.map((thread) => ({ ...thread, body: settle(thread.body, false, ownMoves)[0] })),
    ],
    subroutines: program.subroutines.map((subroutine) => {
      const { name, body } = subroutine;
      return { ...subroutine, body: settle(body, ofMain.has(name), ofOthers.has(name) ? ownMoves : IMPLIED_SYNC)[0] };
    }),
  };
}

/** The blocks that move the arm in a sub-thread, or in a subroutine that one calls. */
export function movesOutsideMain({ threads, subroutines }: Program): Statement[] {
  const bodies = threads.slice(1).map(({ body }) => body);
  const called = closure(bodies.flatMap(callees), new Map(subroutines.map(({ name, body }) => [name, callees(body)])));
  const reached = [...bodies, ...subroutines.filter(({ name }) => called.has(name)).map(({ body }) => body)];
  return nodesIn(reached.flat()).filter((node): node is Statement => MOVES.has(node.kind));
}
