/** The ways through one thread or subroutine, and which of its places lie on every way to which. */
import type { Body, Expression, Statement } from "../../blocks/tree.js";
import type { FlowNode } from "../flow-node.js";

export interface Vertex {
  readonly node: FlowNode;
  body: Body;
  /** None where the message ends. With `tests`, one for each and one for the rest. A loop node's are its round and its end. */
  next: Vertex[];
  tests?: readonly Expression[];
  /** Of a loop node. */
  loop?: { readonly counts: boolean; around(body: Body): Statement };
}

export class Dominators {
  /** Each vertex comes after all that lead to it, but for ways back. */
  readonly order: Vertex[] = [];
  readonly sources = new Map<Vertex, Vertex[]>();
  readonly children = new Map<Vertex, Vertex[]>();
  private readonly ranks = new Map<Vertex, number>();
  /** Where each one's subtree begins and ends in a walk of the tree. */
  private readonly spans = new Map<Vertex, [number, number]>();

  constructor(root: Vertex) {
    this.sources.set(root, []);
    for (const stack: [Vertex, number][] = [[root, 0]]; stack.length > 0; ) {
      const top = stack[stack.length - 1];
      const next = top[0].next[top[1]++];
      if (!next) this.order.push((stack.pop() as typeof top)[0]);
      else if (this.sources.has(next)) this.sources.get(next)?.push(top[0]);
      else {
        this.sources.set(next, [top[0]]);
        stack.push([next, 0]);
      }
    }
    for (const [i, vertex] of this.order.reverse().entries()) this.ranks.set(vertex, i);

    const parents = this.parents();
    const sizes = this.order.map(() => 1);
    for (let i = sizes.length - 1; i > 0; i--) sizes[parents[i]] += sizes[i];
    const free = [1];
    for (const [i, vertex] of this.order.entries()) {
      const start = i === 0 ? 0 : free[parents[i]];
      if (i > 0) free[parents[i]] += sizes[i];
      free[i] = start + 1;
      this.spans.set(vertex, [start, start + sizes[i]]);
      this.children.set(vertex, []);
      if (i > 0) this.children.get(this.order[parents[i]])?.push(vertex);
    }
  }

  rank(vertex: Vertex): number {
    return this.ranks.get(vertex) as number;
  }

  /** Whether every way to `inner` leads through `outer`. */
  dominates(outer: Vertex, inner: Vertex): boolean {
    const [[from, to], [at]] = [outer, inner].map((vertex) => this.spans.get(vertex) ?? [-1, -1]);
    return from <= at && at < to;
  }

  /** By rank. From Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm". */
  private parents(): number[] {
    const parents = [0];
    const common = (first: number, second: number): number => {
      let [a, b] = [first, second];
      while (a !== b) [a, b] = a > b ? [parents[a], b] : [a, parents[b]];
      return a;
    };
    for (let changed = true; changed; ) {
      changed = false;
      for (const [i, vertex] of this.order.entries()) {
        if (i === 0) continue;
        const known = (this.sources.get(vertex) ?? [])
          .map((source) => this.rank(source))
          .filter((rank) => rank in parents);
        const parent = known.reduce(common);
        changed ||= parents[i] !== parent;
        parents[i] = parent;
      }
    }
    return parents;
  }
}
