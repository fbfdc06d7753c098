import { RobotError } from "../errors.js";
import { Envelope } from "./envelope.js";
import type { Leg } from "./leg.js";
import { type BrakingFault, Pilot } from "./pilot.js";
import { type Pace, Probe } from "./probe.js";
import {
  type AxisLimits,
  type AxisState,
  advance,
  changeVelocity,
  duration,
  follow,
  type Phase,
  planProfile,
  truncate,
} from "./profile.js";
import { type Join, Track } from "./track.js";

/** How much driving is planned at once. */
const DRIVE_SECONDS = 0.096;
/** Full braking can pass a limit in a bend ahead where gentler braking does not. */
const GENTLE_BRAKING = 0.4;
const COARSE_BISECTIONS = 3;
const MAX_BISECTIONS = 48;
/** Path length; a plan that ends this near a stop has arrived. */
const ARRIVAL_TOLERANCE = 1e-6;

const NEVER = Number.POSITIVE_INFINITY;

/** A pause brakes within the move's own acceleration rate; a stop ignores that rate. */
export type Hold = "pause" | "stop";

/**
 * Progress along a track, in time.
 *
 * There is always a plan that has been checked against the limits and ends at rest on the track. It gives way only to
 * another such plan, so whatever changes, and whenever, the limits hold and the arm can stop.
 */
export class Progress {
  readonly track = new Track();
  state: AxisState = { position: 0, velocity: 0, acceleration: 0 };
  private plan: Phase[] = [];
  /** Where the plan comes to rest. */
  private planEnd = 0;
  /** Seconds until the plan starts to brake, only because nothing further has been planned. */
  private driveLeft = 0;
  private hold: Hold | undefined;
  private ratio: number;
  /** After the ratio is lowered, the old limits stay in force until the arm is within the new ones. */
  private ratioInForce: number;
  private envelopes: Envelope[] = [];

  /** `ratio` is the global speed ratio as a fraction. */
  constructor(ratio: number) {
    this.ratio = ratio;
    this.ratioInForce = ratio;
  }

  get atRest(): boolean {
    return this.plan.length === 0;
  }

  /** How far ahead the path must be known for the arm not to slow down for want of it. */
  get lookAhead(): number {
    if (this.atRest) return 0;
    const { position, velocity } = this.state;
    return Math.min(2 * (this.planEnd - position), 2 * velocity) + velocity / 4;
  }

  setRatio(ratio: number): void {
    if (ratio === this.ratio) return;
    this.ratio = ratio;
    this.ratioInForce = this.atRest ? ratio : Math.max(ratio, this.ratioInForce);
    this.reconsider();
  }

  setHold(hold: Hold | undefined): void {
    if (hold === this.hold) return;
    this.hold = hold;
    this.reconsider();
  }

  /** Adds legs to the track. If the arm is already too near the corner to blend, it will stop there instead. */
  extend(legs: readonly { leg: Leg; join: Join }[]): void {
    const [first, ...rest] = legs;
    const corner = this.track.end;
    if (typeof first.join !== "string" && this.state.position <= corner - first.join.reach) {
      const blendStart = corner - first.join.reach;
      const undo = this.track.append(legs);
      this.envelopes = this.envelopes.filter((envelope) => envelope.end <= blendStart);
      if (this.planEnd <= blendStart || this.brakeNow({ ratio: this.ratioInForce, stopping: this.hold === "stop" }))
        return;
      undo();
      this.envelopes = [];
    }
    this.track.append([{ leg: first.leg, join: "stop" }, ...rest]);
  }

  /** Makes sure that the next `seconds` are planned. `step` does it too, but this can be called between ticks. */
  prepare(seconds: number): void {
    if (this.state.position >= this.track.end) return;
    if (this.ratioInForce > this.ratio && !this.hold && this.brakeNow({ ratio: this.ratio, stopping: false })) {
      this.ratioInForce = this.ratio;
    }
    if (this.driveLeft >= seconds) return;
    if (this.hold) this.planHold();
    else if (!this.planStraight()) this.planCurved(seconds);
  }

  step(seconds: number): void {
    this.prepare(seconds);
    this.driveLeft -= seconds;
    for (let left = seconds; left > 0 && this.plan.length > 0; ) {
      const { seconds: length, jerk } = this.plan[0];
      const taken = Math.min(length, left);
      this.state = advance(this.state, jerk, taken);
      if (taken < length - 1e-12) this.plan[0] = { seconds: length - taken, jerk };
      else this.plan.shift();
      left -= taken;
    }
    if (this.atRest) {
      this.state = { position: this.planEnd, velocity: 0, acceleration: 0 };
      this.ratioInForce = this.ratio;
      this.reconsider();
    } else if (this.state.position > this.planEnd) {
      this.state = { ...this.state, position: this.planEnd };
    }
    this.track.forgetBefore(this.state.position);
  }

  private reconsider(): void {
    this.driveLeft = 0;
    this.envelopes = [];
  }

  /** `stop` is the next place where the arm must rest. */
  private adopt(plan: Phase[], driveSeconds: number, stop: number): void {
    const { position } = follow(this.state, plan);
    const arrives = stop - position <= this.tolerance();
    this.plan = plan;
    this.planEnd = arrives ? stop : position;
    this.driveLeft = arrives ? NEVER : driveSeconds;
  }

  /** Positions lose digits on a chain of blends that runs for days. */
  private tolerance(): number {
    return Math.max(ARRIVAL_TOLERANCE, this.state.position * 1e-14);
  }

