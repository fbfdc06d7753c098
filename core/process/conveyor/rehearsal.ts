/** Plans by playing a motion through beside a belt that keeps its present speed. All of it happens between ticks. */
import { Jacobian } from "../../arm/jacobian.js";
import { type AxisLimits, type AxisState, advance } from "../../motion/profile.js";
import type { Task } from "../../motion/spline.js";
import type { ToolCurve } from "../../motion/tool-curve.js";
import {
  type Carriage,
  continued,
  frameMotion,
  isSteady,
  type RideLeg,
  type Rig,
  SHARE,
  solve,
  stepped,
} from "./carriage.js";
import { STANDING } from "./conveyor.js";
import { Glide } from "./glide.js";
import { axisLimits, type ChannelLimits, limitUse, partOf, ratesAlong } from "./limit-use.js";
import { Lookout, OUT_OF_REACH, TOO_FAST, type Trouble } from "./lookout.js";

const STEP_SECONDS = { moving: 0.016, following: 0.064 };
/** The differences of so many steps still reach back to before the rehearsal. */
const UNSETTLED_STEPS = 3;
/** By which the motion may begin later than it was planned. */
const PLANNING_SECONDS = 0.04;
/** A rehearsal keeps this far within the limits and the slow zones, for a belt that does not keep its speed. */
const ALLOWED = { velocity: 0.75, acceleration: 0.62, jerk: 0.62, slow: 0.9 };
const MOST_ATTEMPTS = { entry: 30, move: 8 };
const SECONDS = { shortestEntry: 0.3, longestEntry: 20, longestMove: 60 };
/** Of the window's length, by which a meeting is put off when something is in its way. */
const POSTPONEMENT = 1 / 12;
const RATE_SAMPLES = [0, 1 / 3, 2 / 3, 1];
/** Of a quintic from rest to rest, over a unit of length in a unit of time. */
const QUINTIC_PEAK = { velocity: 1.875, acceleration: 5.774, jerk: 60 };

const TOO_LONG: Trouble = {
  kind: "window",
  code: "INVALID_INPUT",
  reason: `it would take over ${SECONDS.longestMove} s, the limit on a belt`,
};

interface Verdict {
  /** How many times as long the motion must take. */
  readonly stretch: number;
  readonly trouble?: Trouble;
}

/** A belt that creeps is planned for as one that stands. */
export function steadied({ position, velocity }: AxisState): AxisState {
  const speed = Math.abs(velocity) < STANDING ? 0 : velocity;
  return { position: position + speed * PLANNING_SECONDS, velocity: speed, acceleration: 0 };
}

/** `start` has a steady follower, if any. It goes on following for `staySeconds` at the end. */
function* rehearse(rig: Rig, start: Carriage, staySeconds = 0): Task<Verdict> {
  const lookout = new Lookout(rig.rules, ALLOWED.slow);
  let carriage = start;
  let stretch = 0;
  for (let step = 0, stayed = 0; !isSteady(carriage) || stayed < staySeconds; step++) {
    yield;
    const isStaying = isSteady(carriage);
    const seconds = isStaying ? STEP_SECONDS.following : STEP_SECONDS.moving;
    if (isStaying) stayed += carriage.follower?.velocity ? seconds : staySeconds;
    else if (step * seconds > SECONDS.longestMove) return { stretch, trouble: TOO_LONG };
    const lead = carriage.follower && { part: carriage.follower, smoothing: Number.POSITIVE_INFINITY };
    const next = stepped(rig, continued(carriage), seconds, lead);
    if (!next) return { stretch, trouble: OUT_OF_REACH };
    const use = limitUse(next.motion, rig.limits);
    if (isStaying && use.velocity > ALLOWED.velocity) return { stretch, trouble: TOO_FAST };
    // Braking along the belt has its own share, which no stretch would alter.
    const isPlanned = next.follower ? !isStaying : !next.progress.isDone;
    if (isPlanned && step >= UNSETTLED_STEPS) {
      const room = next.follower ? 0 : SHARE.beside;
      stretch = Math.max(
        stretch,
        use.velocity / ALLOWED.velocity,
        Math.sqrt(use.acceleration / (ALLOWED.acceleration + room)),
        Math.cbrt(use.jerk / (ALLOWED.jerk + room)),
      );
    }
    const trouble = step >= UNSETTLED_STEPS ? lookout.troubleAhead(rig, next) : undefined;
    if (trouble) return { stretch, trouble };
    carriage = next;
  }
  return { stretch };
}

/** A leg with the pace that its share of the limits allows where the arm is now. `own` are the limits of its move. */
export function* pacedLeg(
  rig: Rig,
  carriage: Carriage,
  { curve, anchor, before }: { curve: ToolCurve; anchor: number; before: number },
  own: ChannelLimits = rig.limits,
): Task<RideLeg> {
  const rates: number[][] = [];
  let { joints } = carriage.motion;
  for (const part of RATE_SAMPLES) {
    const point = curve.at(part * curve.length);
    joints = solve(rig, point, joints) ?? joints;
    rates.push(ratesAlong(new Jacobian(rig.model, joints, rig.tool), point.slope));
    yield;
  }
  const brakes = partOf(axisLimits(rates, rig.limits), SHARE.leg);
  const wanted = axisLimits(rates, own);
  const pace = {
    velocity: Math.min(brakes.velocity, wanted.velocity),
    acceleration: Math.min(brakes.acceleration, wanted.acceleration),
    jerk: brakes.jerk,
  };
  return { curve, anchor, before, pace, brakes };
}

