/** What a controller remembers between starts. */
import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { type Calibration, calibrated } from "../arm/calibration.js";
import type { ArmModel, Joints } from "../arm/models.js";
import { RobotError } from "../errors.js";
import type { Pose } from "../geometry/transform.js";
import { defaultPlayback, type MotionLimits } from "../motion/limits.js";
import type { Arch } from "../motion/path.js";
import type { FeatureParts } from "./contracts/index.js";
import type { FullPoint } from "./point.js";
import { between, magnitude, reading, six, wholeBetween } from "./validation.js";

const ARCH_COUNT = 10;
export const MAX_POINTS = 10_000;
export const MAX_VARIABLES = 500;
const LONGEST_VARIABLE = 2000;

const velocity = between(0.1, 4000);
const acceleration = between(1, 50_000);
const jerk = between(10, 500_000);
const jogAxis = z.strictObject({ velocity, acceleration }).partial();
const playbackAxis = z.strictObject({ velocity, acceleration, jerk }).partial();
const jogJoints = z.strictObject({ velocity: six(velocity), acceleration: six(acceleration) }).partial();

export const archIndex = wholeBetween(0, ARCH_COUNT - 1);
export const height = between(0, 10_000);
const arch = z.strictObject({ start: height, end: height, zLimit: magnitude }).partial();

const endpoint = z
  .string()
  .regex(
    /^[a-z\d][a-z\d.-]{0,252}(:([1-9]\d{0,3}|[1-5]\d{4}|6[0-4]\d{3}|65[0-4]\d\d|655[0-2]\d|6553[0-5]))?$/,
    "an address in lower case, or address:port",
  );

/** Only what differs from the defaults, so that a cell suits whichever model it is opened with. */
export const settingsChanges = z
  .strictObject({
    playback: z
      .strictObject({
        joint: jogJoints.extend({ jerk: six(jerk).optional() }),
        linear: playbackAxis,
        rotation: playbackAxis,
      })
      .partial(),
    jog: z.strictObject({ joint: jogJoints, linear: jogAxis, rotation: jogAxis }).partial(),
    arches: z.strictObject(
      Object.fromEntries(Array.from({ length: ARCH_COUNT }, (_, index) => [index, arch.optional()])),
    ),
    customPose: six(),
    addressMap: z.record(endpoint, endpoint),
  })
  .partial();

export type SettingsChanges = z.output<typeof settingsChanges>;

/** The result is a copy, and is what the file will hold. */
export const variableValue = reading<unknown, unknown>(
  `a number, text, true, false or a table of those, of at most ${LONGEST_VARIABLE} characters as JSON`,
  (value) => {
    try {
      const text = JSON.stringify(value);
      const copy: unknown = text.length <= LONGEST_VARIABLE ? JSON.parse(text) : undefined;
      return isDeepStrictEqual(copy, value) ? (copy ?? undefined) : undefined;
    } catch {
      return undefined;
    }
  },
);

export interface NetworkRules {
  /** True with a real arm, or where the user has allowed the network. Otherwise only loopback is reached. */
  readonly isOpen: boolean;
  /** From `address` or `address:port` to the same. */
  readonly addressMap: Readonly<Record<string, string>>;
  /** That of a real arm. */
  readonly armAddress?: string;
}

export interface Settings {
  readonly playback: MotionLimits;
  /** Jogging has no jerk setting of its own and uses that of playback. */
  readonly jog: MotionLimits;
  readonly arches: Readonly<Record<number, Arch>>;
  readonly customPose?: Joints;
}

export interface Alarm {
  /** ISO 8601. */
  readonly time: string;
  readonly code: string;
  readonly message: string;
}

/** By index. Frame 0 is fixed and is not stored; a frame that has not been set is absent. */
export type FrameTable = Readonly<Record<number, Pose | undefined>>;

