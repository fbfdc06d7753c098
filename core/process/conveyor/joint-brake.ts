import { Jacobian } from "../../arm/jacobian.js";
import type { Joints } from "../../arm/models.js";
import type { Rig } from "./carriage.js";
import { Glide } from "./glide.js";
import { axisLimits, type Motion, partOf } from "./limit-use.js";

const SHARE = 0.7;

/**
 * The last resort, for when staying on the path would pass a limit. It needs no inverse kinematics: the acceleration
 * fades, and then the arm brakes along a straight line in joint space. Returns the joints of each tick.
 */
export function* jointBrake({ model, tool, limits }: Rig, motion: Motion, tick: number): Generator<Joints, void> {
  const limitsAlong = (joints: Joints, rates: readonly number[]) =>
    partOf(axisLimits([rates.concat(new Jacobian(model, joints, tool).toolVelocity(rates))], limits), SHARE);
  const acceleration = motion.acceleration.slice(0, 6);
  // A difference between two ticks is the speed half way between them.
  const velocity = acceleration.map((rate, i) => motion.velocity[i] + (rate * tick) / 2);
  const fading = 1 / limitsAlong(motion.joints, acceleration).jerk;
  const fadedAt = (t: number): Joints =>
    motion.joints.map((angle, i) => angle + t * (velocity[i] + acceleration[i] * t * (1 / 2 - (t && t / fading) / 6)));

  let time = tick;
  for (; time < fading; time += tick) yield fadedAt(time);
  const from = fadedAt(fading);
  const coasting = velocity.map((rate, i) => rate + (acceleration[i] * fading) / 2);
  if (coasting.every((rate) => rate === 0)) return;
  let glide = Glide.braking({ position: 0, velocity: 1, acceleration: 0 }, limitsAlong(from, coasting)).after(
    time - fading,
  );
  for (; ; glide = glide.after(tick)) {
    const { position } = glide.state;
    yield from.map((angle, i) => angle + coasting[i] * position);
    if (glide.isDone) return;
  }
}
