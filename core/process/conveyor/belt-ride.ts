import type { Joints } from "../../arm/models.js";
import type { OutputChange } from "../../controller/commands.js";
import { isSettled } from "../../controller/driver.js";
import type { FeatureHost } from "../../controller/feature.js";
import type { MoveContext, MovePlan } from "../../controller/move-plan.js";
import type { Step } from "../../controller/mover.js";
import type { FullPoint } from "../../controller/point.js";
import type { Ride, RideRequest } from "../../controller/ride.js";
import { Goal } from "../../controller/targets.js";
import { RobotError, shown } from "../../errors.js";
import { compose, fromPose, type Transform } from "../../geometry/transform.js";
import { dot, scale, subtract, ZERO } from "../../geometry/vector.js";
import { toolMoveLimits } from "../../motion/limits.js";
import { SHORTEST_LEG } from "../../motion/path.js";
import type { AxisState } from "../../motion/profile.js";
import type { Hold } from "../../motion/progress.js";
import type { Task } from "../../motion/spline.js";
import { line } from "../../motion/tool-curve.js";
import {
  braked,
  type Carriage,
  continued,
  frameMotion,
  isSteady,
  type RideLeg,
  type Rig,
  released,
  SHARE,
  stepped,
} from "./carriage.js";
import { type Carried, type Conveyor, STANDING } from "./conveyor.js";
import { Glide } from "./glide.js";
import { jointBrake } from "./joint-brake.js";
import { type ChannelLimits, limitUse, withRatio } from "./limit-use.js";
import { Lookout, TOO_FAST, type Trouble } from "./lookout.js";
import { planBeside } from "./moving-frame.js";
import { entering, findMeeting, fitLegs, pacedLeg, steadied } from "./rehearsal.js";

/** Of a velocity limit, and of a slow zone's speed: beyond these it gives up, while braking can still keep to them. */
const GIVE_UP = { velocity: 0.88, slow: 0.97 };
/** A step ends once the tool is this near to its place, in mm and mm/s, or has tried for so many seconds. */
const SETTLED = { gap: 0.1, slip: 3, patience: 0.5 };
/** mm that a part may have moved during a pause, with the tool down beside it. */
const RESUMABLE_SLIP = 1;

export interface Boarding {
  readonly conveyor: Conveyor;
  readonly part: Carried;
  readonly rig: Rig;
  /** At the start of the leg that leads to the part. */
  readonly resting: Carriage;
  readonly entrySeconds: number;
  /** mm above the part. */
  readonly height: number;
  readonly toolIndex: number;
  /** The one that `rig` was made with, and the present one. */
  readonly planned: MoveContext;
  context(): MoveContext;
}

export function limitsOf({ settings, ratio }: MoveContext): ChannelLimits {
  return withRatio(toolMoveLimits(settings.playback, { speed: 100, accel: 100 }), ratio);
}

export function partFrame({ frame }: Conveyor, { y, z, angle }: Carried, x: number): Transform {
  return compose(frame, fromPose([x, y, z, 0, 0, angle]));
}

/** Takes the arm to a part, keeps it there through the moves that follow, and brings it to rest again. */
export class BeltRide implements Ride {
  /** Why it has given up. It is braking by then. */
  loss?: string;
  private readonly host: FeatureHost;
  private readonly boarding: Boarding;
  private rig: Rig;
  private inForce: MoveContext;
  /** The global speed ratio that the legs are paced for. */
  private pacedFor: number;
  private carriage: Carriage;
  private lookout: Lookout;
  /** `held` lasts from a hold or a loss until it sets off again. */
  private phase: "going" | "held" | "ended" = "going";
  private hold?: Hold;
  /** For the tick in which it sets off, at first and after a pause. */
  private departure?: { readonly seconds: number; readonly progress: number };
  private resuming?: Task<string | undefined>;
  private lastResort?: Generator<Joints, void>;
  private hasLastResortEnded = false;
  private joints: Joints;
  private readonly entry: RideLeg;
  private isLeaving = false;
  private steadySeconds = 0;
  /** It is not making up for a change of the belt's speed. */
  private isOnPart = false;
  private outputs: { readonly along: number; readonly change: OutputChange }[] = [];

