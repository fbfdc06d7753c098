/** A flow has no locals, and its loop node counts only whole numbers. This rewrites the tree to need neither. */
import { binary, index, literal, numberIn, variable } from "../blocks/build.js";
import { isLuaName } from "../blocks/lua-expressions.js";
import type { Body, Expression, Program, Statement, StatementOf } from "../blocks/tree.js";
import { childrenOf, expressionsIn, expressionsOf, statementsIn, wholeBody, withParts } from "../blocks/walk.js";
import type { Homes } from "./call-graph.js";
import { waysOutOf, wordsIn } from "./raw-lua.js";
import { withChildren, withExpressions, withStatements } from "./rewrite.js";

/** The fields in which a statement or an expression names a variable. */
const NAME_FIELDS = ["variable", "into", "result", "socket", "connection", "pallet"];

type Scope = ReadonlyMap<string, string>;

/** Gives names that nothing in the program has. */
export class FreshNames {
  private readonly taken: Set<string>;
  private readonly counts = new Map<string, number>();

  constructor(program: Program) {
    this.taken = new Set(wordsIn(JSON.stringify(program).replace(/\\./g, " ")));
  }

  like(stem: string): string {
    let count = this.counts.get(stem) ?? 1;
    while (this.taken.has(`${stem}_${count}`)) count++;
    this.counts.set(stem, count);
    this.taken.add(`${stem}_${count}`);
    return `${stem}_${count}`;
  }
}

const set = (name: string, value: Expression): Statement => ({ kind: "set", variable: name, value });
const when = (condition: Expression, ...body: Statement[]): Statement => ({
  kind: "if",
  branches: [{ condition, body }],
  otherwise: [],
});
const isBinder = (statement: Statement): statement is StatementOf<"for" | "forEach"> =>
  statement.kind === "for" || statement.kind === "forEach";

export function namesIn(node: Statement | Expression): string[] {
  if (node.kind === "variable") return [node.name];
  return NAME_FIELDS.map((field) => Reflect.get(node, field)).filter((name) => typeof name === "string");
}

function globalsUsed(program: Program): Set<string> {
  const used = new Set([
    ...wordsIn(program.prelude ?? ""),
    ...[...program.points, ...program.subroutines].map(({ name }) => name),
  ]);
  const visit = (body: Body, locals: readonly string[]): void => {
    for (const statement of body) {
      const nodes = [...(isBinder(statement) ? [] : [statement]), ...withParts(expressionsOf(statement))];
      const names = nodes.flatMap((node) => (node.kind === "lua" ? wordsIn(node.code) : namesIn(node)));
      for (const name of names) if (!locals.includes(name)) used.add(name);
      for (const child of childrenOf(statement))
        visit(child, isBinder(statement) ? [...locals, statement.variable] : locals);
    }
  };
  for (const { body } of program.threads) visit(body, []);
  for (const { body, parameters } of program.subroutines) visit(body, parameters);
  return used;
}

function inScope<Node extends Statement | Expression>(node: Node, scope: Scope): Node {
  if (node.kind === "variable") return { ...node, name: scope.get(node.name) ?? node.name };
  if (node.kind === "lua") {
    const words = new Set(wordsIn(node.code));
    const aliases = [...scope].filter(([name, now]) => name !== now && words.has(name));
    const locals = aliases.map(([name, now]) => `local ${name} = ${now}\n`).join("");
    return locals ? { ...node, code: locals + node.code } : node;
  }
  const named = Object.entries(node).filter(([field, name]) => NAME_FIELDS.includes(field) && scope.has(name));
  return { ...node, ...Object.fromEntries(named.map(([field, name]) => [field, scope.get(name)])) };
}

/** A local keeps its name, unless a global or a local that can be in use at the same time has it. */
function withoutLocals(program: Program, fresh: FreshNames): Program {
  const globals = globalsUsed(program);
  const owners = new Map<string, object>();
  const bind = (name: string, scope: Scope, routine: object): Scope => {
    const isFree = !globals.has(name) && !scope.has(name) && (owners.get(name) ?? routine) === routine;
    if (isFree) owners.set(name, routine);
    return new Map(scope).set(name, isFree ? name : fresh.like(name));
  };
  const renamed = (body: Body, scope: Scope, routine: object): Body =>
    body.map((given) => {
      const statement = withExpressions(given, (part) => {
        const now = inScope(part, scope);
        return now.kind === "lua" && now !== part && part.kind === "lua"
          ? { ...now, code: `(function() ${now.code.slice(0, -part.code.length)} return ${part.code}\nend)()` }
          : now;
      });
      const inner = isBinder(statement) ? bind(statement.variable, scope, routine) : scope;
      return withChildren(inScope(statement, inner), (child) => renamed(child, inner, routine));
    });
  return {
    ...program,
    threads: program.threads.map((thread) => ({ ...thread, body: renamed(thread.body, new Map(), thread) })),
    subroutines: program.subroutines.map((subroutine) => {
      const scope = subroutine.parameters.reduce((outer: Scope, name) => bind(name, outer, subroutine), new Map());
      const parameters = subroutine.parameters.map((name) => scope.get(name) as string);
      return { ...subroutine, parameters, body: renamed(subroutine.body, scope, subroutine) };
    }),
  };
}

