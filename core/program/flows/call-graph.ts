/** Which subroutines a flow can run as nodes, and which Lua needs as functions. */
import type { Body, Program, Subroutine } from "../blocks/tree.js";
import { expressionsIn, nodesIn, statementsIn, wholeBody } from "../blocks/walk.js";
import { rawCodeIn, rawCodeOf, wordsIn } from "./raw-lua.js";

export interface Homes {
  /** Their locals are in use twice at a time, which variables in a flow's context cannot be. */
  readonly onlyLua: ReadonlySet<string>;
  /** Lua may call these, with any arguments. */
  readonly calledFromLua: ReadonlySet<string>;
}

const hasLocals = ({ parameters, body }: Subroutine): boolean =>
  parameters.length > 0 || statementsIn(body).some(({ kind }) => kind === "for" || kind === "forEach");

/** The items given, and all that `next` leads to from them. */
export function reachedFrom<Item>(first: Iterable<Item>, next: (item: Item) => Iterable<Item>): Set<Item> {
  const reached = new Set(first);
  for (const item of reached) for (const other of next(item)) reached.add(other);
  return reached;
}

export function homesOf(program: Program): Homes {
  const names = new Set(program.subroutines.map(({ name }) => name));
  const namedIn = (code: readonly string[]): string[] => code.flatMap(wordsIn).filter((word) => names.has(word));
  const calledIn = (body: Body): string[] => [
    ...nodesIn(body).flatMap((node) => (node.kind === "subroutine" ? node.name : [])),
    ...namedIn(rawCodeIn(body)),
  ];
  const callees = new Map(program.subroutines.map(({ name, body }) => [name, calledIn(body)]));
  const reached = (from: Iterable<string>): Set<string> => reachedFrom(from, (name) => callees.get(name) ?? []);
  const byThread = program.threads.map(({ body }) => reached(calledIn(body)));
  const isReentered = (name: string): boolean =>
    byThread.filter((all) => all.has(name)).length > 1 || reached(callees.get(name) ?? []).has(name);
  const onlyLua = program.subroutines
    .filter((each) => hasLocals(each) && isReentered(each.name))
    .map(({ name }) => name);
  const forValues = expressionsIn(wholeBody(program)).flatMap((node) => (node.kind === "subroutine" ? node.name : []));
  return {
    onlyLua: new Set(onlyLua),
    calledFromLua: reached([...onlyLua, ...forValues, ...namedIn(rawCodeOf(program))]),
  };
}
