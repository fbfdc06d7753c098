import type { NetworkRules } from "../../controller/cell.js";
import type { MoveDefaults } from "../../controller/commands.js";
import type { RobotError } from "../../errors.js";
import type { Builtin, Call, Machine } from "../lua/machine.js";
import type { Place, Problem } from "../problem.js";
import type { Dialect, Project } from "../project/project.js";
import type { Robot } from "../robot.js";

/** What Dobot's calls have to work with. */
export interface CallContext {
  readonly robot: Robot;
  readonly machine: Machine;
  readonly dialect: Dialect;
  readonly pallets: Project["pallets"];
  readonly trajectories: Project["trajectories"];
  /** What `Speed`, `CP`, `Tool` and the like have set. */
  readonly defaults: MoveDefaults;
  /** Absent in a dry run, which opens no socket. */
  readonly network?: NetworkRules;
  /** For a wait on the network or a serial line, with which a virtual clock must keep pace. */
  outside<Value>(task: Promise<Value>): Promise<Value>;
  /** Called once, the moment that the program ends for any reason. */
  onEnd(cleanUp: () => void): void;
  /** Unix time, in ms. */
  now(): number;
  /** The robot's time since the start, which no change of the wall clock alters. */
  seconds(): number;
  print(call: Call, text: string): void;
  /** Said once for each place. */
  warn(place: Place, code: Problem["code"], message: string): void;
  /** Tells a dry run of a value that comes from outside. `what` completes "The program reads …". */
  readsInput(call: Call, what: string): void;
  /** Tells a dry run of a move that is about to be queued. */
  moves(call: Call): void;
  /** Throws, unless a dry run notes the error and goes on. */
  refuseMove(call: Call, error: RobotError): void;
  pause(call: Call): Promise<void>;
  halt(): void;
}

export type Calls = Readonly<Record<string, Builtin>>;
// biome-ignore lint/suspicious/noConfusingVoidType: most calls return nothing
type Results = readonly unknown[] | undefined | void;

export function instant(run: (call: Call) => Results): Builtin {
  return { run: run as (call: Call) => undefined };
}

export function waiting(run: (call: Call) => Promise<Results>): Builtin {
  return { waits: true, run: run as (call: Call) => Promise<undefined> };
}

/** Twenty readings use up a tick, so that a loop that polls costs little. */
const INSTRUCTIONS_PER_READING = 2000;

export function polled(builtin: Builtin): Builtin {
  return { ...builtin, cost: INSTRUCTIONS_PER_READING };
}

/** A misspelt name would read as nil, and the guard would silently never fire. */
export function conditionIn(context: CallContext, call: Call, text: string): () => Promise<boolean> {
  const { holds, unknown } = context.machine.condition(text, call);
  for (const name of unknown) {
    context.warn(
      call.place,
      "UNDEFINED_NAME",
      `${name} in the condition is not a global, so it reads as nil. A condition cannot see locals.`,
    );
  }
  return holds;
}

/** Only the main thread has commands in the queue to wait for. */
export async function ownMotionDone({ robot }: CallContext, { thread }: Call): Promise<void> {
  if (thread.mayMove) await robot.drained();
}