function forEachAsWhile({ variable: item, list, body, ...origin }: StatementOf<"forEach">, fresh: FreshNames): Body {
  const [items, at] = [fresh.like("items"), fresh.like("at")];
  const next = [
    set(at, binary(variable(at), "+", literal(1))),
    set(item, index(variable(items), variable(at))),
    when(binary(variable(item), "==", literal(null)), { kind: "break" }),
  ];
  return [
    set(items, list),
    set(at, literal(0)),
    { ...origin, kind: "while", condition: literal(true), body: [...next, ...body] },
  ];
}

/** As Lua 5.3 runs it: the first value is `from - step + step`. */
export function forAsWhile(
  { variable: counter, from, to, step, body, ...origin }: StatementOf<"for">,
  fresh: FreshNames,
): Body {
  const before: Statement[] = [];
  const once = (value: Expression, stem: string): Expression => {
    if (numberIn(value) !== undefined) return value;
    const name = fresh.like(stem);
    before.push(set(name, value));
    return variable(name);
  };
  const [first, last, by] = [once(from, "first"), once(to, "last"), once(step, "step")];
  const at = fresh.like("at");
  const [isAbove, isBelow] = [binary(variable(at), ">", last), binary(variable(at), "<", last)];
  const [rises, falls] = [binary(by, ">", literal(0)), binary(by, "<=", literal(0))];
  const either = binary(binary(rises, "and", isAbove), "or", binary(falls, "and", isBelow));
  const isPast = numberIn(by) === undefined ? either : (numberIn(by) as number) > 0 ? isAbove : isBelow;
  const next = [set(at, binary(variable(at), "+", by)), when(isPast, { kind: "break" }), set(counter, variable(at))];
  return [
    ...before,
    set(at, binary(first, "-", by)),
    { ...origin, kind: "while", condition: literal(true), body: [...next, ...body] },
  ];
}

/** A node's code cannot leave the loop or the subroutine around it, so it says that it wants to. */
function withWaysOut(statement: StatementOf<"lua">, fresh: FreshNames): Statement | Body {
  const { returns, breaks } = waysOutOf(statement.code);
  if (!returns && !breaks) return statement;
  const way = fresh.like("way");
  const code = `(function() repeat do\n${statement.code}\nend return "on" until true return "break" end)()`;
  return [
    { ...set(way, { kind: "lua", code }), comment: statement.comment },
    ...(breaks ? [when(binary(variable(way), "==", literal("break")), { kind: "break" })] : []),
    ...(returns ? [when(binary(variable(way), "~=", literal("on")), { kind: "return" })] : []),
  ];
}

/** A point is a key of the context, so it needs a plain name. */
export function withPlainPointNames(program: Program, fresh: FreshNames): Program {
  const odd = program.points.filter(({ name }) => !isLuaName(name) || name === "__proto__");
  const names = new Map(odd.map(({ name }) => [name, fresh.like("point")]));
  const renamed = (part: Expression): Expression =>
    part.kind === "point" ? { ...part, name: names.get(part.name) ?? part.name } : part;
  return {
    ...withStatements(program, (statement) => withExpressions(statement, renamed)),
    points: program.points.map((point) =>
      names.has(point.name) ? { ...point, name: names.get(point.name) as string, alias: point.name } : point,
    ),
  };
}

/** Arguments become assignments to the parameters, before the call. */
export function lowered(program: Program, { onlyLua }: Homes, fresh: FreshNames): Program {
  const flat = withoutLocals(program, fresh);
  const parametersOf = new Map(flat.subroutines.map(({ name, parameters }) => [name, parameters]));
  return withStatements(flat, (statement) => {
    if (statement.kind === "forEach") return forEachAsWhile(statement, fresh);
    if (statement.kind === "lua") return withWaysOut(statement, fresh);
    if (statement.kind !== "subroutine" || onlyLua.has(statement.name)) return statement;
    const given = (parametersOf.get(statement.name) ?? []).map((name, i) =>
      set(name, statement.args[i] ?? literal(null)),
    );
    return [...given, { ...statement, args: [] }];
  });
}

/** Every name that the program uses for a variable. */
export function variablesOf(program: Program): Set<string> {
  const body = wholeBody(program);
  return new Set([
    ...program.variables.map(({ name }) => name),
    ...program.subroutines.flatMap(({ parameters }) => parameters),
    ...[...statementsIn(body), ...expressionsIn(body)].flatMap(namesIn),
  ]);
}
