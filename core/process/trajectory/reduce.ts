/** From a recording to a few blended moves. */
import { forward, postureOf } from "../../arm/kinematics.js";
import type { Joints } from "../../arm/models.js";
import type { ReducedStep } from "../../controller/contracts/trajectory.js";
import type { MoveContext } from "../../controller/move-plan.js";
import { RobotError } from "../../errors.js";
import { degreesBetween, fromTurn, multiply, turnBetween } from "../../geometry/rotation.js";
import { compose, type Transform } from "../../geometry/transform.js";
import { addScaled, clamp, DEGREES_PER_RADIAN, distance, scale, subtract } from "../../geometry/vector.js";
import { toolMoveLimits } from "../../motion/limits.js";
import { linePath, type Path } from "../../motion/path.js";
import type { Task } from "../../motion/spline.js";
import { MM_PER_DEGREE } from "../../motion/tool-curve.js";
import { each, HEAVY, LIGHT } from "./chores.js";
import { jointsAt, largestTurn, mixed, pointAt, type Recording, sampleCount, toolOf } from "./recording.js";
import { nearestShare, type Ruler, thin } from "./thinning.js";

const MOST_MOVES = 500;
/** Of the tolerance. Blends get the rest. */
const CORNER_SHARE = 0.6;
/** A blend passes its corner at this part of its reach times the change of direction. */
const BLEND_CUT = 3 / 16;
/** The stillness after an output becomes a wait, up to so many seconds. */
const LONGEST_DWELL = 10;

const poseMiss = (a: Transform, b: Transform): number =>
  Math.max(distance(a.position, b.position), MM_PER_DEGREE * degreesBetween(a.rotation, b.rotation));

class Reducer {
  private readonly context: MoveContext;
  private readonly recording: Recording;
  private readonly tolerance: number;
  private readonly tool: Transform;
  private readonly poses: Transform[] = [];

  constructor(context: MoveContext, recording: Recording, tolerance: number) {
    this.context = context;
    this.recording = recording;
    this.tolerance = tolerance;
    this.tool = toolOf(context.cell, recording);
  }

  *reduce(): Task<ReducedStep[]> {
    const { recording, context } = this;
    const last = sampleCount(recording) - 1;
    yield* each(last + 1, HEAVY, (i) => this.poses.push(compose(forward(context.model, this.joints(i)), this.tool)));
    const events = recording.events.map(({ seconds, ...action }) => ({
      action,
      sample: Math.min(Math.round(seconds / recording.period), last),
    }));
    const stops = new Set([0, ...events.map(({ sample }) => sample), last]);
    const corners = yield* this.corners([...stops], this.alongLine);

    const moves: { from: number; to: number; motion: "line" | "joint" }[] = [];
    for (let i = 1; i < corners.length; i++) {
      const [from, to] = [corners[i - 1], corners[i]];
      const motion = (yield* this.isLine(from, to)) ? "line" : "joint";
      const via = motion === "line" ? [from, to] : yield* this.corners([from, to], this.alongJoints);
      for (let k = 1; k < via.length; k++) moves.push({ from: via[k - 1], to: via[k], motion });
    }
    if (moves.length > MOST_MOVES) throw this.tooMany();

    const actionsAt = (at: number): ReducedStep[] =>
      events.filter(({ sample }) => sample === at).map(({ action }) => action);
    const steps: ReducedStep[] = [{ motion: "joint", point: this.point(0), speed: 30, cp: 0 }, ...actionsAt(0)];
    for (const [i, { from, to, motion }] of moves.entries()) {
      const { waited, moving } = yield* this.timing(from, to);
      const before = steps[steps.length - 1];
      if ("output" in before && waited > 0.1)
        steps.push({ dwellSeconds: Math.round(Math.min(waited, LONGEST_DWELL) * 10) / 10 });
      const next = moves[i + 1];
      const cp = stops.has(to) ? 0 : this.blendPercent(from, to, next.to, motion === "line" && next.motion === "line");
      if (largestTurn(this.joints(from), this.joints(to)) > 1e-3)
        steps.push({ motion, point: this.point(to), speed: this.speedPercent(from, to, motion, moving), cp });
      steps.push(...actionsAt(to));
    }
    return steps;
  }

  private joints(sample: number): Joints {
    return jointsAt(this.recording, sample);
  }

  private point(sample: number): ReturnType<typeof pointAt> {
    return pointAt(this.context, this.recording, this.joints(sample));
  }

  private tooMany(): RobotError {
    return new RobotError(
      "SIZE_LIMIT",
      `Within ${this.tolerance} mm the path needs more than ${MOST_MOVES} moves. Raise the tolerance, or trim it.`,
    );
  }

