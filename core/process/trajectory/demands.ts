/** What each segment of a curve asks of the limits, so that any way of going along it can be checked in a few sums. */
import { forward } from "../../arm/kinematics.js";
import type { ArmModel } from "../../arm/models.js";
import { turnBetween } from "../../geometry/rotation.js";
import { compose, type Transform } from "../../geometry/transform.js";
import { DEGREES_PER_RADIAN, scale, subtract } from "../../geometry/vector.js";
import type { MotionLimits } from "../../motion/limits.js";
import type { Task } from "../../motion/spline.js";
import { each, HEAVY } from "./chores.js";
import type { Curve } from "./curve.js";
import { jointsAt } from "./recording.js";

/** Places in a segment's row: the largest first, second or third derivative over the limit of velocity, acceleration or jerk. */
const SLOPE_V = 0;
const SLOPE_A = 1;
const SLOPE_J = 2;
const BEND_A = 3;
const BEND_J = 4;
const TWIST_J = 5;
const ROW = 6;

/** Parts of the limits. */
export interface Shares {
  readonly velocity: number;
  readonly acceleration: number;
  readonly jerk: number;
}

/** A rate is in segments per second. */
export class Demands {
  /** The rate that slow zones allow in each segment. */
  readonly topRates: Float64Array;
  private readonly rows: Float64Array;

  private constructor(topRates: Float64Array) {
    this.topRates = topRates;
    this.rows = new Float64Array(ROW * topRates.length);
  }

  static *of(
    model: ArmModel,
    tool: Transform,
    curve: Curve,
    limits: MotionLimits,
    topRates: Float64Array,
  ): Task<Demands> {
    const demands = new Demands(topRates);
    const { rows } = demands;
    const { joint, linear, rotation } = limits;
    const groups = [
      ...joint.velocity.map((velocity, i) => ({
        from: i,
        to: i + 1,
        velocity,
        acceleration: joint.acceleration[i],
        jerk: joint.jerk[i],
      })),
      { from: 6, to: 9, velocity: linear.velocity, acceleration: linear.acceleration, jerk: linear.jerk },
      { from: 9, to: 12, velocity: rotation.velocity, acceleration: rotation.acceleration, jerk: rotation.jerk },
    ];
    /** From each control point to the next: the joints' turns, the tool's travel and its turn. */
    const steps: number[][] = [];
    let before: { joints: number[]; pose: Transform } | undefined;
    const raise = (at: number, value: number): void => {
      rows[at] = Math.max(rows[at], value);
    };

    yield* each(curve.segments + 3, HEAVY, (point) => {
      const joints = jointsAt({ joints: curve.points }, point);
      const pose = compose(forward(model, joints), tool);
      const last = before;
      before = { joints, pose };
      if (!last) return;
      const turn = scale(turnBetween(last.pose.rotation, pose.rotation), DEGREES_PER_RADIAN);
      steps.push([
        ...joints.map((angle, i) => angle - last.joints[i]),
        ...subtract(pose.position, last.pose.position),
        ...turn,
      ]);
      if (steps.length < 3) return;
      const [a, b, c] = steps;
      steps.shift();
      const row = ROW * (point - 3);
      for (const { from, to, velocity, acceleration, jerk } of groups) {
        let [entry, middle, exit, firstBend, lastBend, twist] = [0, 0, 0, 0, 0, 0];
        for (let k = from; k < to; k++) {
          entry += ((a[k] + b[k]) / 2) ** 2;
          middle += b[k] ** 2;
          exit += ((b[k] + c[k]) / 2) ** 2;
          firstBend += (b[k] - a[k]) ** 2;
          lastBend += (c[k] - b[k]) ** 2;
          twist += (c[k] - 2 * b[k] + a[k]) ** 2;
        }
        const slope = Math.sqrt(Math.max(entry, middle, exit));
        const bend = Math.sqrt(Math.max(firstBend, lastBend));
        raise(row + SLOPE_V, slope / velocity);
        raise(row + SLOPE_A, slope / acceleration);
        raise(row + SLOPE_J, slope / jerk);
        raise(row + BEND_A, bend / acceleration);
        raise(row + BEND_J, bend / jerk);
        raise(row + TWIST_J, Math.sqrt(twist) / jerk);
      }
    });
    return demands;
  }

  /** The fastest steady rate. */
  ceiling(segment: number, { velocity, acceleration, jerk }: Shares): number {
    const { rows } = this;
    const row = ROW * segment;
    return Math.min(
      velocity / rows[row + SLOPE_V],
      Math.sqrt(acceleration / rows[row + BEND_A]),
      Math.cbrt(jerk / rows[row + TWIST_J]),
    );
  }

  /** How fast a `rate` may change, if that change can turn into its opposite within `rampSeconds`. */
  push(segment: number, rate: number, rampSeconds: number, { acceleration, jerk }: Shares): number {
    const { rows } = this;
    const row = ROW * segment;
    return Math.min(
      (acceleration - rows[row + BEND_A] * rate * rate) / rows[row + SLOPE_A],
      (jerk - rows[row + TWIST_J] * rate * rate * rate) /
        (3 * rows[row + BEND_J] * rate + (2 * rows[row + SLOPE_J]) / rampSeconds),
    );
  }

  /** The factor by which a motion would have to be slowed to keep to its shares. Its three derivatives are sizes. */
  excess(segment: number, rate: number, push: number, surge: number, shares: Shares): number {
    const { rows } = this;
    const row = ROW * segment;
    const velocity = (rows[row + SLOPE_V] * rate) / shares.velocity;
    const acceleration = (rows[row + BEND_A] * rate * rate + rows[row + SLOPE_A] * push) / shares.acceleration;
    const jerk =
      (rows[row + TWIST_J] * rate * rate * rate + 3 * rows[row + BEND_J] * rate * push + rows[row + SLOPE_J] * surge) /
      shares.jerk;
    if (velocity <= 1 && acceleration <= 1 && jerk <= 1) return 1;
    return Math.max(velocity, Math.sqrt(acceleration), Math.cbrt(jerk));
  }
}
