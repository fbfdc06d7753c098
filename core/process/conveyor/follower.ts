import { clamp } from "../../geometry/vector.js";
import { type AxisLimits, type AxisState, advance, changeVelocity, follow } from "../../motion/profile.js";

/** The bandwidth times the encoder's smoothing, and its most times the tick. Beyond these it rings. */
const BANDWIDTH = { smoothing: 0.34, tick: 0.2 };
/** Over that of three equal poles. */
const DAMPING = 1.8;
/** It looks ahead with this share of its jerk, so that there is some left to correct with. */
const FORESIGHT = 0.75;

export interface Lead {
  readonly part: AxisState;
  /** Seconds over which its motion has been averaged. */
  readonly smoothing: number;
}

/**
 * One step of a motion that keeps up with the part within the limits. It is a linear loop for small errors. Large ones
 * count as what they will be once speed and acceleration have been matched, or the limit of jerk would make it swing.
 */
export function followed(state: AxisState, { part, smoothing }: Lead, limits: AxisLimits, seconds: number): AxisState {
  const rate = Math.min(BANDWIDTH.smoothing / smoothing, BANDWIDTH.tick / seconds);
  const error = {
    position: state.position - part.position,
    velocity: state.velocity - part.velocity,
    acceleration: state.acceleration - part.acceleration,
  };
  const jerk = FORESIGHT * limits.jerk;
  const gap = follow(error, changeVelocity(error, 0, { ...limits, jerk })).position;
  const slip = error.velocity + (error.acceleration * Math.abs(error.acceleration)) / (2 * jerk);
  const wanted = part.acceleration - DAMPING * rate * slip - (rate ** 2 / 3) * gap;
  const change = clamp(wanted, -limits.acceleration, limits.acceleration) - state.acceleration;
  return advance(state, clamp(3 * rate * change, -limits.jerk, limits.jerk), seconds);
}
