/** A recording in memory, and what can be done to one without timing it. */
import { forward, inverse, postureOf } from "../../arm/kinematics.js";
import type { ArmModel, Joints } from "../../arm/models.js";
import type { Cell } from "../../controller/cell.js";
import type { TrajectoryEvent } from "../../controller/contracts/trajectory.js";
import type { MoveContext } from "../../controller/move-plan.js";
import type { FullPoint } from "../../controller/point.js";
import { type FrameChoice, frameOf, Goal } from "../../controller/targets.js";
import { RobotError, shown } from "../../errors.js";
import { compose, invert, type Transform } from "../../geometry/transform.js";
import type { Task } from "../../motion/spline.js";
import { each, HEAVY, LIGHT } from "./chores.js";

/** A cubic needs so many. */
export const MIN_SAMPLES = 4;
/** Degrees. */
const STILL_WITHIN = 0.1;
/** A hand may outrun a joint's motor, but not by more than this factor. */
const FASTEST_HAND = 2;

export interface Recording {
  /** Seconds between samples. */
  readonly period: number;
  /** Six angles for each sample. */
  readonly joints: Float64Array;
  /** In the order of their time. */
  readonly events: readonly TrajectoryEvent[];
  readonly user: number;
  readonly tool: number;
}

export const sampleCount = ({ joints }: Pick<Recording, "joints">): number => joints.length / 6;
export const secondsOf = (recording: Recording): number =>
  Number(((sampleCount(recording) - 1) * recording.period).toFixed(6));

export function jointsAt({ joints }: Pick<Recording, "joints">, sample: number): number[] {
  const at = 6 * sample;
  return [joints[at], joints[at + 1], joints[at + 2], joints[at + 3], joints[at + 4], joints[at + 5]];
}

export function mixed(from: Joints, to: Joints, share: number): Joints {
  return from.map((angle, i) => angle + (to[i] - angle) * share);
}

export function largestTurn(from: Joints, to: Joints): number {
  let largest = 0;
  for (let joint = 0; joint < 6; joint++) largest = Math.max(largest, Math.abs(to[joint] - from[joint]));
  return largest;
}

/** Describes a step between two samples that no hand can have made. */
export function jumpBetween(model: ArmModel, from: Joints, to: Joints, period: number): string | undefined {
  const joint = to.findIndex((angle, i) => Math.abs(angle - from[i]) > FASTEST_HAND * model.maxJointSpeed[i] * period);
  if (joint < 0) return undefined;
  return `J${joint + 1} jumps from ${shown(from[joint])}° to ${shown(to[joint])}° within ${shown(period)} s`;
}

/** Joints need no frames, so one that the recording cites but the cell lacks counts as frame 0. */
export function framesOf(cell: Cell, { user, tool }: Recording): Required<FrameChoice> {
  return { user: cell.frames.user[user] ? user : 0, tool: cell.frames.tool[tool] ? tool : 0 };
}

export function toolOf(cell: Cell, recording: Recording): Transform {
  return frameOf(cell, "tool", framesOf(cell, recording).tool);
}

export function pointAt(context: MoveContext, recording: Recording, joints: Joints): FullPoint {
  return new Goal({ ...context, here: joints }, { joint: joints }, framesOf(context.cell, recording)).describe(joints);
}

/** The same poses, taken in other frames. */
export function* reframed({ model, cell }: MoveContext, recording: Recording, chosen: FrameChoice): Task<Recording> {
  const { user = recording.user, tool = recording.tool } = chosen;
  const change = (kind: "user" | "tool", index: number): Transform[] =>
    [recording[kind], index].map((frame) => frameOf(cell, kind, index === recording[kind] ? 0 : frame));
  if (user === recording.user && tool === recording.tool) return recording;
  const [[oldUser, newUser], [oldTool, newTool]] = [change("user", user), change("tool", tool)];
  const [before, after] = [compose(newUser, invert(oldUser)), compose(oldTool, invert(newTool))];
  const joints = new Float64Array(recording.joints.length);
  let near: Joints | undefined;
  yield* each(sampleCount(recording), HEAVY / 4, (i) => {
    const taught = jointsAt(recording, i);
    const flange = compose(compose(before, forward(model, taught)), after);
    const solved = inverse(model, flange, postureOf(model, taught), near ?? taught);
    const jump = solved && near && jumpBetween(model, near, solved, recording.period);
    if (!solved || jump) {
      const where = `With user frame ${user} and tool ${tool}, ${shown(i * recording.period)} s into the trajectory`;
      throw jump
        ? new RobotError("SINGULAR", `${where} ${jump}. Move the frame away from the singularity.`)
        : new RobotError("UNREACHABLE", `${where} the path leaves the ${model.name}'s reach. Check the frames.`);
    }
    joints.set(solved, 6 * i);
    near = solved;
  });
  return { ...recording, joints, user, tool };
}

/** From the first motion or event to the last, in seconds. */
export function* activeSpan(recording: Recording): Task<[number, number]> {
  const { period, events } = recording;
  const last = sampleCount(recording) - 1;
  const [start, end] = [jointsAt(recording, 0), jointsAt(recording, last)];
  let [from, to] = [last, 0];
  yield* each(last + 1, LIGHT, (i) => {
    const joints = jointsAt(recording, i);
    if (largestTurn(start, joints) > STILL_WITHIN) from = Math.min(from, i);
    if (largestTurn(end, joints) > STILL_WITHIN) to = i;
  });
  // The creeping at both ends of a motion is kept.
  const margin = Math.max(0.25, MIN_SAMPLES * period);
  return [
    Math.max(Math.min(from * period - margin, events.at(0)?.seconds ?? Number.POSITIVE_INFINITY), 0),
    Math.max(to * period + margin, events.at(-1)?.seconds ?? 0),
  ];
}

export function trimmed(recording: Recording, from: number, to: number): Recording {
  const { period, joints, events } = recording;
  const first = Math.floor(from / period + 1e-6);
  const last = Math.min(Math.ceil(to / period - 1e-6), sampleCount(recording) - 1);
  if (last - first + 1 < MIN_SAMPLES) {
    throw new RobotError(
      "INVALID_INPUT",
      `From ${shown(from)} s to ${shown(to)} s of a trajectory of ${secondsOf(recording)} s leaves fewer than ${MIN_SAMPLES} samples. Keep more of it.`,
    );
  }
  return {
    ...recording,
    joints: joints.slice(6 * first, 6 * (last + 1)),
    events: events
      .filter(({ seconds }) => seconds >= first * period - 1e-6 && seconds <= last * period + 1e-6)
      .map((event) => ({ ...event, seconds: Math.max(Number(shown(event.seconds - first * period)), 0) })),
  };
}
