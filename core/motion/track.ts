import type { Joints } from "../arm/models.js";
import type { Blend, Leg } from "./leg.js";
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
}

/** A leg between two blends that leaves less than this over has no span of its own. */
const SHORTEST_SPAN = 1e-7;

/** The planned path of all queued moves, end to end. It holds geometry and limits, and nothing about time. */
export class Track {
  private spans: Span[] = [];
  /** Where the last leg ends; a blend keeps the length of what it replaces. */
  end = 0;

  /** Returns a function that takes the legs off again. */
  append(legs: readonly { leg: Leg; join: Join }[]): () => void {
    const before = { count: this.spans.length, last: this.spans.at(-1), end: this.end };
    for (const { leg, join } of legs) this.appendLeg(leg, join);
    return () => {
      this.spans.length = before.count;
      if (before.last) this.spans[before.count - 1] = before.last;
      this.end = before.end;
    };
  }

  private appendLeg({ cells, length, limits, tool }: Leg, join: Join): void {
    const origin = this.end;
    const reach = typeof join === "string" ? 0 : join.reach;
    const last = join === "stop" ? undefined : this.spans.pop();
    if (last) {
      const kept = origin - reach - last.start >= SHORTEST_SPAN;
      if (kept) this.spans.push({ ...last, end: origin - reach, stopsAtEnd: false });
      if (typeof join !== "string") {
        this.spans.push({
          start: kept ? origin - reach : last.start,
          end: origin + reach,
          origin: origin - reach,
          cells: join.cells,
          limits: stricterOf(last.limits, limits),
          kind: "blend",
          stopsAtEnd: false,
        });
      }
    }
    this.end = origin + length;
    const kind = tool ? "tool" : "joint";
    this.spans.push({ start: origin + reach, end: this.end, origin, cells, limits, kind, stopsAtEnd: true });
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

  jointsAt(position: number): Joints {
    const { cells, origin } = this.spanAt(position);
    return cellAt(cells, position - origin).joints(position - origin);
  }

  private indexAt(position: number): number {
    return lastStartingBy(this.spans.length, (i) => this.spans[i].start, position);
  }
}
