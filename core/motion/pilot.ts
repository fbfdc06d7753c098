import { clamp } from "../geometry/vector.js";
import type { Envelope } from "./envelope.js";
import { Probe } from "./probe.js";
import { type AxisState, advance, type Phase } from "./profile.js";

const STEP_SECONDS = 0.016;
/** A long, gentle braking is simulated in about this many steps. */
const BRAKING_STEPS = 24;
const MAX_STEPS = 5000;
const STEERING_JERK_SHARE = 0.7;

/** Why braking from a state is no good: it passes a limit, or the end of the envelope. */
export type BrakingFault = "limit" | "overshoot";

/** Simulates progress along a curved path, step by step, checking every step against the limits. */
export class Pilot {
  readonly phases: Phase[] = [];
  state: AxisState;
  private readonly envelope: Envelope;
  private index: number;
  private here: Probe;
  private ahead: Probe;

  constructor(envelope: Envelope, start: AxisState) {
    this.envelope = envelope;
    this.state = start;
    this.index = envelope.indexAt(start.position);
    this.here = this.probeAt(new Probe(envelope.pace), start.position);
    this.ahead = new Probe(envelope.pace);
  }

  /** Goes as fast as `goal` suggests, for `seconds` or until a step would pass a limit of the pilot's own envelope. */
  drive(goal: Envelope, seconds: number): void {
    for (let left = seconds; left > 1e-9 && this.state.position < this.envelope.end; ) {
      const step = this.stepSeconds(STEP_SECONDS);
      const acceleration = this.drivingAcceleration(goal, step);
      if (!this.steerTo(acceleration, step) && !(acceleration > 0 && this.steerTo(acceleration / 4, step))) return;
      left -= step;
    }
  }

  /** Brakes to rest, with `effort` (at most 1) of the deceleration that the envelope allows. */
  brake(effort: number): BrakingFault | undefined {
    const { envelope } = this;
    // A near miss is followed through, because its size tells when to brake instead.
    const farthest = 2 * envelope.end - envelope.stations[envelope.stations.length - 2].position;
    const fault = (): BrakingFault => (this.state.position > envelope.end ? "overshoot" : "limit");
    for (let steps = 0; steps < MAX_STEPS; steps++) {
      const { position, velocity: v, acceleration: a } = this.state;
      const resting = v === 0 && a === 0;
      if (position > (resting ? envelope.end : farthest)) return "overshoot";
      if (resting) return undefined;

      const brakeHere = envelope.read("brake", position, this.index) * effort;
      const step = this.stepSeconds(Math.max(STEP_SECONDS, v / brakeHere / BRAKING_STEPS));
      const speedLeft = v + (step * a) / 2;
      if (speedLeft <= 1e-6 * v) {
        if (!this.take((a * a) / (2 * v), (2 * v) / -a)) return fault();
        this.state = { position: this.state.position, velocity: 0, acceleration: 0 };
        continue;
      }
      // The deceleration after this step from which easing off at full jerk ends exactly at rest: a² = 2jv.
      const jerk = envelope.read("jerk", position, this.index) * effort;
      const easing = Math.sqrt(((jerk * step) / 2) ** 2 + 2 * jerk * speedLeft) - (jerk * step) / 2;
      const next = position + step * speedLeft;
      if (!this.steerTo(-Math.min(envelope.read("brake", next, this.indexAhead(next)) * effort, easing), step))
        return fault();
    }
    return "limit";
  }

  /** The most acceleration after this step from which the speed can still be kept under the ceiling ahead. */
  private drivingAcceleration(goal: Envelope, step: number): number {
    const { position, velocity: v, acceleration: a } = this.state;
    const next = position + step * (v + (step * a) / 2);
    const jerk = this.envelope.read("jerk", position, this.index) * STEERING_JERK_SHARE;
    const brake = this.envelope.read("brake", next);
    const excess = Math.max(v - goal.read("ceiling", position), 0);

    let most = goal.read("push", next);
    const horizon = 2 * step + (Math.max(a, 0) + brake) / jerk;
    for (let time = 1.5 * step; time <= horizon; time += Math.max(step, time / 5)) {
      const there = position + time * Math.max(v + (a * time) / 3, v / 2);
      const room = goal.read("ceiling", there) + excess - v - (step * a) / 2;
      // The new acceleration is held for one more step, which damps the approach, and then falls at `jerk`.
      const shed = (jerk * Math.max(time - 2 * step, 0) ** 2) / 2;
      most = Math.min(most, (room + shed) / (time - step / 2));
    }
    // A speed that must go is shed in the same damped way; shedding all of it would be a stop.
    const shedding = (speed: number): number => Math.sqrt((jerk * step) ** 2 + 2 * jerk * speed) - jerk * step;
    const overspeed = excess > 0 ? Math.max(excess + (step * (a - most)) / 2, 0) : 0;
    return Math.max(most - shedding(overspeed), -brake, -shedding(Math.max(v + (step * a) / 2, 0)));
  }

