import type { Joints } from "../../arm/models.js";
import { shown, toRobotError } from "../../errors.js";
import type { Generation } from "../../wire/protocol.js";
import type { Arm } from "./arm.js";
import { movedAway } from "./corridor.js";
import { largestDifference, OLDEST_STATUS_SECONDS } from "./feedback.js";
import type { Frame } from "./packets.js";
import { refusal } from "./refusals.js";
import { servo } from "./requests.js";

/** Replies have been seen to take 90 ms. No more points than this can ever arrive in a bunch. */
const MOST_UNANSWERED = 4;
/** A gap of this many periods has let the arm stop, so that going on at speed would be a jerk. */
const LONGEST_GAP_PERIODS = 3;
/** How far the arm may be behind the stream. */
const LONGEST_LAG_SECONDS = 0.3;
const LONGEST_SETTLING_SECONDS = 2;
const STEP_MARGIN = 1.02;
/** Degrees. */
export const ON_POINT = 0.02;

/** Sends the planner's joints as ServoJ points, by the clock and never to catch up, and watches the arm follow. */
export class Stream {
  private readonly arm: Arm;
  private readonly ticksPerPoint: number;
  private readonly period: number;
  /** Absent unless a stream is under way. */
  private commanded?: Joints;
  /** The points that the arm may still be at, oldest first. */
  private recent: { readonly joints: Joints; readonly time: number }[] = [];
  private startFault?: string;
  private ticks = 0;
  private unanswered = 0;
  /** The session in which a point was last answered. */
  private answersIn?: number;
  private sentAtWallTime?: number;

  constructor(arm: Arm) {
    this.arm = arm;
    this.period = arm.options.periodMs / 1000;
    this.ticksPerPoint = Math.round(this.period / arm.ticker.tickSeconds);
  }

  get isActive(): boolean {
    return this.commanded !== undefined;
  }

  /** The planner's joints for this tick. */
  command(joints: Joints): void {
    const { arm } = this;
    const isStart = !this.commanded;
    this.commanded = joints;
    if (!isStart) return;
    const measured = (arm.connection.feedback.frame as Frame).joints;
    this.recent = [{ joints: measured, time: arm.ticker.now }];
    this.ticks = 0;
    this.sentAtWallTime = undefined;
    // Found in the next tick, since the queue is in the middle of this one.
    this.startFault = movedAway(joints, measured);
  }

  tick(): void {
    const { arm, commanded } = this;
    if (!commanded) return;
    const last = this.recent[this.recent.length - 1];
    const isDue = ++this.ticks % this.ticksPerPoint === 0 && largestDifference(commanded, last.joints) > 0;
    const fault =
      this.startFault ?? this.followingFault() ?? (isDue ? this.sendingFault(commanded, last.joints) : undefined);
    if (fault) arm.fault("STREAM_FAULT", fault);
    else if (isDue) this.send(commanded);
    else if (largestDifference(commanded, last.joints) === 0) this.settle(last);
  }

  /** True if points were under way. */
  abort(): boolean {
    const wasActive = this.isActive;
    this.commanded = this.startFault = undefined;
    return wasActive;
  }

  /** Points that the network is holding back. */
  get isClogged(): boolean {
    const { connection } = this.arm;
    const expectsReplies = connection.generation === "v4" || this.answersIn === connection.session;
    return expectsReplies && this.unanswered >= MOST_UNANSWERED;
  }

  private followingFault(): string | undefined {
    const { feedback } = this.arm.connection;
    const { joints } = feedback.frame as Frame;
    const { followingError } = this.arm.options;
    if (feedback.age > OLDEST_STATUS_SECONDS)
      return `The network has stalled: the arm's status is ${shown(feedback.age)} s old.`;
    while (this.recent.length > 1 && this.recent[1].time < feedback.sentAt - LONGEST_LAG_SECONDS) this.recent.shift();
    for (const [i, angle] of joints.entries()) {
      const angles = this.recent.map((point) => point.joints[i]);
      const error = Math.max(Math.min(...angles) - angle, angle - Math.max(...angles));
      if (error > followingError)
        return `J${i + 1} is not following the stream: it is ${shown(error)}° off, and the limit is ${followingError}°.`;
    }
    return undefined;
  }

  private sendingFault(joints: Joints, before: Joints): string | undefined {
    const { arm, period } = this;
    const gap = arm.wallSeconds() - (this.sentAtWallTime ?? Number.POSITIVE_INFINITY);
    const isContinuing = arm.ticker.now - this.recent[this.recent.length - 1].time < 1.5 * period;
    if (isContinuing && gap > LONGEST_GAP_PERIODS * period)
      return `This computer stalled for ${shown(gap)} s in mid-stream. Give Node-RED a less busy one, or use native motion.`;
    if (this.isClogged) return `The network has stalled: ${MOST_UNANSWERED} streamed points are unanswered.`;
    // V3 does not limit a distant point, and may trip a drive.
    const tooFar = joints.findIndex(
      (angle, i) => !(Math.abs(angle - before[i]) <= arm.host.model().maxJointSpeed[i] * period * STEP_MARGIN),
    );
    return tooFar < 0
      ? undefined
      : `A step of ${shown(Math.abs(joints[tooFar] - before[tooFar]))}° for J${tooFar + 1} is too large, and was not sent.`;
  }

  private send(joints: Joints): void {
    const { arm, recent } = this;
    const { connection } = arm;
    const generation = connection.generation as Generation;
    const isCurrent = (): boolean => this.isActive && this.recent === recent;
    const request = connection.motion.request(servo(joints, this.period), {
      atOnce: true,
      replyIsOptional: generation === "v3",
    });
    this.sentAtWallTime = arm.wallSeconds();
    recent.push({ joints, time: arm.ticker.now });
    this.unanswered++;
    request
      .then((reply) => {
        if (reply) this.answersIn = connection.session;
        if (reply && reply.errorId !== 0) throw refusal(reply, generation);
      })
      .catch((error: unknown) => isCurrent() && arm.failed(toRobotError(error)))
      .finally(() => this.unanswered--);
  }

  private settle({ joints, time }: Stream["recent"][number]): void {
    const { arm } = this;
    const { feedback } = arm.connection;
    const error = largestDifference((feedback.frame as Frame).joints, joints);
    const hasHadTime = feedback.sentAt >= time + this.period;
    if (hasHadTime && error <= ON_POINT) {
      this.commanded = undefined;
      arm.restsOn(joints, true);
    } else if (arm.ticker.now - time > LONGEST_SETTLING_SECONDS) {
      arm.fault("STREAM_FAULT", `The arm has stopped ${shown(error)}° short of the stream's last point.`);
    }
  }
}
