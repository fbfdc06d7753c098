/** The messages between a host and its worker. */
import type { Caller, CheckedCommand } from "../controller/commands.js";
import type { ControllerEvent } from "../controller/status.js";
import type { ErrorCode } from "../errors.js";
import type { CheckedArmOptions } from "./simulation.js";

export interface WorkerSetup extends CheckedArmOptions {
  readonly cellFolder?: string;
  /** Why the worker before this one ended. This one then starts disabled, with an alarm. */
  readonly death?: string;
  /** Element 0 counts the ticks; the others are a ring of their lateness in ms. */
  readonly lateness: Float64Array;
}

export type Request =
  | { readonly kind: "command"; readonly id: number; readonly command: CheckedCommand; readonly caller: Caller }
  | { readonly kind: "close" };

export type Reply =
  | { readonly kind: "result"; readonly id: number; readonly result: object }
  | {
      readonly kind: "error";
      readonly id: number;
      readonly code: ErrorCode;
      readonly message: string;
      readonly run?: string;
    }
  | { readonly kind: "event"; readonly event: ControllerEvent };
