/** Picks the samples that say most about a path, after Douglas and Peucker. */
import { forward } from "../../arm/kinematics.js";
import type { ArmModel } from "../../arm/models.js";
import type { PathPoint } from "../../controller/contracts/trajectory.js";
import { shown } from "../../errors.js";
import { compose, type Transform } from "../../geometry/transform.js";
import { addScaled, clamp, distance, subtract, type Vector } from "../../geometry/vector.js";
import type { Task } from "../../motion/spline.js";
import { each, HEAVY } from "./chores.js";
import { jointsAt, type Recording, sampleCount } from "./recording.js";

/** mm that no drawing shows. */
const INVISIBLE = 0.05;

/** For a span between two samples, how far each sample in it is from the straight way, in mm. */
export type Ruler = (from: number, to: number) => (sample: number) => number;

/** How far along the way from `from` to `to` its nearest point to `point` is, from 0 to 1. */
export function nearestShare(from: readonly number[], to: readonly number[], point: readonly number[]): number {
  const product = (a: readonly number[]): number =>
    a.reduce((sum, value, i) => sum + (value - from[i]) * (to[i] - from[i]), 0);
  return clamp(product(point) / product(to) || 0, 0, 1);
}

/** Adds samples to `kept`, worst first, until none is beyond the tolerance or there are `most`. Says whether none is. */
export function* thin(
  kept: readonly number[],
  ruler: Ruler,
  tolerance: number,
  most: number,
): Task<{ samples: number[]; isWithin: boolean }> {
  const spans: { from: number; to: number; worst: number; miss: number }[] = [];
  function* add(from: number, to: number): Task<void> {
    const missAt = ruler(from, to);
    const span = { from, to, worst: from, miss: 0 };
    yield* each(to - from - 1, 4 * HEAVY, (i) => {
      const miss = missAt(from + 1 + i);
      if (miss > span.miss) Object.assign(span, { worst: from + 1 + i, miss });
    });
    spans.splice(spans.findLastIndex(({ miss }) => miss <= span.miss) + 1, 0, span);
  }
  for (let i = 1; i < kept.length; i++) yield* add(kept[i - 1], kept[i]);
  const samples = [...kept];
  while (spans[spans.length - 1].miss > tolerance && samples.length < most) {
    const [{ from, to, worst }] = spans.splice(-1);
    samples.push(worst);
    yield* add(from, worst);
    yield* add(worst, to);
  }
  return { samples: samples.sort((a, b) => a - b), isWithin: spans[spans.length - 1].miss <= tolerance };
}

export function* drawnPath(
  model: ArmModel,
  recording: Recording,
  tool: Transform,
  most: number,
  isTimed = false,
): Task<PathPoint[]> {
  const tips: Vector[] = [];
  yield* each(sampleCount(recording), HEAVY, (i) =>
    tips.push(compose(forward(model, jointsAt(recording, i)), tool).position),
  );
  const ruler: Ruler = (from, to) => (i) =>
    distance(
      tips[i],
      addScaled(tips[from], subtract(tips[to], tips[from]), nearestShare(tips[from], tips[to], tips[i])),
    );
  // The path alone says nothing of a standstill. A degree counts as a mm.
  const timedRuler: Ruler = (from, to) => {
    const [first, last] = [jointsAt(recording, from), jointsAt(recording, to)];
    const evenly = (i: number, joint: number): number =>
      first[joint] + ((last[joint] - first[joint]) * (i - from)) / (to - from);
    return (i) => Math.hypot(...jointsAt(recording, i).map((angle, joint) => angle - evenly(i, joint)));
  };
  const { samples } = yield* thin([0, tips.length - 1], isTimed ? timedRuler : ruler, INVISIBLE, most);
  const path: PathPoint[] = [];
  yield* each(samples.length, 4 * HEAVY, (k) => {
    const i = samples[k];
    path.push({ seconds: Number(shown(i * recording.period)), joint: jointsAt(recording, i), position: tips[i] });
  });
  return path;
}
