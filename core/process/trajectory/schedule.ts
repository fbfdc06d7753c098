/**
 * Times a stretch of a curve from rest to rest. Rates are lowered to what each bend allows and joined by ramps, and the
 * resulting motion is averaged over a short time, which bounds its jerk. That is then checked, and slowed where it fails.
 */
import { RobotError } from "../../errors.js";
import { clamp } from "../../geometry/vector.js";
import type { Task } from "../../motion/spline.js";
import { each, LIGHT } from "./chores.js";
import { Curve } from "./curve.js";
import type { Demands, Shares } from "./demands.js";

const STEP_SECONDS = 0.02;
const AVERAGED_STEPS = 8;
const RAMP_SECONDS = AVERAGED_STEPS * STEP_SECONDS;
/** Averaging mixes rates from this far to either side. */
const MIXING_SECONDS = 0.65 * RAMP_SECONDS;
const MOST_ROUNDS = 24;
const LONGEST_HOURS = 4;

/** Of the limits: what a bend may use at a steady rate, what ramps may add up to, and what the check passes. */
const STEADY: Shares = { velocity: 0.98, acceleration: 0.7, jerk: 0.65 };
const RAMPING: Shares = { velocity: 1, acceleration: 0.8, jerk: 0.75 };
/** The rest is kept for a pause or a stop. */
const CHECKED: Shares = { velocity: 0.995, acceleration: 0.88, jerk: 0.85 };

/** `ratio` is the global speed ratio as a fraction. */
export function atRatio({ velocity, acceleration, jerk }: Shares, ratio: number): Shares {
  return { velocity: velocity * ratio, acceleration: acceleration * ratio, jerk };
}

export interface Schedule {
  /** The place on the course, against steps of time. */
  readonly places: Curve;
  readonly stepSeconds: number;
  readonly seconds: number;
  /** What it would take without limits. */
  readonly wantedSeconds: number;
  readonly ratio: number;
}

export interface Stretch {
  readonly demands: Demands;
  /** Segments per second that are wanted in each segment, once multiplied by `factor`. */
  readonly rates: Float64Array;
  readonly factor: number;
  readonly from: number;
  readonly to: number;
}

class Timer {
  private readonly stretch: Stretch;
  private readonly ratio: number;
  private readonly first: number;
  private readonly count: number;
  /** These two are by segment, counted from `first`. */
  private readonly ceilings: Float64Array;
  private readonly pushShares: Float64Array;
  /** At the start of each segment, and at the end of the last. */
  private readonly nodeRates: Float64Array;

  constructor(stretch: Stretch, ratio: number) {
    this.stretch = stretch;
    this.ratio = ratio;
    this.first = Math.floor(stretch.from);
    this.count = Math.ceil(stretch.to) - this.first;
    this.ceilings = new Float64Array(this.count);
    this.pushShares = new Float64Array(this.count);
    this.nodeRates = new Float64Array(this.count + 1);
  }

  *time(): Task<Schedule> {
    const { stretch, first, count, ceilings, ratio } = this;
    const steady = atRatio(STEADY, ratio);
    let wantedSeconds = 0;
    yield* each(count, LIGHT, (i) => {
      ceilings[i] = stretch.rates[first + i] * stretch.factor;
      wantedSeconds += this.widthOf(i) / ceilings[i];
      this.pushShares[i] = 1;
    });
    yield* each(count, LIGHT / 4, (i) => {
      const { demands } = stretch;
      const most = Math.min(demands.ceiling(first + i, steady), STEADY.velocity * demands.topRates[first + i]);
      if (most < stretch.rates[first + i] * stretch.factor) this.lowerAround(i, most);
    });
    for (let round = 1; ; round++) {
      const places = yield* this.averaged(yield* this.ramped());
      const excess = yield* this.checkAndLower(places);
      if (excess > 1 && round < MOST_ROUNDS) continue;
      // Slowing all of it evenly always holds the limits.
      const stepSeconds = STEP_SECONDS * excess;
      return { places, stepSeconds, seconds: places.segments * stepSeconds, wantedSeconds, ratio };
    }
  }

  private placeOf(node: number): number {
    return clamp(this.first + node, this.stretch.from, this.stretch.to);
  }

  private widthOf(segment: number): number {
    return this.placeOf(segment + 1) - this.placeOf(segment);
  }

  private lowerAround(segment: number, rate: number): void {
    const { ceilings, count } = this;
    const reach = Math.ceil(rate * MIXING_SECONDS);
    const last = Math.min(segment + reach, count - 1);
    for (let i = Math.max(segment - reach, 0); i <= last; i++) ceilings[i] = Math.min(ceilings[i], rate);
  }

