/** Finds the variables whose first value can be read. The others are always set before that, so it tells nothing of their type. */
import type { Body, Program, Statement } from "../blocks/tree.js";
import { childrenOf, expressionsOf, withParts } from "../blocks/walk.js";
import { wordsIn } from "./raw-lua.js";

/** Calls nested deeper than this are taken to read anything. */
const DEEPEST_CALL = 100;
const ANY = "*";

export function assignedBy(statement: Statement): string[] {
  switch (statement.kind) {
    case "set":
      return [statement.variable];
    case "socketOpen":
      return [statement.socket, statement.result];
    case "socketRead":
    case "grid":
      return [statement.into];
    case "modbusOpen":
      return [statement.connection];
    case "palletOpen":
      return [statement.pallet];
    default:
      return [];
  }
}

export function firstReads(program: Program): (name: string) => boolean {
  const subroutines = new Map(program.subroutines.map((each) => [each.name, each]));
  const known = new Map<string, ReadonlySet<string>>();
  const calling: string[] = [];

  const readsOfCall = (name: string): Iterable<string> => {
    const subroutine = subroutines.get(name);
    if (!subroutine || calling.at(-1) === name) return [];
    if (calling.includes(name) || calling.length > DEEPEST_CALL) return [ANY];
    if (!known.has(name)) {
      calling.push(name);
      known.set(name, readsOf(subroutine.body, subroutine.parameters));
      calling.pop();
    }
    return known.get(name) as ReadonlySet<string>;
  };

  const readsOf = (whole: Body, given: readonly string[]): Set<string> => {
    const reads = new Set<string>();
    const assigned = new Set(given);
    /** Gives what it has added to `assigned`, and takes that out again. */
    const visit = (body: Body, bound: string[] = []): string[] => {
      const added: string[] = [];
      const assign = (names: readonly string[]): void => {
        for (const name of names) if (!assigned.has(name)) assigned.add(added[added.push(name) - 1]);
      };
      assign(bound);
      for (const statement of body) {
        for (const node of [statement, ...withParts(expressionsOf(statement))]) {
          const called = node.kind === "lua" ? wordsIn(node.code) : node.kind === "subroutine" ? [node.name] : [];
          const names = node.kind === "variable" ? [node.name] : called.flatMap((name) => [...readsOfCall(name)]);
          for (const name of names) if (!assigned.has(name)) reads.add(name);
        }
        assign(assignedBy(statement));
        const counter = statement.kind === "for" ? [statement.variable] : [];
        const [first, ...others] = childrenOf(statement).map((child) => visit(child, counter));
        const sets = others.map((names) => new Set(names));
        if (statement.kind === "if" || statement.kind === "group")
          assign(first.filter((name) => sets.every((set) => set.has(name))));
      }
      for (const name of added) assigned.delete(name);
      return added;
    };
    visit(whole);
    return reads;
  };

  const starts: Body[] = [...program.threads.map(({ body }) => body), [{ kind: "lua", code: program.prelude ?? "" }]];
  const all = new Set(starts.flatMap((body) => [...readsOf(body, [])]));
  return (name) => all.has(name) || all.has(ANY);
}