function stretched({ velocity, acceleration, jerk }: AxisLimits, by: number): AxisLimits {
  return { velocity: velocity / by, acceleration: acceleration / by ** 2, jerk: jerk / by ** 3 };
}

/** The legs that `start` has ahead, slowed as far as they need. */
export function* fitLegs(rig: Rig, start: Carriage): Task<readonly RideLeg[] | Trouble> {
  const follower = start.follower && steadied(start.follower);
  let { ahead } = start;
  let cause = TOO_FAST;
  for (let attempt = 0; attempt < MOST_ATTEMPTS.move; attempt++) {
    const { stretch, trouble } = yield* rehearse(rig, { ...start, follower, ahead });
    if (!trouble && stretch <= 1) return ahead;
    if (trouble && trouble.kind !== "speed" && stretch <= 1) return cause === TOO_FAST ? trouble : cause;
    if (trouble?.kind === "speed") {
      // In a slow zone, gentler braking would only reach it sooner.
      cause = trouble;
      ahead = ahead.map((leg) => ({ ...leg, pace: { ...stretched(leg.pace, 1.3), velocity: slowerThan(leg) } }));
      continue;
    }
    const by = 1.05 * Math.min(stretch, 2);
    ahead = ahead.map((leg) => ({ ...leg, pace: stretched(leg.pace, by), brakes: stretched(leg.brakes, by) }));
  }
  return cause;
}

/** A short leg never reaches the speed of its pace, so lowering that alone might change nothing. */
function slowerThan({ pace, curve }: RideLeg): number {
  return 0.7 * Math.min(pace.velocity, Math.sqrt(pace.acceleration * curve.length));
}

/** Sets off from rest, to be in step with the part after `seconds`, and at `progress` along its leg. */
export function entering(resting: Carriage, part: AxisState, seconds: number, progress: number): Carriage {
  const gap = frameMotion(resting).position - part.position;
  const behind = { position: gap, velocity: -part.velocity, acceleration: -part.acceleration };
  return {
    ...resting,
    follower: part,
    along: Glide.timed(behind, 0, seconds),
    progress:
      progress === resting.progress.end ? resting.progress : Glide.timed(resting.progress.state, progress, seconds),
  };
}

export interface Meeting {
  /** That the entry takes. */
  readonly seconds: number;
  /** The part's X before which the two must not meet. */
  readonly notBefore: number;
}

export interface Entry {
  /** Along the leg, at the meeting. */
  readonly progress: number;
  readonly staySeconds: number;
  /** What an earlier search has found, or only where it may begin. */
  readonly from: Partial<Meeting> & Pick<Meeting, "notBefore">;
  /** The arm cannot wait for a later meeting. */
  readonly setsOffNow?: boolean;
}

function shortestEntry({ leg, progress, belt }: Carriage, entry: Entry, speed: number): number {
  const length = entry.progress - progress.end;
  return Math.max(
    SECONDS.shortestEntry,
    speed / (SHARE.leg * belt.limits.acceleration),
    (QUINTIC_PEAK.velocity * length) / leg.pace.velocity,
    Math.sqrt((QUINTIC_PEAK.acceleration * length) / leg.pace.acceleration),
    Math.cbrt((QUINTIC_PEAK.jerk * length) / leg.pace.jerk),
  );
}

/** The soonest meeting with a part that is `steadied`. The arm may have to wait before it sets off for that. */
export function* findMeeting(rig: Rig, resting: Carriage, part: AxisState, entry: Entry): Task<Meeting | Trouble> {
  const { velocity } = part;
  let { notBefore, seconds = shortestEntry(resting, entry, Math.abs(velocity)) } = entry.from;
  let cause: Trouble | undefined;
  for (let attempt = 0; attempt < MOST_ATTEMPTS.entry && seconds < SECONDS.longestEntry; attempt++) {
    const departure = { ...part, position: Math.max(part.position, notBefore - velocity * seconds) };
    const start = entering({ ...resting, ahead: [], leaves: false }, departure, seconds, entry.progress);
    const { stretch, trouble } = yield* rehearse(rig, start, entry.staySeconds);
    if (!trouble && stretch <= 1) return { seconds, notBefore };
    if (trouble?.kind === "window") return cause ?? trouble;
    if (stretch > 1) {
      if (beltIsTooFast(start)) cause ??= TOO_FAST;
      seconds *= 1.06 * Math.min(stretch, 2);
      continue;
    }
    cause ??= trouble;
    const [from, to] = rig.window;
    const mayWait = velocity > 0 && !entry.setsOffNow;
    if (mayWait) notBefore = advance(departure, 0, seconds).position + POSTPONEMENT * (to - from);
    seconds *= trouble?.kind === "speed" || !mayWait ? 1.25 : 1;
  }
  return cause ?? TOO_FAST;
}

function beltIsTooFast({ follower, belt }: Carriage): boolean {
  return Math.abs(follower?.velocity ?? 0) > ALLOWED.velocity * belt.limits.velocity;
}
