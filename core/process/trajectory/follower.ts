import { type AxisState, advance, changeVelocity, duration, type Phase } from "../../motion/profile.js";
import type { Curve } from "./curve.js";
import type { Demands, Shares } from "./demands.js";
import { atRatio, type Schedule } from "./schedule.js";

/** No pace up to 1 can pass a velocity limit, and a needless refusal would delay a stop. */
const ALL: Shares = { velocity: Number.POSITIVE_INFINITY, acceleration: 0.985, jerk: 0.985 };
/** Seconds for a change of the whole pace, quickest first. */
const RAMPS = Array.from({ length: 26 }, (_, i) => 0.08 * 1.25 ** i);
const CHECK_SECONDS = 0.008;
const MOST_CHECKS = 400;

/**
 * Runs through a schedule at a pace from 0 to 1. Any steady pace holds the limits, and a change of pace is begun only
 * once it has been checked against them, so a pause, a stop or a lowered ratio never breaks one.
 */
export class Follower {
  private readonly schedule: Schedule;
  private readonly curve: Curve;
  private readonly demands: Demands;
  /** Its position is the schedule's time, and its velocity the pace. */
  private state: AxisState = { position: 0, velocity: 0, acceleration: 0 };
  private plan: Phase[] = [];
  /** The pace in which the plan ends. */
  private aim = 0;

  constructor(schedule: Schedule, curve: Curve, demands: Demands) {
    this.schedule = schedule;
    this.curve = curve;
    this.demands = demands;
  }

  get isOver(): boolean {
    return this.state.position >= this.schedule.seconds;
  }

  get atRest(): boolean {
    return this.isOver || (this.aim === 0 && this.plan.length === 0);
  }

  get seconds(): number {
    return Math.min(this.state.position, this.schedule.seconds);
  }

  /** On the course. */
  get place(): number {
    return this.schedule.places.value(this.seconds / this.schedule.stepSeconds);
  }

  /** `ratio` is the global speed ratio as a fraction, or 0 to brake. */
  step(seconds: number, ratio: number): void {
    const wanted = Math.min(ratio / this.schedule.ratio, 1);
    if (this.state.position === 0) {
      // The schedule itself starts at rest.
      this.aim = wanted;
      this.state = { ...this.state, velocity: wanted };
    } else if (wanted !== this.aim || (wanted === 0 && this.plan.length > 0)) this.replan(wanted);

    let left = seconds;
    while (left > 0 && this.plan.length > 0) {
      const { seconds: length, jerk } = this.plan[0];
      this.state = advance(this.state, jerk, Math.min(length, left));
      if (left < length) this.plan[0] = { seconds: length - left, jerk };
      else this.plan.shift();
      left -= length;
    }
    if (this.plan.length === 0)
      this.state = {
        position: this.state.position + this.aim * Math.max(left, 0),
        velocity: this.aim,
        acceleration: 0,
      };
  }

  /** Where nothing passes, the present plan goes on and the next tick tries again. */
  private replan(wanted: number): void {
    const { state, schedule } = this;
    const longest = wanted === this.aim ? 0.9 * duration(this.plan) : Number.POSITIVE_INFINITY;
    const shares = atRatio(ALL, schedule.ratio * (wanted >= state.velocity && wanted > 0 ? wanted : 1));
    for (const ramp of RAMPS) {
      const plan = changeVelocity(state, wanted, { velocity: 1, acceleration: 1 / ramp, jerk: 2.5 / ramp ** 2 });
      if (duration(plan) > longest) return;
      if (!this.holds(plan, shares)) continue;
      this.plan = plan;
      this.aim = wanted;
      return;
    }
  }

  private holds(plan: readonly Phase[], shares: Shares): boolean {
    const gap = Math.max(CHECK_SECONDS, duration(plan) / MOST_CHECKS);
    let { state } = this;
    for (const { seconds, jerk } of plan) {
      const steps = Math.ceil(seconds / gap);
      for (let step = 0; step < steps; step++) {
        const next = advance(state, jerk, seconds / steps);
        if (next.velocity < -1e-9 || next.velocity > 1 + 1e-9 || !this.holdsBetween(state, next, jerk, shares))
          return false;
        state = next;
      }
    }
    return true;
  }

  private holdsBetween(from: AxisState, to: AxisState, jerk: number, shares: Shares): boolean {
    const { places, stepSeconds } = this.schedule;
    const [start, end] = [from, to].map(({ position }) => Math.min(position / stepSeconds, places.segments));
    const largest = (order: number): number =>
      Math.max(Math.abs(places.value(start, 0, order)), Math.abs(places.value(end, 0, order))) / stepSeconds ** order;
    const [slope, bend, twist] = [largest(1), largest(2), largest(3)];
    const pace = Math.max(from.velocity, to.velocity);
    const change = Math.max(Math.abs(from.acceleration), Math.abs(to.acceleration));
    const push = bend * pace ** 2 + slope * change;
    const surge = twist * pace ** 3 + 3 * bend * pace * change + slope * Math.abs(jerk);
    const last = this.curve.segmentAt(places.value(end));
    for (let segment = this.curve.segmentAt(places.value(start)); segment <= last; segment++)
      if (this.demands.excess(segment, slope * pace, push, surge, shares) > 1) return false;
    return true;
  }
}
