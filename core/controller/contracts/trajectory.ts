/** Drag teaching. docs/drag-teaching.md describes each command. */
import * as z from "zod";
import type { Joints } from "../../arm/models.js";
import { command, frames, percent } from "../command-parts.js";
import type { OutputBank } from "../driver.js";
import { type FullPoint, frameIndex, pointName, target } from "../point.js";
import { between, level, listOf, reading, wholeBetween } from "../validation.js";
import type { Grip } from "./gripper.js";

export const MAX_TRAJECTORIES = 200;
/** Half an hour at the usual period. */
export const MAX_SAMPLES = 36_001;
export const MAX_EVENTS = 1000;
export const MAX_CSV_BYTES = 16 * 1024 * 1024;
/** Seconds between samples, as on Dobot's controllers. */
export const SAMPLE_PERIOD = 0.05;
/** The flange's record key has this one recording. */
export const KEY_RECORDING = "Button_drag_track";

/** Dobot's programs give a file's name. Letter case does not count. */
export const trajectoryName = z
  .custom<string>()
  .transform((given) => (typeof given === "string" ? given.replace(/(?<=\S)\.(csv|json)\s*$/i, "") : given))
  .pipe(pointName);

const csv = reading<string | Uint8Array, string | Uint8Array>("text or a buffer of at most 16 MB", (given) =>
  (typeof given === "string" || given instanceof Uint8Array) && given.length <= MAX_CSV_BYTES ? given : undefined,
);

const name = trajectoryName;
const period = between(0.002, 1);
const moment = between(0, 86_400);
/** Without it, a name that is taken is refused. */
const replace = level.default(0);

/** With `csv`, that is used in place of a stored recording, and the name is for messages. */
const source = { name, csv: csv.optional(), ...frames };

const playback = {
  ...source,
  /** A multiple of the speed of the hand. */
  speed: between(0.25, 4).default(1),
  /** The tool keeps to the recording's mean speed times `speed`, and leaves out its pauses. */
  constant: level.default(0),
  /** mm/s. A constant speed, in place of both. */
  toolSpeed: between(1, 2000).optional(),
  loops: wholeBetween(1, 9999).default(1),
  /** mm by which smoothing may take the tool from any sample. */
  tolerance: between(0.1, 10).default(0.8),
  /** In place of the recording's own seconds between samples. */
  period: period.optional(),
  /** Of the joint move to the start. */
  approachSpeed: percent.default(30),
  /** Off leaves outputs and grippers alone. */
  events: level.default(1),
};

export const COMMANDS = {
  /** In drag mode, draws the simulated tool towards a pose or joints, for half a second unless it is repeated. */
  pullTool: command("programmer", {
    target,
    ...frames,
    /** It goes on, and answers, when the tool is there or can get no nearer. */
    wait: z.boolean().default(false),
  }),
  /** Enters drag mode if need be. Without a name, the date and time are taken. */
  startTrajectory: command("programmer", { name: name.optional(), ...frames, replace }),
  /** Saves the recording, and leaves drag mode. */
  endTrajectory: command("programmer", { discard: level.default(0), keepDragging: level.default(0) }),
  /** Presses the flange's record key once. */
  simulateRecordKey: command("programmer", {}),

  listTrajectories: command("observer", {}),
  /** The path for drawing, thinned to at most so many points. A `timed` one suits a plot of the joints over time. */
  readTrajectory: command("observer", { name, points: wholeBetween(2, 2000).default(500), timed: level.default(0) }),
  trajectoryStart: command("observer", source),
  renameTrajectory: command("programmer", { name, to: name }),
  /** Keeps what lies between two moments, in seconds. With neither, it cuts off the stillness at both ends. */
  trimTrajectory: command("programmer", {
    name,
    from: moment.optional(),
    to: moment.optional(),
    saveAs: name.optional(),
    replace,
  }),
  deleteTrajectory: command("programmer", { name }),
  importTrajectory: command("programmer", { name, csv, period: period.optional(), ...frames, replace }),
  exportTrajectory: command("observer", { name }),
  /** To a few blended moves that stay within `tolerance` mm of it. */
  reduceTrajectory: command("observer", { name, tolerance: between(0.5, 100).default(3) }),

  /** Queued. It answers when the last loop is over. */
  playTrajectory: command("operator", playback),
  /** Prepares a playback from where the arm is, and does not move. */
  checkTrajectory: command("observer", playback),
};