  private *corners(kept: readonly number[], ruler: Ruler): Task<number[]> {
    const { samples, isWithin } = yield* thin(kept, ruler, CORNER_SHARE * this.tolerance, MOST_MOVES);
    if (isWithin) return samples;
    throw this.tooMany();
  }

  /** A share never falls, so that going back along a line is a miss too. */
  private readonly alongLine: Ruler = (from, to) => {
    const { poses } = this;
    const [start, end] = [poses[from], poses[to]];
    const turn = turnBetween(start.rotation, end.rotation);
    const placeOf = ({ position, rotation }: Transform): number[] => [
      ...position,
      ...scale(turnBetween(start.rotation, rotation), MM_PER_DEGREE * DEGREES_PER_RADIAN),
    ];
    const [first, last] = [placeOf(start), placeOf(end)];
    let share = 0;
    return (i) => {
      share = Math.max(share, nearestShare(first, last, placeOf(poses[i])));
      const position = addScaled(start.position, subtract(end.position, start.position), share);
      return poseMiss(poses[i], { position, rotation: multiply(fromTurn(scale(turn, share)), start.rotation) });
    };
  };

  private readonly alongJoints: Ruler = (from, to) => {
    const [start, end] = [this.joints(from), this.joints(to)];
    let share = 0;
    return (i) => {
      share = Math.max(share, nearestShare(start, end, this.joints(i)));
      const joints = mixed(start, end, share);
      const miss = poseMiss(this.poses[i], compose(forward(this.context.model, joints), this.tool));
      return Math.max(miss, largestTurn(joints, this.joints(i)));
    };
  };

  /** The planner takes it, and it ends in the recorded joints. */
  private *isLine(from: number, to: number): Task<boolean> {
    const { model, settings } = this.context;
    const [joints, end] = [this.joints(from), this.joints(to)];
    if (postureOf(model, joints).join() !== postureOf(model, end).join()) return false;
    const limits = toolMoveLimits(settings.playback, { speed: 100, accel: 100 });
    let path: Path;
    try {
      path = yield* linePath({ model, joints, tool: this.tool, limits }, this.poses[to], "The point");
    } catch (error) {
      if (error instanceof RobotError) return false;
      throw error;
    }
    return largestTurn(path.end, end) < 0.01;
  }

  /** Seconds that the hand stayed at the start, and seconds from then until it was at the end. */
  private *timing(from: number, to: number): Task<{ waited: number; moving: number }> {
    const { poses, recording } = this;
    const near = CORNER_SHARE * this.tolerance;
    let [left, arrived] = [from, from];
    yield* each(to - from, LIGHT / 4, (k) => {
      const i = from + k + 1;
      if (left === i - 1 && poseMiss(poses[i], poses[from]) < near) left = i;
      if (poseMiss(poses[i], poses[to]) >= near) arrived = i;
    });
    return { waited: (left - from) * recording.period, moving: Math.max(arrived + 1 - left, 1) * recording.period };
  }

  private speedPercent(from: number, to: number, motion: "line" | "joint", seconds: number): number {
    const { joint, linear, rotation } = this.context.settings.playback;
    const [start, end] = [this.poses[from], this.poses[to]];
    const atFullSpeed =
      motion === "line"
        ? [
            distance(start.position, end.position) / linear.velocity,
            degreesBetween(start.rotation, end.rotation) / rotation.velocity,
          ]
        : this.joints(to).map((angle, i) => Math.abs(angle - this.joints(from)[i]) / joint.velocity[i]);
    return clamp(Math.round((100 * Math.max(...atFullSpeed)) / seconds), 1, 100);
  }

  /** CP is a part of half the shorter move. */
  private blendPercent(before: number, corner: number, after: number, betweenLines: boolean): number {
    const [a, b, c] = [before, corner, after].map((sample) => this.poses[sample]);
    const sides = [
      [a, b],
      [b, c],
    ].map(([from, to]) => [
      ...subtract(to.position, from.position),
      ...scale(turnBetween(from.rotation, to.rotation), MM_PER_DEGREE * DEGREES_PER_RADIAN),
    ]);
    const lengths = sides.map((side) => Math.hypot(...side));
    const bend = betweenLines
      ? Math.hypot(...sides[0].map((value, i) => sides[1][i] / lengths[1] - value / lengths[0]))
      : 2;
    const reach = ((1 - CORNER_SHARE) * this.tolerance) / (BLEND_CUT * bend);
    return Math.min(Math.floor((1000 * reach) / (Math.min(...lengths) / 2)) / 10, 100) || 0;
  }
}

export function reduceRecording(context: MoveContext, recording: Recording, tolerance: number): Task<ReducedStep[]> {
  return new Reducer(context, recording, tolerance).reduce();
}