  constructor(host: FeatureHost, boarding: Boarding) {
    const { rig, resting, planned, entrySeconds } = boarding;
    this.host = host;
    this.boarding = boarding;
    this.rig = rig;
    this.inForce = planned;
    this.pacedFor = planned.ratio;
    this.carriage = resting;
    this.joints = resting.motion.joints;
    this.entry = resting.leg;
    this.lookout = new Lookout(rig.rules, GIVE_UP.slow);
    this.departure = { seconds: entrySeconds, progress: resting.leg.curve.length };
  }

  get tool(): Transform {
    return this.rig.tool;
  }

  get atRest(): boolean {
    const { follower, along, progress } = this.carriage;
    if (this.phase === "ended") return true;
    return this.lastResort ? this.hasLastResortEnded : !follower && along.isDone && progress.isDone;
  }

  get isReady(): boolean {
    return this.isSteady && !this.isLeaving && this.inForce.ratio <= this.pacedFor;
  }

  get isOver(): boolean {
    return this.phase === "ended" || (this.isLeaving && this.isSteady);
  }

  get point(): FullPoint {
    return this.describe(this.joints);
  }

  *begin(request: RideRequest): Task<FullPoint> {
    if ("leave" in request) {
      yield* this.leave(request.leave.height ?? this.boarding.height);
      return this.point;
    }
    const { rig, carriage, pacedFor } = this;
    const { conveyor, part, toolIndex } = this.boarding;
    const anchor = frameMotion(carriage).position;
    const plan = yield* planBeside(request.move, request.context, {
      part: partFrame(conveyor, part, anchor),
      here: carriage.motion.joints,
      toolIndex,
      tool: rig.tool,
      range: conveyor.settings.range,
    });
    const fitted = yield* fitLegs(rig, { ...carriage, ahead: yield* this.legsOf(plan, carriage, anchor) });
    if ("reason" in fitted) throw refusal("The move", fitted);
    if (request.move.answer !== "checked") {
      this.setAhead(fitted, pacedFor);
      this.outputs = [...plan.triggers];
    }
    return this.describe(plan.path.end);
  }

  // biome-ignore lint/correctness/useYield: there is nothing to plan
  *add({ output }: Step): Task<void> {
    if (output) this.outputs = [{ along: Number.POSITIVE_INFINITY, change: output }];
  }

  /** One short piece of planning, for the way back to the part after a pause. */
  work(): boolean {
    if (this.phase !== "held" || this.hold || this.loss || !this.atRest) return false;
    this.resuming ??= this.resume();
    const step = this.resuming.next();
    if (!step.done) return true;
    this.resuming = undefined;
    this.lose(step.value);
    return true;
  }

  tick(_steps: readonly Step[], seconds: number): boolean {
    if (this.phase === "going") this.lose(this.go(seconds));
    if (this.phase === "held" && !this.atRest) this.brake(seconds);
    this.steadySeconds = this.isSteady ? this.steadySeconds + seconds : 0;
    return !this.isSteady;
  }

  /** A real arm is given the time to catch up. */
  hasReached(): boolean {
    if (!this.isSteady) return false;
    if (this.isLeaving) return isSettled(this.host.driver);
    const waited = this.steadySeconds - this.boarding.conveyor.lag;
    return waited >= 0 && (this.isOnPart || waited >= SETTLED.patience);
  }

  restsAt(): boolean {
    return false;
  }

  takeOutputs(): OutputChange[] {
    const { leg, progress } = this.carriage;
    const isUnderWay = this.phase === "going" && !progress.isDone;
    const passed = isUnderWay ? leg.before + progress.state.position : Number.NEGATIVE_INFINITY;
    const count = this.hasReached()
      ? this.outputs.length
      : this.outputs.findLastIndex(({ along }) => along <= passed) + 1;
    return this.outputs.splice(0, count).map(({ change }) => change);
  }

  blendingSteps(): number {
    return 0;
  }

  setHold(hold: Hold | undefined): void {
    this.hold = hold;
    if (!hold) return;
    this.resuming = undefined;
    if (hold === "stop") this.outputs = [];
    this.beginBraking();
  }

  reset(): void {
    this.phase = "ended";
    this.boarding.conveyor.release();
  }

  private get isSteady(): boolean {
    return this.phase === "going" && !this.departure && isSteady(this.carriage);
  }

  private describe(joints: Joints): FullPoint {
    const scene = { ...this.boarding.planned, here: joints };
    return new Goal(scene, { preset: "here" }, { user: 0, tool: this.boarding.toolIndex }).describe(joints);
  }