export interface Cell extends FeatureParts {
  /** Where a cell with trajectories was read from, so that a simulation of it finds their samples. It is not stored. */
  readonly folder?: string;
  readonly settings: SettingsChanges;
  readonly frames: { readonly user: FrameTable; readonly tool: FrameTable };
  readonly points: readonly (FullPoint & { readonly name: string })[];
  readonly alarms: readonly Alarm[];
  /** What programs keep from one run to the next. */
  readonly variables: readonly { readonly name: string; readonly value: unknown }[];
  /** How the connected arm differs from the nominal `model`. */
  readonly calibration?: {
    readonly model: string;
    readonly time: string;
    readonly errorMm: number;
    readonly corrections: Calibration;
  };
}

export const EMPTY_CELL: Cell = { settings: {}, frames: { user: {}, tool: {} }, points: [], alarms: [], variables: [] };

export interface CellStore {
  readonly cell: Cell;
  /** For what is too large to be a part. Absent if nothing is kept. */
  readonly folder?: string;
  /** Files that could not be read, each described in a sentence. */
  readonly problems: readonly string[];
  /** Resolves once the part would survive a power cut. */
  save<Part extends keyof Cell>(part: Part, value: Cell[Part]): Promise<void>;
}

/** The model with the cell's fit to a real arm, if that is a fit of this model. */
export function fittedModel(model: ArmModel, { calibration }: Pick<Cell, "calibration">): ArmModel {
  return calibration?.model === model.name ? calibrated(model, calibration.corrections) : model;
}

/** A cell that starts from `cell` and keeps nothing. */
export function memoryStore(cell: Cell): CellStore {
  return { cell, problems: [], save: () => Promise.resolve() };
}

function overlay<Base extends object>(base: Base, changes: object): Base {
  const merged = { ...base } as Record<string, unknown>;
  for (const [key, value] of Object.entries(changes)) {
    if (value === undefined) continue;
    merged[key] =
      typeof value === "object" && !Array.isArray(value) ? overlay((merged[key] ?? {}) as object, value) : value;
  }
  return merged as Base;
}

/** Speeds above the model's own maxima, as stored for another model, are capped. */
function capped(model: ArmModel, limits: MotionLimits): MotionLimits {
  return overlay(limits, {
    joint: { velocity: limits.joint.velocity.map((speed, i) => Math.min(speed, model.maxJointSpeed[i])) },
    linear: { velocity: Math.min(limits.linear.velocity, model.maxToolSpeed) },
  });
}

export function settingsOf(model: ArmModel, changes: SettingsChanges): Settings {
  const playback = capped(model, overlay(defaultPlayback(model), changes.playback ?? {}));
  const jog = overlay(playback, {
    joint: { velocity: Array(6).fill(12), acceleration: Array(6).fill(100) },
    linear: { velocity: 50, acceleration: 300 },
    rotation: { velocity: 12, acceleration: 100 },
  });
  const arches: Record<number, Arch> = Array.from({ length: ARCH_COUNT }, () => ({ start: 20, end: 20, zLimit: 50 }));
  return {
    playback,
    jog: capped(model, overlay(jog, changes.jog ?? {})),
    arches: overlay(arches, changes.arches ?? {}),
    customPose: changes.customPose,
  };
}

export function changeSettings(model: ArmModel, stored: SettingsChanges, changes: SettingsChanges): SettingsChanges {
  for (const group of ["playback", "jog"] as const) {
    const speeds = [...(changes[group]?.joint?.velocity ?? Array(6).fill(0)), changes[group]?.linear?.velocity ?? 0];
    const maxima = [...model.maxJointSpeed, model.maxToolSpeed];
    const i = speeds.findIndex((speed, axis) => speed > maxima[axis]);
    if (i < 0) continue;
    const field = i < 6 ? `joint.velocity[${i}]` : "linear.velocity";
    throw new RobotError(
      "INVALID_INPUT",
      `${group}.${field} is ${speeds[i]}, but the ${model.name} allows at most ${maxima[i]}.`,
    );
  }
  // The map is replaced as a whole, so that an entry can be removed.
  return { ...overlay(stored, changes), addressMap: changes.addressMap ?? stored.addressMap };
}