  private envelope(pace: Pace): Envelope {
    const { position } = this.state;
    this.envelopes = this.envelopes.filter((old) => old.complete || old.indexAt(position) < old.stations.length / 3);
    let envelope = this.envelopes.find((old) => old.pace.ratio === pace.ratio && old.pace.stopping === pace.stopping);
    if (!envelope) {
      envelope = new Envelope(this.track, this.state, pace);
      this.envelopes.push(envelope);
    }
    return envelope;
  }

  /** What is left, if that is one straight line in joint space, along which the limits do not vary. */
  private straightRun(pace: Pace): { limits: AxisLimits; stop: number } | undefined {
    const span = this.track.spanAt(this.state.position);
    if (span.kind !== "joint" || !span.stopsAtEnd) return undefined;
    return { limits: new Probe(pace).moveTo(span, span.cells[0], span.origin).straightLimits(), stop: span.end };
  }

  /** `restsAt` is where full braking ends, if it could be followed to rest. */
  private braking(envelope: Envelope, from: AxisState): { plan: Phase[] | BrakingFault; restsAt?: number } {
    const pilot = new Pilot(envelope, from);
    const fault = pilot.brake(1);
    if (fault !== "limit") {
      return { plan: fault ?? pilot.phases, restsAt: pilot.state.velocity === 0 ? pilot.state.position : undefined };
    }
    const gentle = new Pilot(envelope, from);
    return { plan: gentle.brake(GENTLE_BRAKING) ? fault : gentle.phases };
  }

  /** Makes braking at once the plan, if that holds the limits of `pace` and takes at most `longest` seconds. */
  private brakeNow(pace: Pace, longest = NEVER): boolean {
    const { state } = this;
    const straight = this.straightRun(pace);
    let plan: Phase[] | BrakingFault;
    let stop: number;
    if (straight) {
      const { limits } = straight;
      plan = changeVelocity(state, 0, limits);
      stop = straight.stop;
      const within =
        state.velocity <= limits.velocity * (1 + 1e-9) && Math.abs(state.acceleration) <= limits.acceleration * 1.005;
      if (!within || follow(state, plan).position > stop + this.tolerance()) return false;
    } else {
      const envelope = this.envelope(pace);
      plan = this.braking(envelope, state).plan;
      stop = envelope.complete ? envelope.end : NEVER;
    }
    if (typeof plan === "string" || duration(plan) > longest) return false;
    this.adopt(plan, 0, stop);
    return true;
  }

  /** Where no quicker way to rest is found, the present plan goes on and the next tick tries again. */
  private planHold(): void {
    if (this.atRest) return;
    const pace = { ratio: this.ratioInForce, stopping: this.hold === "stop" };
    const longest = duration(this.plan);
    if (this.brakeNow(pace, longest) || (pace.stopping && this.brakeNow({ ...pace, stopping: false }, longest))) {
      this.driveLeft = DRIVE_SECONDS;
    }
  }

  private planStraight(): boolean {
    const wanted = this.straightRun({ ratio: this.ratio, stopping: false });
    if (!wanted) return false;
    const { state } = this;
    const { limits, stop } = wanted;
    const target = { position: stop, velocity: 0 };
    const inForce = { ...limits, acceleration: (limits.acceleration * this.ratioInForce) / this.ratio };

    // Slowing down to a lowered ratio uses the old deceleration: at the new one it could take the whole move.
    const slowing = state.velocity > limits.velocity ? changeVelocity(state, limits.velocity, inForce) : [];
    const onward = planProfile(follow(state, slowing), target, limits);
    const plan = onward ? [...slowing, ...onward] : planProfile(state, target, inForce);
    if (plan) this.adopt(plan, NEVER, stop);
    return true;
  }

  /** Drives on for as long as braking afterwards still holds the limits and ends by the next stop. */
  private planCurved(tickSeconds: number): void {
    const { state } = this;
    const envelope = this.envelope({ ratio: this.ratioInForce, stopping: false });
    const stop = envelope.complete ? envelope.end : NEVER;
    const pilot = new Pilot(envelope, state);
    pilot.drive(this.envelope({ ratio: this.ratio, stopping: false }), Math.max(DRIVE_SECONDS, tickSeconds));

    let good = 0;
    let bad = duration(pilot.phases);
    let seconds = bad;
    let previous: { seconds: number; miss: number } | undefined;
    for (let attempt = 0; attempt < MAX_BISECTIONS && good < bad; attempt++) {
      const driving = truncate(pilot.phases, seconds);
      const { plan, restsAt } = this.braking(envelope, follow(state, driving));
      if (typeof plan === "string") {
        bad = seconds;
        // Only the moment to brake for a stop has to be found exactly.
        const exact = plan === "overshoot" && envelope.complete;
        if (!exact && attempt >= COARSE_BISECTIONS && !this.atRest) return;
      } else {
        this.adopt([...driving, ...plan], seconds, stop);
        if (this.driveLeft === NEVER) return;
        good = seconds;
      }
      // The secant method, aimed just short of the stop; bisection wherever that leaves the bracket.
      const miss = (restsAt ?? Number.NaN) - (stop - this.tolerance() / 2);
      const secant = previous ? seconds - (miss * (seconds - previous.seconds)) / (miss - previous.miss) : Number.NaN;
      if (Number.isFinite(miss)) previous = { seconds, miss };
      seconds = secant > good && secant < bad ? secant : (good + bad) / 2;
    }
    if (this.atRest)
      throw new RobotError("INTERNAL", "No motion within the limits was found along the path. Please report it.");
  }
}
