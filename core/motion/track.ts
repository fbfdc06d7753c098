import type { Joints } from "../arm/models.js";
import type { Blend, Leg, SlowStretch } from "./leg.js";
import { type PathLimits, stricterOf } from "./limits.js";
import { type Cell, cellAt, lastStartingBy } from "./spline.js";

/** How a leg follows the one before it. `smooth` is for legs that already join without a corner. */
export type Join = Blend | "stop" | "smooth";

/** The part of a leg that no blend replaces, or a blend. Positions are along the whole track. */
export interface Span {
  readonly start: number;
  readonly end: number;
  /** The track position from which the cells count. */
  readonly origin: number;
  readonly cells: readonly Cell[];
  readonly limits: PathLimits;
  readonly kind: "joint" | "tool" | "blend";
  readonly stopsAtEnd: boolean;
  /** Of progress. Infinite outside slow zones. */
  readonly topSpeed: number;
}

/** A leg between two blends that leaves less than this over has no span of its own. */
const SHORTEST_SPAN = 1e-7;

/** The edge of a slow stretch makes no span shorter than this. */
const SHORTEST_DIVISION = 0.01;

/** Divides a span where slow stretches begin and end. */
function divided(whole: Omit<Span, "topSpeed">, slow: readonly SlowStretch[] = []): Span[] {
  const { origin } = whole;
  const edges = [whole.start];
  for (const edge of slow.flatMap(({ from, to }) => [origin + from, origin + to]).sort((a, b) => a - b)) {
    if (Math.min(edge - edges[edges.length - 1], whole.end - edge) >= SHORTEST_DIVISION) edges.push(edge);
  }
  return edges.map((start, i) => {
    const end = edges[i + 1] ?? whole.end;
    const middle = (start + end) / 2 - origin;
    const speeds = slow.filter(({ from, to }) => from <= middle && middle <= to).map(({ topSpeed }) => topSpeed);
    const { cells, limits, kind } = whole;
    const stopsAtEnd = whole.stopsAtEnd && end === whole.end;
    return { start, end, origin, cells, limits, kind, stopsAtEnd, topSpeed: Math.min(...speeds) };
  });
}

/** The planned path of all queued moves, end to end. It holds geometry and limits, and nothing about time. */
export class Track {
  private spans: Span[] = [];
  /** Where the last leg ends; a blend keeps the length of what it replaces. */
  end = 0;

  /** Returns a function that takes the legs off again. */
  append(legs: readonly { leg: Leg; join: Join }[]): () => void {
    const before = { spans: this.spans, end: this.end };
    this.spans = [...this.spans];
    for (const { leg, join } of legs) this.appendLeg(leg, join);
    return () => {
      this.spans = before.spans;
      this.end = before.end;
    };
  }

  private appendLeg({ cells, length, limits, tool, slow }: Leg, join: Join): void {
    const { spans, end: origin } = this;
    const reach = typeof join === "string" ? 0 : join.reach;
    const last = join === "stop" ? undefined : spans.at(-1);
    if (last) {
      const start = this.cutAt(origin - reach);
      if (typeof join !== "string") {
        const stricter = stricterOf(last.limits, limits);
        const place = { start, end: origin + reach, origin: origin - reach };
        spans.push(
          ...divided({ ...place, cells: join.cells, limits: stricter, kind: "blend", stopsAtEnd: false }, join.slow),
        );
      }
    }
    this.end = origin + length;
    const kind = tool ? "tool" : "joint";
    spans.push(
      ...divided({ start: origin + reach, end: this.end, origin, cells, limits, kind, stopsAtEnd: true }, slow),
    );
  }

  /** Takes off what lies beyond `position`, and returns where the next span must start. */
  private cutAt(position: number): number {
    const { spans } = this;
    let last = spans.pop() as Span;
    while (last.start > position && spans.at(-1)?.origin === last.origin) last = spans.pop() as Span;
    if (position - last.start < SHORTEST_SPAN) return last.start;
    spans.push({ ...last, end: position, stopsAtEnd: false });
    return position;
  }

  /** Keeps memory flat on an endless chain of blended moves. */
  forgetBefore(position: number): void {
    while (this.spans.length > 1 && this.spans[0].end <= position) this.spans.shift();
  }

  spanAt(position: number): Span {
    return this.spans[this.indexAt(position)];
  }

  /** From the span at `position` to the one at whose end the arm must be at rest. */
  *spansToNextStop(position: number): Generator<Span> {
    for (let i = this.indexAt(position); i < this.spans.length; i++) {
      yield this.spans[i];
      if (this.spans[i].stopsAtEnd) return;
    }
  }

  spansFrom(position: number): Span[] {
    return this.spans.slice(this.indexAt(position));
  }

  jointsAt(position: number): Joints {
    const { cells, origin } = this.spanAt(position);
    return cellAt(cells, position - origin).joints(position - origin);
  }

  private indexAt(position: number): number {
    return lastStartingBy(this.spans.length, (i) => this.spans[i].start, position);
  }
}
