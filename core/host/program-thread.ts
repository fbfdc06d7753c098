import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { messageOf, RobotError } from "../errors.js";
import { plainData } from "../program/plain-data.js";
import { type Place, ProgramError } from "../program/problem.js";
import type {
  ContextAccess,
  DebugAnswer,
  DebugCommand,
  PieceAnswer,
  PieceRequest,
  ProgramEvent,
} from "../program/protocol.js";
import { Answers, answerTo } from "./answers.js";
import type { FromProgram, Job, Jobs, ToProgram } from "./program-protocol.js";

/** Far above the program's own limit, because a worker that meets this one in a single step can end the whole process. */
const HEAP_MB = 1024;
/** A pattern match can take for ever without running any Lua. */
const SILENT_SECONDS = 20;

export interface Listeners {
  readonly onEvent?: (event: ProgramEvent) => void;
  readonly context?: ContextAccess;
}

/** One job in a worker of its own, so that no program can hold up or exhaust the caller's thread. */
export class ProgramThread<Kind extends keyof Jobs> {
  /** Settles once the worker has gone. It rejects with a ProgramError. */
  readonly result: Promise<Jobs[Kind]["result"]>;
  /** As last reported. */
  progress: Place & { readonly seconds: number } = { seconds: 0 };
  private readonly worker: Worker;
  private readonly listeners: Listeners;
  private readonly answers = new Answers();
  private ending?: { readonly result: unknown } | ProgramError;
  private silentSeconds = 0;

  constructor(job: Job<Kind>, listeners: Listeners = {}) {
    const { options } = job as Job;
    this.listeners = listeners;
    // The build puts the worker beside the library.
    this.worker = new Worker(join(__dirname, "program-worker.js"), {
      workerData: job,
      transferList: "port" in options ? [options.port] : [],
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    });
    // Counted, not timed, so that a stall of this thread is not blamed on the program.
    const watchdog = setInterval(() => {
      if (++this.silentSeconds < SILENT_SECONDS) return;
      this.abort(
        "NOT_RESPONDING",
        `The program has been inside one operation for ${SILENT_SECONDS} s, a pattern match perhaps.`,
      );
    }, 1000);
    this.worker.on("message", (message: FromProgram) => this.receive(message));
    this.worker.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code === "ERR_WORKER_OUT_OF_MEMORY") this.abort("MEMORY_LIMIT", "The program has run out of memory.");
      else this.abort("WORKER_DIED", `The program's thread ended (${messageOf(error)}).`);
    });
    this.result = new Promise((resolve, reject) => {
      this.worker.once("exit", (code) => {
        clearInterval(watchdog);
        this.ending ??= new ProgramError("WORKER_DIED", `The program's thread ended (exit code ${code}).`);
        this.answers.rejectAll(new RobotError("STOPPED", "The program has ended."));
        if (this.ending instanceof ProgramError) reject(this.ending);
        else resolve(this.ending.result as never);
      });
    });
  }

  /** Asks the program to end in good order. */
  stop(): void {
    this.send({ kind: "stop" });
  }

  /** Ends the worker wherever it is. */
  abort(code: ProgramError["code"], message: string): void {
    this.end(new ProgramError(code, message, this.progress));
  }

  async debug(command: DebugCommand): Promise<DebugAnswer> {
    if (this.ending) throw new RobotError("STOPPED", "The program has ended.");
    return (await this.answers.await((id) => this.send({ kind: "debug", id, command }))) as DebugAnswer;
  }

  async piece(request: PieceRequest): Promise<PieceAnswer> {
    if (this.ending) throw new RobotError("STOPPED", "The program has ended.");
    return (await this.answers.await((id) => this.send({ kind: "piece", id, request }))) as PieceAnswer;
  }

  private send(message: ToProgram): void {
    this.worker.postMessage(message);
  }

  private end(ending: ProgramThread<Kind>["ending"]): void {
    this.ending ??= ending;
    void this.worker.terminate();
  }

  private receive(message: FromProgram): void {
    this.silentSeconds = 0;
    if (message.kind === "event") {
      if (message.event.type === "progress") this.progress = message.event;
      this.listeners.onEvent?.(message.event);
    } else if (message.kind === "context") {
      const { id, action, scope, key, value } = message;
      const access = async (): Promise<unknown> =>
        plainData(await this.listeners.context?.[action](scope, key, value), `${scope}.${key}`);
      void answerTo(id, access).then((answer) => this.send(answer));
    } else if (message.kind === "done") this.end({ result: message.result });
    else if (message.kind === "failed")
      this.end(new ProgramError(message.failure.code, message.failure.message, message.failure));
    else this.answers.settle(message);
  }
}
