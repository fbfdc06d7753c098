/** The library's way to run, check, import and export Lua programs. docs/library.md shows how. */
import { randomUUID } from "node:crypto";
import type { Caller } from "../controller/commands.js";
import { LIBRARY_CALLER } from "../controller/controller.js";
import { RobotError } from "../errors.js";
import { plainData } from "../program/plain-data.js";
import { failureOf, withPlace } from "../program/problem.js";
import { inTurn } from "../program/project/project-store.js";
import {
  type Breakpoint,
  type DebugAnswer,
  type DebugCommand,
  type Fields,
  type Outcome,
  type PieceAnswer,
  type PieceRequest,
  type Report,
  stoppedOutcome,
} from "../program/protocol.js";
import type { ControllerHost } from "./controller-host.js";
import type { Jobs, Program } from "./program-protocol.js";
import { type Listeners, ProgramThread } from "./program-thread.js";

/** A stopped program has this long to say where it was. The controller has stopped the arm already. */
const LAST_WORDS_MS = 500;

export interface StartOptions extends Listeners {
  /** Its role limits what the program may do, and its owner names the program to others. */
  readonly caller?: Caller;
  /** Given, the script has `msg`, `node.send` and context. */
  readonly msg?: Fields;
  /** Given, even empty, it turns the debugger on. */
  readonly breakpoints?: readonly Breakpoint[];
  /** The program gives only its points, and its Lua state runs what `piece` is given until it is stopped. */
  readonly inPieces?: boolean;
}

export interface RunningProgram {
  /** Resolves when the program has ended and its motion with it. It never rejects. */
  readonly outcome: Promise<Outcome>;
  /** Ends this program alone, by a controlled stop. */
  stop(): void;
  debug(command: DebugCommand): Promise<DebugAnswer>;
  piece(request: PieceRequest): Promise<PieceAnswer>;
}

/** Runs a program in real time on a controller. Its commands go straight from its thread to the controller's. */
export async function startProgram(
  controller: ControllerHost,
  program: Program,
  options: StartOptions = {},
): Promise<RunningProgram> {
  const { caller: given = LIBRARY_CALLER, breakpoints, inPieces } = options;
  const msg = options.msg && (plainData({ ...options.msg }, "The message") as Fields);
  const { status } = await controller.execute({ type: "status" }, given);
  if ((given.run ?? status.run) !== status.run) {
    throw new RobotError(
      "RUN_STOPPED",
      "This program belongs to a run that has been stopped. Start a new run to carry on.",
    );
  }
  const caller = { ...given, source: randomUUID(), run: status.run };
  const release = (): Promise<unknown> => controller.execute({ type: "release" }, caller).catch(() => undefined);
  const session = controller.openSession(caller);
  const thread = new ProgramThread(
    { kind: "run", program, options: { port: session.port, status, msg, breakpoints, inPieces } },
    options,
  );

  let timer: NodeJS.Timeout | undefined;
  const abort = (): void => thread.abort("STOPPED", "The program was stopped.");
  void session.stopped.then(() => {
    timer = setTimeout(abort, LAST_WORDS_MS);
  });
  const outcome = thread.result
    .catch((thrown: unknown): Outcome => {
      const error = failureOf(thrown);
      const ending =
        error.code === "STOPPED" ? stoppedOutcome(controller.status, error) : ({ status: "error", error } as const);
      return { ...ending, seconds: thread.progress.seconds };
    })
    .finally(async () => {
      await release();
      clearTimeout(timer);
    });
  const stop = (): void => {
    void release();
    abort();
  };
  return { outcome, stop, debug: (command) => thread.debug(command), piece: (request) => thread.piece(request) };
}

/** Answers a `remoteStart` event with a Lua program. A failure, even to load it, becomes an alarm that the PLC sees. */
export async function runForPlc(
  controller: ControllerHost,
  { run, program: token }: { run: string; program: string },
  program: Program,
  onEvent?: Listeners["onEvent"],
): Promise<void> {
  const caller: Caller = { ...LIBRARY_CALLER, run, program: token };
  const error = await startProgram(controller, program, { caller, onEvent }).then(
    async ({ outcome }) => (await outcome).error,
    failureOf,
  );
  // It fails only if the run has been stopped, which has ended the program already.
  await controller
    .execute(error ? { type: "stopProgram", error: withPlace(error) } : { type: "endProgram" }, caller)
    .catch(() => undefined);
}

type Starter<Kind extends keyof Jobs, Answer> = (
  program: Program,
  options?: Jobs[Kind]["options"],
  onEvent?: Listeners["onEvent"],
) => Answer;

function threadFor<Kind extends keyof Jobs>(kind: Kind): Starter<Kind, ProgramThread<Kind>> {
  return (program, options, onEvent) =>
    new ProgramThread<Kind>({ kind, program, options: options ?? {} } as never, { onEvent });
}

export function resultOf<Kind extends keyof Jobs>(kind: Kind): Starter<Kind, Promise<Jobs[Kind]["result"]>> {
  return (...args) => threadFor(kind)(...args).result;
}

/** Runs a program on a simulated arm of its own. */
export const simulateProgram = threadFor("simulate");
/** Reads a block program on a thread of its own. */
export const importBlocks = resultOf("blocks");
export const importFlow = resultOf("flow");

/** `flow` is a flow file's nodes, with the defaults of ours filled in. */
export function exportFlow(
  flow: unknown,
  options: Omit<Jobs["fromFlow"]["options"], "flow">,
): Promise<Jobs["fromFlow"]["result"]> {
  return resultOf("fromFlow")({ code: "" }, { ...options, flow });
}
export const inspectProgram = resultOf("inspect");
export const importProgram: Starter<"import", Promise<undefined>> = (...args) =>
  inTurn(() => resultOf("import")(...args));
export const exportProgram = resultOf("export");

/** A dry run. Whatever goes wrong is in the report. */
export const checkProgram: Starter<"check", Promise<Report>> = (...args) =>
  resultOf("check")(...args).catch((error: unknown) => ({
    ok: false,
    seconds: 0,
    problems: [{ severity: "error", ...failureOf(error) }],
  }));
