/** Wires as conditions and loops. Nodes that two ways share without meeting for good are written twice. */
import { literal, not } from "../../blocks/build.js";
import type { Body, Expression, Statement } from "../../blocks/tree.js";
import { reachedFrom } from "../call-graph.js";
import { Dominators, type Vertex } from "./graph.js";
import { Refusal } from "./refusal.js";

/** Lua's compiler allows 200 levels. */
const DEEPEST = 180;
const MOST_COPIES = 8;

interface Loop {
  readonly head: Vertex;
  /** Where a `break` leads. */
  readonly follow?: Vertex;
  isLeft?: boolean;
}

const endsInJump = (body: Body): boolean => ["break", "continue", "return"].includes(body.at(-1)?.kind ?? "");
const isEnd = ({ body, next }: Vertex): boolean => body.length === 0 && next.length === 0;

function ifStatements(condition: Expression, yes: Body, no: Body): Body {
  const simple = (test: Expression, body: Body): Statement => ({
    kind: "if",
    branches: [{ condition: test, body }],
    otherwise: [],
  });
  if (endsInJump(yes) && !(endsInJump(no) && no.length < yes.length)) return [simple(condition, yes), ...no];
  if (endsInJump(no)) return [simple(not(condition), no), ...yes];
  if (yes.length === 0) return no.length === 0 ? [] : [simple(not(condition), no)];
  const [inner] = no;
  if (no.length === 1 && inner.kind === "if")
    return [{ ...inner, branches: [{ condition, body: yes }, ...inner.branches] }];
  return [{ kind: "if", branches: [{ condition, body: yes }], otherwise: no }];
}

/** A loop node has one input. Each gets a vertex before it, at which all but its own rounds arrive. */
function separateEntries(root: Vertex): Set<Vertex> {
  const entries = new Set<Vertex>();
  const before = new Dominators(root);
  for (const head of before.order) {
    if (!head.loop) continue;
    const [round, done] = head.next;
    const entry: Vertex = { node: head.node, body: [], next: [head] };
    entries.add(entry);
    for (const source of before.sources.get(head) ?? []) {
      if (before.dominates(round, source)) continue;
      if (head.loop.counts && before.dominates(head, source) && !before.dominates(done, source))
        throw new Refusal(
          head.node,
          "gets messages back from both its outputs by the same wire. Put a loop node around it.",
        );
      source.next = source.next.map((next) => (next === head ? entry : next));
    }
  }
  return entries;
}

/** Takes out the junctions and links, but for `kept`. */
function shorten(root: Vertex, kept: ReadonlySet<Vertex>): void {
  const isWire = (vertex: Vertex): boolean =>
    vertex.body.length === 0 && vertex.next.length === 1 && !vertex.loop && !kept.has(vertex);
  for (const vertex of new Dominators(root).order.toReversed()) {
    vertex.next = vertex.next.map((first) => {
      const seen = new Set<Vertex>();
      let next = first;
      while (isWire(next) && !seen.has(next)) {
        seen.add(next);
        [next] = next.next;
      }
      return next;
    });
  }
}

class Structure {
  private readonly tree: Dominators;
  private readonly loops: Loop[] = [];
  /** Those that a statement further out is going to write. */
  private readonly promised = new Set<Vertex>();
  private budget: number;
  private depth = 0;

  constructor(root: Vertex) {
    const tree = new Dominators(root);
    this.tree = tree;
    this.budget = MOST_COPIES * tree.order.length + 100;
    for (const vertex of tree.order) {
      const back = vertex.next.find((next) => tree.rank(next) <= tree.rank(vertex) && !tree.dominates(next, vertex));
      if (back) throw new Refusal(back.node, "is in a loop that has two ways in. Enter the loop at one node.");
    }
  }

  /** From `first` on, where falling off the end leads to `next`, or else ends the routine. */
  from(first: Vertex | undefined, next: Vertex | undefined): Statement[] {
    const body: Statement[] = [];
    for (let vertex = first; vertex; ) {
      const jump = this.jumpTo(vertex, next);
      if (jump) return [...body, ...jump];
      if (--this.budget < 0 || this.loops.some(({ head }) => head === vertex))
        throw new Refusal(
          vertex.node,
          "is reached by wires that cross from one loop or branch into another, which Lua's if and while cannot do.",
        );
      vertex = this.isHead(vertex) ? this.loop(vertex, body) : this.step(vertex, next, body);
    }
    return body;
  }

  private jumpTo(vertex: Vertex, next: Vertex | undefined): Body | undefined {
    const loop = this.loops.at(-1);
    if (vertex === next) return [];
    if (vertex === loop?.head) return [{ kind: "continue" }];
    if (vertex === loop?.follow) {
      loop.isLeft = true;
      return [{ kind: "break" }];
    }
    return isEnd(vertex) ? (next ? [{ kind: "return" }] : []) : undefined;
  }

