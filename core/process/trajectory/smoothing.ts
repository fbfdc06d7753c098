/**
 * Fits a curve of little jerk to samples, by least squares. A sample that it misses by more than is allowed is given
 * more weight, until none is.
 */
import { linkFrames } from "../../arm/links.js";
import type { ArmModel } from "../../arm/models.js";
import { compose, type Transform } from "../../geometry/transform.js";
import { cross, RADIANS_PER_DEGREE, subtract } from "../../geometry/vector.js";
import type { Task } from "../../motion/spline.js";
import { MM_PER_DEGREE } from "../../motion/tool-curve.js";
import { each, HEAVY, LIGHT } from "./chores.js";
import { basisAt, Curve } from "./curve.js";
import { jointsAt, sampleCount } from "./recording.js";

const MOST_ROUNDS = 40;
const END_WEIGHT = 1e6;
/** More would cost the equations their precision. */
const HEAVIEST = 1e8;
/** Samples that come this near to their allowance are drawn in too, which saves rounds. */
const NEAR_MISS = 0.85;
const THIRD_DIFFERENCE = [-1, 3, -3, 1];
/** mm. Bounds what the levers, being linear, leave out. */
const REACH = 1000;

export interface Samples {
  /** What the curve must stay near. */
  readonly joints: Float64Array;
  /** What it is drawn towards until it misses: the same, or the same with less noise. */
  readonly aims: Float64Array;
  /** For each sample and joint, the tool's travel per degree. */
  readonly levers: Float32Array;
  /** mm. A degree of any joint counts as MM_PER_DEGREE. */
  readonly tolerance: number;
}

export interface Smoothed {
  readonly curve: Curve;
  /** The largest miss, in mm. */
  readonly deviation: number;
}

export function* leversOf(model: ArmModel, joints: Float64Array, tool: Transform): Task<Float32Array> {
  const levers = new Float32Array(3 * joints.length);
  yield* each(joints.length / 6, HEAVY, (i) => {
    const frames = linkFrames(model, jointsAt({ joints }, i));
    const tip = compose(frames[6], tool).position;
    for (let joint = 0; joint < 6; joint++) {
      const lever = cross(frames[joint].rotation[2], subtract(tip, frames[joint].position));
      for (let axis = 0; axis < 3; axis++) levers[18 * i + 3 * joint + axis] = lever[axis] * RADIANS_PER_DEGREE;
    }
  });
  return levers;
}

/** Solves in place. `band` holds four entries of each row, from the diagonal on, and `sides` six right-hand sides. */
function* solveBanded(band: Float64Array, sides: Float64Array): Task<void> {
  const rows = band.length / 4;
  yield* each(rows, LIGHT, (row) => {
    for (let down = 1; down < 4 && row + down < rows; down++) {
      const factor = band[4 * row + down] / band[4 * row];
      for (let k = down; k < 4; k++) band[4 * (row + down) + k - down] -= factor * band[4 * row + k];
      for (let k = 0; k < 6; k++) sides[6 * (row + down) + k] -= factor * sides[6 * row + k];
    }
  });
  yield* each(rows, LIGHT, (fromEnd) => {
    const row = rows - 1 - fromEnd;
    for (let k = 0; k < 6; k++) {
      let rest = sides[6 * row + k];
      for (let down = 1; down < 4 && down <= fromEnd; down++)
        rest -= band[4 * row + down] * sides[6 * (row + down) + k];
      sides[6 * row + k] = rest / band[4 * row];
    }
  });
}

function addSquare(band: Float64Array, segment: number, shares: ArrayLike<number>, weight: number): void {
  for (let a = 0; a < 4; a++)
    for (let b = a; b < 4; b++) band[4 * (segment + a) + b - a] += weight * shares[a] * shares[b];
}

function missAt(curve: Curve, along: number, { joints, levers }: Samples, i: number): number {
  let x = 0;
  let y = 0;
  let z = 0;
  let largest = 0;
  let sum = 0;
  for (let joint = 0; joint < 6; joint++) {
    const turn = curve.value(along, joint) - joints[6 * i + joint];
    const at = 18 * i + 3 * joint;
    x += levers[at] * turn;
    y += levers[at + 1] * turn;
    z += levers[at + 2] * turn;
    largest = Math.max(largest, Math.abs(turn));
    sum += Math.abs(turn) * RADIANS_PER_DEGREE;
  }
  return Math.max(Math.sqrt(x * x + y * y + z * z) + (REACH * sum * sum) / 2, largest * MM_PER_DEGREE);
}

/**
 * `along` places each sample on the curve, in rising order. Waves shorter than 2π times `width` segments are removed.
 * Undefined if the segments are too long to meet the tolerance.
 */
export function* smooth(samples: Samples, along: Float64Array, width: number): Task<Smoothed | undefined> {
  const { joints, aims, tolerance } = samples;
  const count = sampleCount(samples);
  const segments = Math.round(along[count - 1]);
  const curve = new Curve(new Float64Array(6 * (segments + 3)), 6);
  const { points } = curve;
  const band = new Float64Array(4 * (segments + 3));
  const [plain, weights, shares] = [count, count, 4].map((length) => new Float64Array(length));
  const stiffness = Float64Array.from(THIRD_DIFFERENCE);
  yield* each(count, LIGHT, (i) => {
    weights[i] = plain[i] = i === 0 || i === count - 1 ? END_WEIGHT : Math.max((along[i + 1] - along[i - 1]) / 2, 0.01);
  });

  for (let round = 0; round < MOST_ROUNDS; round++) {
    yield* each(Math.ceil(points.length / LIGHT), HEAVY, (i) => {
      points.fill(0, i * LIGHT, (i + 1) * LIGHT);
      band.fill(0, i * LIGHT, (i + 1) * LIGHT);
    });
    const penalty = width ** 6;
    yield* each(segments, LIGHT, (segment) => addSquare(band, segment, stiffness, penalty));
    yield* each(count, LIGHT, (i) => {
      const segment = curve.segmentAt(along[i]);
      basisAt(along[i] - segment, shares);
      addSquare(band, segment, shares, weights[i]);
      for (let k = 0; k < 6; k++) {
        const pull = plain[i] * aims[6 * i + k] + (weights[i] - plain[i]) * joints[6 * i + k];
        for (let a = 0; a < 4; a++) points[6 * (segment + a) + k] += shares[a] * pull;
      }
    });
    yield* solveBanded(band, points);
    let deviation = 0;
    yield* each(count, LIGHT, (i) => {
      const miss = missAt(curve, along[i], samples, i);
      const share = miss / tolerance;
      deviation = Math.max(deviation, miss);
      if (share > NEAR_MISS) weights[i] *= Math.min((share / NEAR_MISS) ** 4, 30);
      if (share > 1) weights[i] = 2 * weights[i] + 1;
      weights[i] = Math.min(weights[i], HEAVIEST);
    });
    if (deviation <= tolerance) return { curve, deviation };
  }
  return undefined;
}
