/** Runs one stored project at a time, and keeps what those who watch it need. A run does not depend on any of them. */
import { randomUUID } from "node:crypto";
import type { Caller } from "../controller/commands.js";
import { RobotError } from "../errors.js";
import { failureOf, type Place, type Problem, withPlace } from "../program/problem.js";
import type { Breakpoint, DebugAnswer, DebugCommand, Held, Outcome, ProgramEvent } from "../program/protocol.js";
import type { ControllerHost } from "./controller-host.js";
import { type RunningProgram, startProgram } from "./programs.js";

const LINES_KEPT = 500;
const LONGEST_LINE = 1000;

export interface RunState {
  /** New for each run. */
  readonly id: string;
  readonly project: string;
  readonly revision: string;
  /** The robot's time. */
  readonly seconds: number;
  /** The move being made, or else where the main thread is. */
  readonly place: Place;
  /** The threads that the debugger holds, the latest last. */
  readonly held: readonly Held[];
  /** How often a thread has been held, so that a second stop on one line shows. */
  readonly holds: number;
  /** Console lines so far. Only the last 500 are kept. */
  readonly lines: number;
  /** Given once it has ended. */
  readonly outcome?: Pick<Outcome, "status" | "error">;
}

export interface ConsoleLine extends Place {
  /** From 1. */
  readonly number: number;
  readonly severity: Problem["severity"] | "print";
  readonly text: string;
}

export interface RunRequest {
  readonly project: string;
  /** The one that the user has seen. Another is refused. */
  readonly revision: string;
  readonly breakpoints?: readonly Breakpoint[];
  /** Holds the program there once, or at the first code after it. */
  readonly holdAt?: Breakpoint;
}

export class ProgramRunner {
  /** Of the present run, or of the last. Replaced, never changed in place. */
  state?: RunState;
  private readonly controller: ControllerHost;
  private readonly cellFolder: string;
  private readonly onChange: () => void;
  private lines: ConsoleLine[] = [];
  private running?: RunningProgram;
  private isBusy = false;
  /** The user's breakpoints, while the debugger has `holdAt` besides. */
  private breakpointsToRestore?: readonly Breakpoint[];

  constructor(controller: ControllerHost, cellFolder: string, onChange: () => void) {
    this.controller = controller;
    this.cellFolder = cellFolder;
    this.onChange = onChange;
  }

  /** Resolves once it has begun. A `stop` command ends it. */
  async start({ project, revision, breakpoints = [], holdAt }: RunRequest, starter: Caller): Promise<void> {
    if (this.isBusy) throw new RobotError("ARM_BUSY", "A program is running. Wait for it to end, or stop it.");
    this.isBusy = true;
    const { controller, cellFolder } = this;
    const begun = await controller.execute({ type: "beginProgram", name: project }, starter).catch((error: unknown) => {
      this.isBusy = false;
      throw error;
    });
    // Only a programmer can store a project, so it keeps those rights when an operator starts it.
    const caller: Caller = { role: "programmer", owner: `the program "${project}"`, ...begun };
    this.lines = [];
    this.breakpointsToRestore = holdAt && breakpoints;
    this.state = { id: randomUUID(), project, revision, seconds: 0, place: {}, held: [], holds: 0, lines: 0 };
    const started = startProgram(
      controller,
      { cellFolder, project, revision },
      {
        caller,
        breakpoints: optional(holdAt ? [...breakpoints, holdAt] : breakpoints),
        onEvent: (event) => this.receive(event),
      },
    );
    const outcome = started.then(
      (running) => {
        this.running = running;
        return running.outcome;
      },
      (thrown: unknown): Outcome => ({ status: "error", seconds: 0, error: failureOf(thrown) }),
    );
    void outcome.then((ended) => this.end(ended, caller));
    this.onChange();
    await started;
  }

  async debug(command: DebugCommand): Promise<DebugAnswer> {
    const { running, state } = this;
    if (!running || !state) throw new RobotError("STOPPED", "No program is running.");
    if (command.type === "setBreakpoints") {
      this.breakpointsToRestore = undefined;
      return running.debug({ ...command, breakpoints: optional(command.breakpoints) });
    }
    const answer = await running.debug(command);
    if (command.type === "continue" || command.type === "step") {
      // The thread may have been held afresh before the answer came.
      const released = state.held.filter(({ thread }) => thread === (command.thread ?? thread));
      this.update({ held: this.state?.held.filter((held) => !released.includes(held)) });
    }
    return answer;
  }

  /** Those of the present or last run whose number is above `after`. */
  console(after = 0): ConsoleLine[] {
    return this.lines.filter(({ number }) => number > after);
  }

  private update(changes: Partial<RunState>): void {
    this.state = { ...(this.state as RunState), ...changes };
    this.onChange();
  }

  private say(severity: ConsoleLine["severity"], text: string, { file, line }: Place): void {
    const number = (this.state as RunState).lines + 1;
    const shortened = text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text;
    if (this.lines.push({ number, severity, text: shortened, file, line }) > LINES_KEPT) this.lines.shift();
    this.update({ lines: number });
  }

  private receive(event: ProgramEvent): void {
    const { held, holds } = this.state as RunState;
    if (event.type === "print") this.say("print", event.text, event);
    else if (event.type === "progress")
      this.update({ seconds: event.seconds, place: { file: event.file, line: event.line } });
    else if (event.type === "problem" && event.problem.severity !== "info")
      this.say(event.problem.severity, event.problem.message, event.problem);
    else if (event.type === "held") {
      const { type: _, ...latest } = event;
      this.update({ held: [...held.filter(({ thread }) => thread !== latest.thread), latest], holds: holds + 1 });
      const breakpoints = this.breakpointsToRestore;
      // It fails only if the program has ended.
      if (breakpoints) this.debug({ type: "setBreakpoints", breakpoints }).catch(() => undefined);
    }
  }

  private async end({ status, error, seconds }: Outcome, caller: Caller): Promise<void> {
    const { controller } = this;
    this.running = undefined;
    const failure = status === "error" && error ? withPlace(error) : undefined;
    if (error && status !== "stopped") this.say("error", error.message, error);
    // Nobody would resume a program that has failed, and its end would wait for that.
    const type = failure !== undefined && controller.status?.mode === "paused" ? "stopProgram" : "endProgram";
    // It fails only if the run has been stopped, which has ended the program already.
    await controller.execute({ type, error: failure }, caller).catch(() => undefined);
    this.isBusy = false;
    this.update({ outcome: { status, error }, seconds, held: [] });
  }
}

/** An editor can have a breakpoint below the last line of code. */
const optional = (breakpoints: readonly Breakpoint[]): Breakpoint[] =>
  breakpoints.map(({ file, line }) => ({ file, line, isOptional: true }));