  private heightAbovePart({ motion }: Carriage): number {
    const { frame } = this.boarding.conveyor;
    return dot(subtract(motion.pose.position, frame.position), frame.rotation[2]) - this.boarding.part.z;
  }

  private *legsOf({ path }: MovePlan, carriage: Carriage, anchor: number): Task<RideLeg[]> {
    const legs: RideLeg[] = [];
    let before = 0;
    for (const { leg } of path.legs) {
      if (!leg.tool) continue;
      const own = withRatio(leg.limits, this.pacedFor);
      legs.push(yield* pacedLeg(this.rig, carriage, { curve: leg.tool.curve, anchor, before }, own));
      before += leg.length;
    }
    return legs;
  }

  /** Where the window leaves no room to rise first, it rises while it brakes. */
  private *leave(height: number): Task<void> {
    const { rig, carriage, pacedFor } = this;
    const rise = height - this.heightAbovePart(carriage);
    const curve = line(carriage.motion.pose, scale(this.boarding.conveyor.frame.rotation[2], rise), ZERO);
    const place = { curve, anchor: frameMotion(carriage).position, before: 0 };
    const ahead = rise > SHORTEST_LEG ? [yield* pacedLeg(rig, carriage, place)] : [];
    let fitted = ahead.length > 0 ? yield* fitLegs(rig, { ...carriage, ahead, leaves: true }) : ahead;
    const isHurried = "reason" in fitted;
    if (isHurried) fitted = yield* fitLegs(rig, { ...released(carriage, SHARE.beside), ahead });
    if ("reason" in fitted) throw refusal("The rise from the belt", fitted);
    this.isLeaving = true;
    this.carriage = { ...(isHurried ? released(this.carriage, SHARE.beside) : this.carriage), leaves: true };
    this.setAhead(fitted, pacedFor);
  }

  /** The global speed may have been lowered while they were planned. */
  private setAhead(ahead: readonly RideLeg[], plannedFor: number): void {
    this.carriage = { ...this.carriage, ahead: ahead.map((leg) => slowed(leg, this.pacedFor / plannedFor)) };
    this.steadySeconds = 0;
  }

  /** Returns the reason if it cannot go on. */
  private go(seconds: number): string | undefined {
    const { conveyor } = this.boarding;
    const part = conveyor.followedMotion();
    if (this.isOver) return undefined;
    if (!part && (this.departure || this.carriage.follower)) return "the belt's position is no longer known";
    if (part && this.departure)
      this.carriage = entering(this.carriage, part, this.departure.seconds, this.departure.progress);
    this.departure = undefined;
    const trouble = this.adoptLimits() ?? this.slipFrom(part);
    if (trouble) return trouble;
    this.isOnPart = isOn(part, this.carriage.follower);

    const next = stepped(
      this.rig,
      continued(this.carriage),
      seconds,
      part && { part, smoothing: conveyor.belt.smoothing },
    );
    const ahead = next && this.lookout.troubleAhead(this.rig, next);
    if (!next || ahead) return ahead?.reason ?? "the tool is at the end of the arm's reach";
    const use = limitUse(next.motion, this.rig.limits);
    if (use.velocity > GIVE_UP.velocity) return TOO_FAST.reason;
    if (Math.max(use.acceleration, use.jerk) > 1) return "following the belt would pass the arm's limits";
    this.carriage = next;
    this.command(next.motion.joints);
    return undefined;
  }

  private slipFrom(part: AxisState | undefined): string | undefined {
    const { follower } = this.carriage;
    const { tolerance } = this.boarding.conveyor.settings;
    if (!follower || !part || Math.abs(part.position - follower.position) <= tolerance) return undefined;
    return `the belt changed its speed faster than the arm can, and the tool was over ${tolerance} mm from its place`;
  }

  /** Lower limits come into force once the arm is within them. Returns the reason if the belt rules that out. */
  private adoptLimits(): string | undefined {
    const context = this.boarding.context();
    const { carriage, inForce } = this;
    if (context.ratio < this.pacedFor) this.slowDown(context.ratio / this.pacedFor);
    this.pacedFor = context.ratio;
    if (context.ratio === inForce.ratio && context.settings === inForce.settings) return undefined;
    const limits = limitsOf(context);
    if (context.ratio < inForce.ratio || context.settings !== inForce.settings) {
      if (!isSteady(carriage)) return undefined;
      const use = limitUse(carriage.motion, limits);
      if (use.velocity > GIVE_UP.velocity || use.acceleration > SHARE.alone) return TOO_FAST.reason;
    }
    this.rig = { ...this.rig, limits };
    this.inForce = context;
    return undefined;
  }

