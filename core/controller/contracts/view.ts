import * as z from "zod";
import type { Calibration } from "../../arm/calibration.js";
import type { Pose } from "../../geometry/transform.js";
import type { Vector } from "../../geometry/vector.js";
import type { Cell } from "../cell.js";
import { command } from "../command-parts.js";
import type { ConveyorSettings } from "./conveyor.js";
import type { SceneData } from "./force.js";
import type { GripperSettings } from "./gripper.js";
import type { TrajectorySummary } from "./trajectory.js";
import type { Safety, Zone } from "./zones.js";

export const VIEW_SECTIONS = [
  "arm",
  "tool",
  "frames",
  "points",
  "path",
  "zones",
  "scene",
  "grippers",
  "parts",
  "pallets",
  "filled",
  "conveyors",
  "belts",
  "trajectories",
] as const;

export const COMMANDS = {
  /** `known` is the `revisions` of an earlier answer. Only the sections that have changed since are given. */
  readView: command("observer", { known: z.partialRecord(z.enum(VIEW_SECTIONS), z.string().max(64)).default({}) }),
};

/** Its pose is that of its centre. */
export interface ViewBox {
  readonly pose: Pose;
  readonly size: Vector;
}

export interface ViewPallet {
  readonly name: string;
  /** The user frame that the boxes are given in. */
  readonly frame: Pose;
  /** Only the boxes layout knows the pallet's own size. */
  readonly deck?: ViewBox;
  readonly total: number;
  /**
   * For each place in the order of stacking, a box's centre and size: six numbers, in one list that crosses threads quickly.
   * Only the boxes layout knows the parts' size; in the others it follows the pitch.
   */
  readonly places: readonly number[];
}

/** What there is to draw of a cell, in mm and in the base frame. */
export interface View {
  readonly arm: {
    readonly model: string;
    readonly calibration?: Calibration;
    /** The unit vector against gravity. */
    readonly up: Vector;
    readonly toolBody: Safety["toolBody"];
  };
  /** That of the latest move, from the flange. */
  readonly tool: Pose;
  readonly frames: Cell["frames"];
  readonly points: readonly { readonly name: string; readonly position: Vector }[];
  /** The tool's way along the queued moves, as one line for each stretch with the same tool. */
  readonly path: readonly (readonly Vector[])[];
  readonly zones: readonly Zone[];
  readonly scene: Pick<SceneData, "solids" | "plates" | "tool">;
  readonly grippers: readonly GripperSettings[];
  /** The pose of a held part is from the flange. */
  readonly parts: readonly (ViewBox & { readonly isHeld: boolean })[];
  readonly pallets: readonly ViewPallet[];
  /** For each of `pallets`: how many places are filled, if that is known. */
  readonly filled: readonly (number | null)[];
  readonly conveyors: readonly ConveyorSettings[];
  /** How far each has run, and the x, y and angle of its queued parts in its own frame. */
  readonly belts: readonly { readonly name: string; readonly position: number; readonly parts: readonly Vector[] }[];
  readonly trajectories: readonly TrajectorySummary[];
}

export type ViewRevisions = Partial<Record<keyof View, string>>;

export interface Contract {
  results: { readView: { readonly view: Partial<View>; readonly revisions: ViewRevisions } };
  status: object;
  event: never;
}