  /** No step is long enough to miss a station's worth of path. */
  private stepSeconds(longest: number): number {
    const { stations } = this.envelope;
    const { position, velocity, acceleration } = this.state;
    const from = stations[this.index];
    const to = stations[this.index + 1];
    let stride = to.position - from.position;
    const beyond =
      stations[this.index + 2]?.position > to.position ? stations[this.index + 2] : stations[this.index + 3];
    if (beyond) stride = Math.min(stride, beyond.position - position);
    return Math.min(
      longest,
      stride / velocity,
      Math.sqrt(stride / Math.abs(acceleration)),
      Math.cbrt(stride / from.jerk),
    );
  }

  /** Takes one step towards an acceleration, as far as the jerk limits along the step allow. */
  private steerTo(acceleration: number, seconds: number): boolean {
    const { velocity: v, acceleration: a } = this.state;
    const most = this.envelope.stations[this.index].jerk * 4;
    const start = this.here.jerkRange(v, a, 0);
    let jerk = clamp(clamp((acceleration - a) / seconds, -most, most), start.low, start.high);
    const rough = advance(this.state, jerk, seconds);
    const ahead = this.probeAt(this.ahead, rough.position);
    // The envelope is interpolated between stations, and can promise a little more than the path allows.
    const reach = ahead.accelerationRange(rough.velocity);
    const end = ahead.jerkRange(rough.velocity, a, seconds);
    jerk = clamp(clamp(jerk, (reach.low - a) / seconds, (reach.high - a) / seconds), start.low, start.high);
    this.atBoundaries(jerk, seconds, (probe, { velocity }, time) => {
      const { low, high } = probe.jerkRange(velocity, a, time);
      jerk = clamp(jerk, low, high);
      return true;
    });
    return this.take(clamp(jerk, end.low, end.high), seconds);
  }

  private take(jerk: number, seconds: number): boolean {
    const from = this.state;
    const to = advance(from, jerk, seconds);
    const middle = advance(from, jerk, seconds / 2);
    const allows = (probe: Probe, { velocity, acceleration }: AxisState): boolean =>
      probe.allows(velocity, acceleration, jerk);
    const holds =
      seconds > 0 &&
      to.velocity >= -1e-9 * from.velocity &&
      middle.velocity >= 0 &&
      allows(this.here, from) &&
      this.atBoundaries(jerk, seconds, allows) &&
      allows(this.probeAt(this.ahead, middle.position), middle) &&
      allows(this.probeAt(this.ahead, to.position), to);
    if (!holds) return false;
    this.phases.push({ seconds, jerk });
    this.state = to;
    this.index = this.indexAhead(to.position);
    const { here } = this;
    this.here = this.ahead;
    this.ahead = here;
    return true;
  }

  /** The path's third derivative steps between spans and peaks at a blend's ends, so both sides of each are visited. */
  private atBoundaries(
    jerk: number,
    seconds: number,
    visit: (probe: Probe, state: AxisState, time: number) => boolean,
  ): boolean {
    const { stations } = this.envelope;
    const from = this.state;
    const end = advance(from, jerk, seconds).position;
    for (let i = this.index + 1; i < stations.length && stations[i].position <= end; i++) {
      const { span, cell, position } = stations[i];
      if (position !== span.start && position !== span.end) continue;
      let time = (seconds * (position - from.position)) / (end - from.position);
      const guess = advance(from, jerk, time);
      // One Newton step finds the moment closely enough.
      time = clamp(time + ((position - guess.position) / guess.velocity || 0), 0, seconds);
      if (!visit(this.ahead.moveTo(span, cell, position), advance(from, jerk, time), time)) return false;
    }
    return true;
  }

  private indexAhead(position: number): number {
    const { stations } = this.envelope;
    let { index } = this;
    while (index < stations.length - 2 && stations[index + 1].position <= position) index++;
    return index;
  }

  private probeAt(probe: Probe, position: number): Probe {
    const { span, cell } = this.envelope.stations[this.indexAhead(position)];
    return probe.moveTo(span, cell, Math.min(position, this.envelope.end));
  }
}
