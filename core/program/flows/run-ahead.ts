/** A V3 script runs ahead of the arm, and a flow's message waits for it. This finds where that shows. */
import type { Body, Program, Statement, StatementOf } from "../blocks/tree.js";
import { expressionsOf, withParts } from "../blocks/walk.js";

const MOVES = ["move", "moveBy", "jump", "arc"];
const DRAINS = ["sync", "wait", "pause"];
const ACTS_AT_ONCE = ["sleep", "socketOpen", "socketSend", "socketRead", "socketClose", "modbusWrite"];
const READINGS = ["input", "here", "register"];
/** What is pending where is passed on by one loop or call in each pass. After so many, it is assumed everywhere. */
const MOST_PASSES = 12;

const isMoveCall = (statement: Statement): boolean =>
  statement.kind === "call" && /^(Go|Mov|RelMov|RelJointMov|Jump|Arc3?$|Circle)/.test(statement.name);

/** Whether it matters to the cell if the arm is still moving when this statement runs. */
export function showsTiming(statement: Statement, { threads }: Program): boolean {
  if (ACTS_AT_ONCE.includes(statement.kind) || (statement.kind === "output" && !statement.queued)) return true;
  const parts = withParts(expressionsOf(statement));
  const isShared = threads.length > 1 && (statement.kind === "set" || parts.some(({ kind }) => kind === "variable"));
  return isShared || parts.some(({ kind }) => READINGS.includes(kind));
}

export interface Synced {
  /** With a `sync` before each statement that needs one, and no implied one where nothing can be queued. */
  readonly program: Program;
  readonly added: number;
}

export function withSyncs(program: Program, needsRest: (statement: Statement) => boolean): Synced {
  /** Loops and subroutines that can begin, and subroutines that can end, with moves queued. */
  const marks = new Set<unknown>();
  let passes = 0;
  let added = 0;
  const mark = (key: unknown, isPending: boolean): boolean => {
    if (isPending || passes > MOST_PASSES) marks.add(key);
    return marks.has(key);
  };

  const routine = (whole: Body, name: string): Body => {
    let pending = mark(`into ${name}`, false);
    const loops: { statement: Statement; leavesPending: boolean }[] = [];
    const rest = (statement: Statement): Body => {
      if (!pending || !needsRest(statement)) return [];
      added++;
      pending = false;
      return [{ kind: "sync", implied: true }];
    };

    const inLoop = (statement: StatementOf<"while" | "repeat" | "for" | "forEach">): Statement => {
      const loop = { statement, leavesPending: false };
      const isTested = statement.kind === "while" && needsRest(statement);
      pending = mark(statement, pending);
      const atHead = pending;
      loops.push(loop);
      const body = inBody(statement.body);
      const last = isTested ? rest(statement) : [];
      loops.pop();
      mark(statement, pending);
      pending = atHead || loop.leavesPending;
      return { ...statement, body: [...body, ...last] };
    };

    const inStatement = (statement: Statement): Body => {
      if (statement.kind === "sync" && statement.implied && !pending) return [];
      const before = rest(statement);
      const loop = loops.at(-1);
      if (statement.kind === "if") {
        const atStart = pending;
        let atEnd = false;
        const inArm = (body: Body): Body => {
          pending = atStart;
          const arm = inBody(body);
          atEnd ||= pending;
          return arm;
        };
        const branches = statement.branches.map(({ condition, body }) => ({ condition, body: inArm(body) }));
        const otherwise = inArm(statement.otherwise);
        pending = atEnd;
        return [...before, { ...statement, branches, otherwise }];
      }
      if (statement.kind === "group") return [{ ...statement, body: inBody(statement.body) }];
      if ("body" in statement) return [...before, inLoop(statement)];
      if (statement.kind === "continue" && loop?.statement.kind === "while")
        return jump([...rest(loop.statement), statement]);
      if (statement.kind === "continue" || statement.kind === "break" || statement.kind === "return")
        return jump([...before, statement]);
      if (statement.kind === "subroutine") {
        mark(`into ${statement.name}`, pending);
        pending = mark(`out of ${statement.name}`, false);
      } else if (DRAINS.includes(statement.kind)) pending = false;
      else if (MOVES.includes(statement.kind)) pending = !Object(Reflect.get(statement, "options")).sync;
      else
        pending ||=
          ["palletMove", "lua"].includes(statement.kind) ||
          isMoveCall(statement) ||
          withParts(expressionsOf(statement)).some(({ kind }) => kind === "subroutine" || kind === "lua");
      return [...before, statement];
    };

    const jump = (statements: Body): Body => {
      const { kind } = statements.at(-1) as Statement;
      const loop = loops.at(-1);
      if (kind === "return") mark(`out of ${name}`, pending);
      else if (kind === "continue") mark(loop?.statement, pending);
      else if (loop) loop.leavesPending ||= pending;
      pending = false;
      return statements;
    };

    const inBody = (body: Body): Body => body.flatMap(inStatement);
    const body = inBody(whole);
    mark(`out of ${name}`, pending);
    return body;
  };

  for (;;) {
    const before = marks.size;
    passes++;
    added = 0;
    const threads = program.threads.map((thread, i) =>
      i === 0 ? { ...thread, body: routine(thread.body, "") } : thread,
    );
    const subroutines = program.subroutines.map((each) => ({ ...each, body: routine(each.body, each.name) }));
    if (marks.size === before) return { program: { ...program, threads, subroutines }, added };
  }
}