const summary = z.strictObject({
  name: pointName,
  /** Its samples are in trajectories/ID.jsonl. A change of the samples changes it. */
  id: z.string().regex(/^[\w-]{1,64}$/, "letters, digits and hyphens"),
  /** When it was saved, in ISO 8601. */
  time: z.string(),
  seconds: moment,
  samples: wholeBetween(1, MAX_SAMPLES),
  events: wholeBetween(0, MAX_EVENTS),
  user: frameIndex,
  tool: frameIndex,
});

export const PARTS = {
  trajectories: listOf(summary, `a list of at most ${MAX_TRAJECTORIES}`, (length) => length <= MAX_TRAJECTORIES),
};

export type TrajectorySummary = z.output<typeof summary>;

export type TrajectoryAction =
  | { readonly output: { readonly bank: OutputBank; readonly index: number; readonly value: number } }
  | { readonly grip: Grip };

export type TrajectoryEvent = TrajectoryAction & { readonly seconds: number };

export interface PathPoint {
  readonly seconds: number;
  readonly joint: Joints;
  /** Of the recording's tool, in the base frame. */
  readonly position: readonly number[];
}

export type ReducedStep =
  | TrajectoryAction
  | { readonly dwellSeconds: number }
  /** A line has a `speed` in percent of the playback setting, as a joint move has. */
  | { readonly motion: "joint" | "line"; readonly point: FullPoint; readonly speed: number; readonly cp: number };

export interface PlaybackReport {
  /** Of one loop, without the way to the start and the waits for grippers. */
  readonly seconds: number;
  /** How much of that is owed to limits and slow zones. */
  readonly slowedSeconds: number;
  /** mm that smoothing has taken the tool from a sample, at most. */
  readonly deviation: number;
  /** mm/s, at constant speed. */
  readonly toolSpeed?: number;
  /** Where it ends. */
  readonly point: FullPoint;
}

export interface TeachingStatus {
  /** `seconds` is whole. */
  readonly recording?: { readonly name: string; readonly seconds: number };
  /** `percent` is whole, and `loop` counts from 1. */
  readonly playing?: { readonly name: string; readonly loop: number; readonly loops: number; readonly percent: number };
  /** Why the pulled tool gets no further. */
  readonly blocked?: string;
}

interface Saved {
  readonly trajectory: TrajectorySummary;
}

export interface Contract {
  results: {
    pullTool: { readonly blocked?: string };
    startTrajectory: { readonly name: string };
    endTrajectory: Partial<Saved>;
    listTrajectories: { readonly trajectories: readonly TrajectorySummary[] };
    readTrajectory: Saved & { readonly path: readonly PathPoint[]; readonly events: readonly TrajectoryEvent[] };
    trajectoryStart: { readonly point: FullPoint };
    renameTrajectory: Saved;
    trimTrajectory: Saved;
    importTrajectory: Saved;
    exportTrajectory: Saved & { readonly csv: string };
    reduceTrajectory: { readonly steps: readonly ReducedStep[]; readonly lua: string };
    playTrajectory: PlaybackReport;
    checkTrajectory: PlaybackReport;
  };
  /** Absent until there has been something to tell. */
  status: { readonly teaching: TeachingStatus };
  /** The list has changed. */
  event: { readonly type: "trajectories"; readonly trajectories: readonly TrajectorySummary[] };
}
