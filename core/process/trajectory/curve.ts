/** A uniform cubic B-spline. Its parameter counts segments, and differences of its control points bound its derivatives. */
export class Curve {
  /** `channels` numbers for each control point. Segment i is shaped by points i to i + 3. */
  readonly points: Float64Array;
  readonly channels: number;
  readonly segments: number;

  constructor(points: Float64Array, channels: number) {
    this.points = points;
    this.channels = channels;
    this.segments = points.length / channels - 3;
  }

  segmentAt(along: number): number {
    return Math.max(Math.min(Math.floor(along), this.segments - 1), 0);
  }

  /** One channel's value, or its derivative of an `order` up to 3. */
  value(along: number, channel = 0, order = 0): number {
    const { points, channels } = this;
    const segment = this.segmentAt(along);
    const x = along - segment;
    const at = segment * channels + channel;
    const middle = points[at + channels];
    const before = middle - points[at];
    const after = points[at + 2 * channels] - middle;
    const bend = after - before;
    const twist = points[at + 3 * channels] - points[at + 2 * channels] - after - bend;
    if (order === 0) return middle + bend / 6 + x * ((before + after) / 2 + x * (bend / 2 + (x * twist) / 6));
    if (order === 1) return (before + after) / 2 + x * (bend + (x * twist) / 2);
    return order === 2 ? bend + x * twist : twist;
  }

  at(along: number, order = 0): number[] {
    const values: number[] = [];
    for (let channel = 0; channel < this.channels; channel++) values.push(this.value(along, channel, order));
    return values;
  }
}

/** The shares that a segment's four control points have at `x`, from 0 to 1. */
export function basisAt(x: number, shares: Float64Array): void {
  const rest = 1 - x;
  shares[0] = (rest * rest * rest) / 6;
  shares[1] = 2 / 3 - x * x * (1 - x / 2);
  shares[2] = 2 / 3 - rest * rest * (1 - rest / 2);
  shares[3] = (x * x * x) / 6;
}
