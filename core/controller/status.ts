import type { Joints } from "../arm/models.js";
import type { Pose, Transform } from "../geometry/transform.js";
import type { Alarm, Cell } from "./cell.js";
import type { FeatureEvent, FeatureStatus } from "./contracts/index.js";
import type { ArmSetup, Ports } from "./driver.js";
import type { Link } from "./remote.js";
import type { Control } from "./supervisor.js";

export type Mode =
  "offline" | "off" | "disabled" | "idle" | "running" | "jogging" | "dragging" | "paused" | "stopping" | "alarm";

export interface Status extends FeatureStatus {
  readonly mode: Mode;
  readonly model: string;
  readonly simulated: boolean;
  /** Given for a real arm. Until it has been heard from, its joints and pose are NaN. */
  readonly link?: Link;
  readonly powered: boolean;
  readonly enabled: boolean;
  readonly owner: string | null;
  /** The name of the flow or remote program that is running. */
  readonly program: string | null;
  readonly control: Control;
  /** Changes with every stop, and is never used again, also after a restart. */
  readonly run: string;
  /** The global speed ratio, in percent. */
  readonly speed: number;
  readonly joint: Joints;
  /** The flange in the base frame. */
  readonly pose: Pose;
  readonly armOrientation: readonly number[];
  /** Commands in the queue. */
  readonly queued: number;
  readonly io: Ports;
  readonly setup: ArmSetup;
  /** 1 for each joint whose brake is released. */
  readonly releasedBrakes: readonly number[];
  /** Those not yet cleared. */
  readonly alarms: readonly Alarm[];
}

/** The commanded state in one tick. */
export interface Sample {
  readonly joint: Joints;
  /** The tool of the present move, from the flange. */
  readonly tool: Transform;
  /** Bit 0 is DO 1. */
  readonly outputs: number;
}

export type ControllerEvent =
  | FeatureEvent
  /** Sent at once when anything but the position or the queue changes, and otherwise at most 20 times a second. */
  | { readonly type: "status"; readonly status: Status }
  | { readonly type: "alarm"; readonly alarm: Alarm }
  | { readonly type: "warning"; readonly message: string }
  /** A part of the cell has been changed and saved. */
  | { readonly type: "cell"; readonly part: keyof Cell }
  /** A PLC has begun a program. Whoever has it must now run it, and end it. */
  | { readonly type: "remoteStart"; readonly run: string; readonly program: string }
  /** A jog is braking because it was not kept alive. */
  | { readonly type: "jogLapsed"; readonly source?: string }
  /** A watched input has held a new value for its debounce time. */
  | { readonly type: "edge"; readonly source?: string; readonly value: number }
  /** Watched registers have changed, or have just begun to be watched. */
  | { readonly type: "registers"; readonly source?: string; readonly values: readonly number[] }
  /** A queued command has begun, is done, or was dropped by a stop after it had been answered. */
  | { readonly type: "started" | "finished" | "dropped"; readonly source?: string };