  /** An entry keeps its time, since that decides where it meets the part. */
  private slowDown(factor: number): void {
    const { leg, progress, ahead } = this.carriage;
    const slower = leg === this.entry ? leg : slowed(leg, factor);
    const isUnderWay = slower !== leg && !progress.isDone;
    const onward = isUnderWay ? Glide.quickest(progress.state, progress.end, slower.pace) : undefined;
    this.carriage = {
      ...this.carriage,
      leg: slower,
      progress: onward ?? progress,
      ahead: ahead.map((each) => slowed(each, factor)),
    };
  }

  private lose(reason: string | undefined): void {
    if (reason === undefined) return;
    this.loss ??= reason;
    this.beginBraking();
  }

  private beginBraking(): void {
    if (this.phase !== "going") return;
    this.phase = "held";
    this.departure = undefined;
    this.carriage = braked(this.carriage);
  }

  private brake(seconds: number): void {
    const next = this.lastResort ? undefined : stepped(this.rig, this.carriage, seconds);
    if (next && Math.max(...Object.values(limitUse(next.motion, this.rig.limits))) <= 1) {
      this.carriage = next;
      this.command(next.motion.joints);
      return;
    }
    this.lastResort ??= jointBrake(this.rig, this.carriage.motion, seconds);
    const { done, value } = this.lastResort.next();
    this.hasLastResortEnded = done === true;
    if (value) this.command(value);
  }

  private command(joints: Joints): void {
    this.joints = joints;
    this.host.driver.servo(joints);
  }

  /** Returns the reason if it cannot. */
  private *resume(): Task<string | undefined> {
    const { conveyor, height } = this.boarding;
    if (this.lastResort) return "the pause took the tool off its path";
    const { leg, progress, motion } = this.carriage;
    const isEntering = leg === this.entry && progress.end < leg.curve.length;
    if (!this.isLeaving) {
      const part = conveyor.followedMotion();
      if (!part) return "the belt's position was lost during the pause";
      const slip = Math.abs(part.position - frameMotion(this.carriage).position);
      const hasStayed = slip <= RESUMABLE_SLIP && Math.abs(part.velocity) < STANDING;
      if (!hasStayed && !isEntering && this.heightAbovePart(this.carriage) < height - RESUMABLE_SLIP)
        return `the belt ran on by ${shown(slip)} mm during a pause, with the tool down at the part`;
      const context = this.boarding.context();
      const rig = { ...this.rig, limits: limitsOf(context) };
      const goal = isEntering ? leg.curve.length : progress.end;
      const entry = { progress: goal, staySeconds: 0, from: { notBefore: Number.NEGATIVE_INFINITY }, setsOffNow: true };
      const meeting = yield* findMeeting(rig, this.carriage, steadied(part), entry);
      if ("reason" in meeting) return `after a pause ${meeting.reason}`;
      this.rig = rig;
      this.inForce = context;
      this.departure = { seconds: meeting.seconds, progress: goal };
    }
    const { ahead } = this.carriage;
    const isUnfinished = !isEntering && progress.end < leg.curve.length && ahead[0] !== leg;
    const still = motion.velocity.map(() => 0);
    this.carriage = {
      ...this.carriage,
      ahead: isUnfinished ? [leg, ...ahead] : ahead,
      motion: { ...motion, velocity: still, acceleration: still },
    };
    this.lookout = new Lookout(this.rig.rules, GIVE_UP.slow);
    this.phase = "going";
    return undefined;
  }
}

function isOn(part: AxisState | undefined, follower: AxisState | undefined): boolean {
  if (!part || !follower) return false;
  return (
    Math.abs(part.position - follower.position) <= SETTLED.gap &&
    Math.abs(part.velocity - follower.velocity) <= SETTLED.slip
  );
}

function slowed(leg: RideLeg, factor: number): RideLeg {
  return factor < 1 ? { ...leg, pace: { ...leg.pace, velocity: leg.pace.velocity * factor } } : leg;
}

function refusal(what: string, { code, reason }: Trouble): RobotError {
  return new RobotError(code, `${what} was not begun, because ${reason}. The arm is still following the part.`);
}
