/** What passes between a running program and whoever started it. All of it can cross threads. */
import type { Status } from "../controller/status.js";
import type { Failure, Place, Problem } from "./problem.js";
import type { Dialect } from "./project/project.js";
import type { FrameFinding } from "./project/recover-frames.js";

export type Fields = Record<string, unknown>;
export type Scope = "flow" | "global";

export interface ContextAccess {
  get(scope: Scope, key: string): Promise<unknown>;
  set(scope: Scope, key: string, value: unknown): Promise<void>;
}

/** One with no code at or after its line is refused, unless it is optional. */
export type Breakpoint = Required<Place> & { readonly isOptional?: boolean };

/** A thread is named by its file. Without a name, a command is for all of them. */
export type DebugCommand =
  | { readonly type: "setBreakpoints"; readonly breakpoints: readonly Breakpoint[] }
  | { readonly type: "threads" }
  | { readonly type: "hold" | "continue"; readonly thread?: string }
  | { readonly type: "step"; readonly thread: string; readonly mode?: "over" | "into" | "out" }
  | { readonly type: "variables"; readonly thread: string; readonly frame?: number };

export interface Piece {
  readonly file: string;
  readonly code: string;
  readonly isMain: boolean;
}

/** `variables` are the shared globals that have changed since the last exchange; undefined is nil. */
export type PieceRequest = { readonly piece: Piece } | { readonly variables: Fields };

export interface PieceAnswer {
  readonly variables?: Fields;
  /** What the piece returned, if anything. */
  readonly results?: readonly unknown[];
  readonly failure?: Failure;
}

export interface Variable {
  readonly name: string;
  readonly type: string;
  /** As a Lua literal, shortened. */
  readonly value: string;
}

export interface ThreadState {
  readonly name: string;
  readonly state: "running" | "held" | "ended";
  /** Innermost first. */
  readonly stack: readonly Breakpoint[];
}

export interface DebugAnswer {
  readonly breakpoints?: readonly Breakpoint[];
  readonly threads?: readonly ThreadState[];
  readonly locals?: readonly Variable[];
  readonly upvalues?: readonly Variable[];
  readonly globals?: readonly Variable[];
}

export interface Held extends Breakpoint {
  readonly thread: string;
  readonly reason: "breakpoint" | "step" | "hold";
}

export type ProgramEvent =
  | ({ readonly type: "print"; readonly text: string } & Place)
  | { readonly type: "problem"; readonly problem: Problem }
  | { readonly type: "send"; readonly fields: Fields }
  | ({ readonly type: "held" } & Held)
  /** Several times a second. The place is that of the move being made, or else where the main thread is. */
  | ({ readonly type: "progress"; readonly seconds: number } & Place);

export interface Outcome {
  readonly status: "finished" | "time-limit" | "error" | "alarm" | "stopped";
  /** The robot's time. */
  readonly seconds: number;
  readonly error?: Failure;
  /** What the main thread returned, and the fields of `msg` that the script changed. */
  readonly result?: unknown;
  readonly changes?: Fields;
}

export function stoppedOutcome(status: Status | undefined, { file, line }: Place): Omit<Outcome, "seconds"> {
  const [alarm] = status?.alarms ?? [];
  const message = alarm
    ? `The program was stopped by an alarm (${alarm.code}). ${alarm.message}`
    : "The program was stopped.";
  return { status: alarm ? "alarm" : "stopped", error: { code: "STOPPED", message, file, line } };
}

export interface Summary {
  readonly dialect: Dialect;
  /** The arm that the points were taught on, if they tell. */
  readonly model?: string;
  readonly threads: readonly string[];
  readonly points: number;
  readonly frames: readonly FrameFinding[];
  readonly problems: readonly Problem[];
}

/** How an arm moved. Each `t` is in seconds, and each tool and place holds until the next. */
export interface MotionLog {
  readonly model: string;
  /** t, then J1 to J6. */
  readonly joints: readonly (readonly number[])[];
  readonly tools: readonly { readonly t: number; readonly pose: readonly number[] }[];
  readonly places: readonly (Place & { readonly t: number })[];
}

export interface Report {
  readonly ok: boolean;
  readonly seconds: number;
  /** One round of a program that does not end. */
  readonly cycleSeconds?: number;
  /** Given with the option `keepMotion`, if the program compiles. */
  readonly motion?: MotionLog;
  readonly problems: readonly Problem[];
}
