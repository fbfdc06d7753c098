/** Time-optimal jerk-limited motion along one axis, forwards only. */

export interface AxisState {
  readonly position: number;
  readonly velocity: number;
  readonly acceleration: number;
}

export interface AxisLimits {
  readonly velocity: number;
  readonly acceleration: number;
  readonly jerk: number;
}

/** A stretch of time with constant jerk. */
export interface Phase {
  readonly seconds: number;
  readonly jerk: number;
}

export function advance({ position, velocity, acceleration }: AxisState, jerk: number, seconds: number): AxisState {
  return {
    position: position + seconds * (velocity + seconds * (acceleration / 2 + (seconds * jerk) / 6)),
    velocity: velocity + seconds * (acceleration + (seconds * jerk) / 2),
    acceleration: acceleration + seconds * jerk,
  };
}

export function follow(start: AxisState, phases: readonly Phase[]): AxisState {
  return phases.reduce((state, phase) => advance(state, phase.jerk, phase.seconds), start);
}

export function duration(phases: readonly Phase[]): number {
  return phases.reduce((sum, phase) => sum + phase.seconds, 0);
}

/** The phases of the first `seconds`. */
export function truncate(phases: readonly Phase[], seconds: number): Phase[] {
  const kept: Phase[] = [];
  let left = seconds;
  for (const phase of phases) {
    if (left <= 0) break;
    kept.push(phase.seconds <= left ? phase : { seconds: left, jerk: phase.jerk });
    left -= phase.seconds;
  }
  return kept;
}

/** The quickest way to a steady velocity: ramp the acceleration up, hold it at its limit if need be, ramp it out. */
export function changeVelocity(start: AxisState, target: number, { acceleration: limit, jerk }: AxisLimits): Phase[] {
  const coasted = start.velocity + (start.acceleration * Math.abs(start.acceleration)) / (2 * jerk);
  const sign = target >= coasted ? 1 : -1;
  const change = sign * (target - start.velocity);
  const initial = sign * start.acceleration;

  const peak = Math.min(limit, Math.sqrt(Math.max(jerk * change + initial ** 2 / 2, 0)));
  const rampIn = Math.abs(peak - initial) / jerk;
  const rampOut = peak / jerk;
  const gainedInRamps = ((initial + peak) * rampIn + peak * rampOut) / 2;
  return [
    { seconds: rampIn, jerk: sign * Math.sign(peak - initial) * jerk },
    { seconds: peak > 0 ? (change - gainedInRamps) / peak : 0, jerk: 0 },
    { seconds: rampOut, jerk: -sign * jerk },
  ].filter((phase) => phase.seconds > 1e-15);
}

/**
 * The quickest way to `target`, arriving with no acceleration; undefined if it is too close to do so without reversing.
 *
 * Such a motion heads for the velocity limit, and at one moment turns to head for the final velocity. The distance
 * covered grows with that moment, which bisection finds. A start beyond the limits returns to them first.
 */
export function planProfile(
  start: AxisState,
  target: { position: number; velocity: number },
  limits: AxisLimits,
): Phase[] | undefined {
  const speedUp = changeVelocity(start, limits.velocity, limits);
  const turningAt = (seconds: number): Phase[] => {
    const first = truncate(speedUp, seconds);
    return [...first, ...changeVelocity(follow(start, first), target.velocity, limits)];
  };
  const shortfall = (phases: Phase[]): number => target.position - follow(start, phases).position;

  const toFullSpeed = duration(speedUp);
  const fullSpeed = turningAt(toFullSpeed * 2);
  const cruise = shortfall(fullSpeed);
  if (cruise >= 0) {
    return [...speedUp, { seconds: cruise / limits.velocity, jerk: 0 }, ...fullSpeed.slice(speedUp.length)];
  }
  if (shortfall(turningAt(0)) < -1e-9) return undefined;

  let early = 0;
  let late = toFullSpeed;
  for (let i = 0; i < 52; i++) {
    const middle = (early + late) / 2;
    if (shortfall(turningAt(middle)) >= 0) early = middle;
    else late = middle;
  }
  return turningAt(early);
}