  /** Sets the nodes' rates, and returns the seconds that they take. */
  private *ramped(): Task<number> {
    const { count, first, ceilings, nodeRates, pushShares, stretch } = this;
    const ramping = atRatio(RAMPING, this.ratio);
    const pushAt = (i: number, rate: number): number =>
      pushShares[i] *
      Math.min(stretch.demands.push(first + i, rate, RAMP_SECONDS, ramping), ceilings[i] / RAMP_SECONDS);
    const reachable = (i: number, rate: number): number => {
      const after = (push: number): number => Math.sqrt(rate * rate + 2 * push * this.widthOf(i));
      return after(pushAt(i, Math.min(after(pushAt(i, rate)), ceilings[i])));
    };
    // The ends are not quite at rest, so that a single segment takes a finite time. Averaging makes them so.
    const crawl = (i: number): number => Math.min(ceilings[i], pushAt(i, 0) * STEP_SECONDS);
    nodeRates[0] = crawl(0);
    yield* each(count, LIGHT, (i) => {
      const ahead = i + 1 < count ? ceilings[i + 1] : crawl(i);
      nodeRates[i + 1] = Math.min(ceilings[i], ahead, reachable(i, nodeRates[i]));
    });
    let seconds = 0;
    yield* each(count, LIGHT, (fromEnd) => {
      const i = count - 1 - fromEnd;
      nodeRates[i] = Math.min(nodeRates[i], reachable(i, nodeRates[i + 1]));
      seconds += this.secondsIn(i);
    });
    if (seconds <= LONGEST_HOURS * 3600) return seconds;
    throw new RobotError(
      "SIZE_LIMIT",
      `One loop would take more than ${LONGEST_HOURS} hours. Play it faster, or trim it.`,
    );
  }

  private secondsIn(segment: number): number {
    return (2 * this.widthOf(segment)) / (this.nodeRates[segment] + this.nodeRates[segment + 1]);
  }

  private *averaged(seconds: number): Task<Curve> {
    const { count, nodeRates } = this;
    const { from, to } = this.stretch;
    // Three equal control points at each end put it at rest there.
    const points = new Float64Array(Math.ceil(seconds / STEP_SECONDS) + AVERAGED_STEPS + 4);
    const recent = new Float64Array(AVERAGED_STEPS).fill(from);
    let segment = 0;
    let enteredAt = 0;
    yield* each(points.length, LIGHT, (step) => {
      const now = Math.max(step - 2, 0) * STEP_SECONDS;
      while (segment < count && now >= enteredAt + this.secondsIn(segment)) enteredAt += this.secondsIn(segment++);
      let place = to;
      if (segment < count) {
        const time = now - enteredAt;
        const push = (nodeRates[segment + 1] - nodeRates[segment]) / this.secondsIn(segment);
        place = this.placeOf(segment) + time * (nodeRates[segment] + (push * time) / 2);
      }
      recent[step % AVERAGED_STEPS] = place;
      let behind = 0;
      for (let k = 0; k < AVERAGED_STEPS; k++) behind += place - recent[k];
      points[step] = place - behind / AVERAGED_STEPS;
    });
    return new Curve(points, 1);
  }

  /** Returns the largest excess. */
  private *checkAndLower(places: Curve): Task<number> {
    const { first, count, pushShares, stretch } = this;
    const { points } = places;
    const checked = atRatio(CHECKED, this.ratio);
    const segmentAt = (place: number): number => clamp(Math.floor(place) - first, 0, count - 1);
    let worst = 1;
    let easedTo = -1;
    yield* each(places.segments, LIGHT / 2, (step) => {
      const a = points[step + 1] - points[step];
      const b = points[step + 2] - points[step + 1];
      const c = points[step + 3] - points[step + 2];
      const rate = Math.max((a + b) / 2, b, (b + c) / 2) / STEP_SECONDS;
      const push = Math.max(Math.abs(b - a), Math.abs(c - b)) / STEP_SECONDS ** 2;
      const surge = Math.abs(c - 2 * b + a) / STEP_SECONDS ** 3;
      const last = segmentAt(places.value(step + 1));
      for (let i = segmentAt(places.value(step)); i <= last; i++) {
        const inZone = rate / stretch.demands.topRates[first + i];
        const excess = Math.max(stretch.demands.excess(first + i, rate, push, surge, checked), inZone);
        if (excess <= 1) continue;
        worst = Math.max(worst, excess);
        // Gentler ramps are the cheaper cure, and a lower ceiling the one for a rate that is too high by itself.
        const until = segmentAt(points[Math.min(step + AVERAGED_STEPS, points.length - 1)]);
        for (let k = Math.max(segmentAt(points[Math.max(step - AVERAGED_STEPS, 0)]), easedTo + 1); k <= until; k++)
          pushShares[k] *= 0.7;
        easedTo = Math.max(easedTo, until);
        const alone = Math.max(stretch.demands.excess(first + i, 1.003 * rate, 0, 0, checked), inZone);
        if (alone > 1) this.lowerAround(i, 0.97 * Math.min(rate / alone, this.ceilings[i]));
      }
    });
    return worst;
  }
}

export function scheduleOf(stretch: Stretch, ratio: number): Task<Schedule> {
  return new Timer(stretch, ratio).time();
}