  private waysBack(head: Vertex): Vertex[] {
    return (this.tree.sources.get(head) ?? []).filter((source) => this.tree.dominates(head, source));
  }

  private isHead(vertex: Vertex): boolean {
    return vertex.loop !== undefined || this.waysBack(vertex).length > 0;
  }

  private promising<Value>(vertex: Vertex | undefined, write: () => Value): Value {
    const isNew = vertex !== undefined && !this.promised.has(vertex);
    if (isNew) this.promised.add(vertex);
    const value = write();
    if (isNew) this.promised.delete(vertex);
    return value;
  }

  /** Adds the vertex to `body`, and gives what comes after it. */
  private step(vertex: Vertex, next: Vertex | undefined, body: Statement[]): Vertex | undefined {
    const { tree } = this;
    body.push(...vertex.body);
    if (!vertex.tests) {
      if (vertex.next.length === 0 && next) body.push({ kind: "return" });
      return vertex.next[0];
    }
    const isJoin = (child: Vertex): boolean =>
      !this.promised.has(child) &&
      !isEnd(child) &&
      (tree.sources.get(child)?.length ?? 0) - this.waysBack(child).length > 1;
    const join = tree.children.get(vertex)?.findLast(isJoin);
    if (++this.depth > 10 * DEEPEST) throw new Refusal(vertex.node, "lies behind too many conditions.");
    const arms = this.promising(join, () => vertex.next.map((arm) => this.from(arm, join ?? next)));
    this.depth--;
    const whole = vertex.tests.reduceRight(
      (no: Body, test, i) => ifStatements(test, arms[i], no),
      arms[vertex.tests.length],
    );
    for (const statement of whole) body.push(statement);
    return join;
  }

  /** Of a loop that has no end of its own: the place at which its ways out meet. */
  private followOf(head: Vertex): Vertex | undefined {
    const { tree } = this;
    const inside = reachedFrom([head, ...this.waysBack(head)], (vertex) =>
      vertex === head ? [] : (tree.sources.get(vertex) ?? []),
    );
    const isForeign = (vertex: Vertex): boolean => !tree.dominates(head, vertex) || this.promised.has(vertex);
    const ownExits = [...inside].flatMap((vertex) => tree.children.get(vertex) ?? []);
    const exits = ownExits
      .filter((vertex) => !inside.has(vertex) && !isForeign(vertex) && !isEnd(vertex))
      .sort((a, b) => tree.rank(a) - tree.rank(b));
    const meeting = exits.findLast((exit) =>
      tree.sources.get(exit)?.some((source) => !inside.has(source) && !tree.dominates(exit, source)),
    );
    if (meeting) return meeting;
    const beyond = (from: Iterable<Vertex>): Vertex[] =>
      [...from].flatMap(({ next }) => next).filter((vertex) => isForeign(vertex) && !isEnd(vertex));
    const within = (exit: Vertex): Set<Vertex> =>
      reachedFrom([exit], ({ next }) => next.filter((vertex) => tree.dominates(exit, vertex) && !isForeign(vertex)));
    const leaving = exits.filter((exit) => beyond(within(exit)).length > 0);
    const [direct] = beyond(inside);
    return direct ?? (leaving.length > 1 ? beyond(within(leaving[0]))[0] : (leaving[0] ?? exits.at(-1)));
  }

  private loop(head: Vertex, body: Statement[]): Vertex | undefined {
    const loop: Loop = { head, follow: (head.loop && head.next[1]) ?? this.followOf(head) };
    const outer = this.loops.at(-1);
    if (this.loops.push(loop) > DEEPEST) throw new Refusal(head.node, "lies inside too many loops.");
    const round = this.promising(loop.follow, () => {
      const first: Statement[] = [];
      const rest = head.loop ? head.next[0] : this.step(head, head, first);
      return [...first, ...this.from(rest, head)];
    });
    this.loops.pop();
    if (head.loop?.counts && loop.isLeft && outer && !outer.head.loop)
      throw new Refusal(
        head.node,
        "is left early and entered again by a wire, so it would go on counting. Put a loop node around it.",
      );
    body.push(head.loop?.around(round) ?? { kind: "while", condition: literal(true), body: round });
    return loop.follow;
  }
}

export function structured(root: Vertex): Body {
  // A loop node's outputs tell which wires come back from a round, also if those share a link with its way in.
  shorten(root, new Set(new Dominators(root).order.flatMap(({ loop, next }) => (loop ? next : []))));
  shorten(root, separateEntries(root));
  return new Structure(root).from(root, undefined);
}
