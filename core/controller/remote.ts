/** What a real arm adds to a driver: it is far away, answers late, and has a controller of its own. */
import type { Calibration } from "../arm/calibration.js";
import type { ArmModel, Joints } from "../arm/models.js";
import type { ErrorCode } from "../errors.js";
import type { Cell } from "./cell.js";
import type { OutputChange } from "./commands.js";
import type { ArmSetup, Bank, IsWanted, ToolBus } from "./driver.js";
import type { MovePlan } from "./move-plan.js";
import type { Mover, Step } from "./mover.js";

export interface Link {
  readonly connected: boolean;
  /** The position and the ports are not current. */
  readonly stale: boolean;
  /** Absent while it is undecided. */
  readonly firmware?: string;
  /** As the arm reports it. */
  readonly armType?: string;
  /** Why it is not connected, and what to do. */
  readonly problem?: { readonly cause: string; readonly message: string };
}

/** What a real arm's driver may ask of the controller. */
export interface RemoteHost {
  model(): ArmModel;
  /** The global speed ratio, in percent. */
  speed(): number;
  setup(): ArmSetup;
  /** Something is queued, or a program holds the arm. */
  isBusy(): boolean;
  /** Stores the fit, and plans with it from now on. */
  useCalibration(calibration: Calibration, errorMm: number): Promise<void>;
  /** Ends the run at once and raises an alarm. The driver stops the arm itself. `fuller` must not reject. */
  fault(code: ErrorCode, message: string, fuller?: Promise<string>): void;
  /** We have yet to end a pulse on this port. */
  isPulsing(port: OutputChange): boolean;
  /** The arm's own queue has made this change. */
  noteOutput(change: OutputChange): void;
  warn(message: string): void;
}

/** Has the arm's own controller interpolate. */
export interface NativeMover extends Mover {
  /** False for a move that its protocol cannot express. `before` is what is queued ahead of it. */
  takes(move: MovePlan, before: readonly Step[]): boolean;
  wasGiven(step: Step): boolean;
}

export interface RemoteArm {
  readonly address: string;
  /** Replaced, never changed in place. */
  readonly link: Link;
  /** At rest, and ready for a move to start from `restingJoints`. */
  readonly settled: boolean;
  /** A stop or a stream has been given, and the arm has not come to rest yet. */
  readonly braking: boolean;
  /** The measured joints; or the last target if the arm is on it, so that noise does not add up over relative moves. */
  readonly restingJoints: Joints;
  readonly native?: NativeMover;
  readonly toolBus: ToolBus;
  /** The gripper key on the flange. Undefined while the status is stale. */
  readonly isKeyPressed: boolean | undefined;
  /** For drag teaching: the age of the joints, the record key, and V3's own recording mode. Undefined while stale. */
  readonly guiding?: { readonly ageSeconds: number; readonly isKeyPressed: boolean; readonly isRecording: boolean };
  /** Starts connecting. */
  attach(host: RemoteHost): void;
  /** First thing in every tick. */
  tick(): void;
  /** One short piece of work. False if there is none. */
  work(): boolean;
  /** Throws NOT_CONNECTED, with the cause. */
  checkConnected(): void;
  /** Once it is no longer braking: throws unless the arm is known to have stopped. */
  checkStopped(): void;
  /** False, with a fault, if the resting arm has been moved away from where the plan has it. */
  confirmPlace(planned: Joints): boolean;
  /** Takes the controller into TCP mode if it is not, which only a deliberate command may do. */
  takeControl(): Promise<void>;
  /** Stops motion that is not ours. */
  stopOthers(): void;
  emergencyStop(): Promise<void>;
  clearAlarm(isWanted: IsWanted): Promise<void>;
  setSpeed(): Promise<void>;
  /** Brings the port up to date in `ports`, for those that the status packet lacks. */
  refreshPort(bank: Bank, index: number): Promise<void>;
  /** Keeps refreshing it for as long as it is asked. Undefined until there is a recent value. */
  pollPort(bank: Bank, index: number): number | undefined;
  readFrames(): Promise<Cell["frames"]>;
  close(): Promise<void>;
}
