import { join } from "node:path";
import { Worker } from "node:worker_threads";
import {
  type Caller,
  type CheckedCommand,
  type Command,
  type CommandType,
  checkCommand,
  type Result,
} from "../controller/commands.js";
import { LIBRARY_CALLER } from "../controller/controller.js";
import type { ControllerEvent, Status } from "../controller/status.js";
import { messageOf, RobotError } from "../errors.js";
import type { Reply, Request, WorkerSetup } from "./protocol.js";
import { type ArmOptions, type CheckedArmOptions, checkArmOptions } from "./simulation.js";

/** Well inside the 15 s that Node-RED gives a node to close. */
const CLOSE_TIMEOUT_MS = 10_000;
const LATENESS_SAMPLES = 4096;
/** Commands that the worker has yet to answer. Stops are let through regardless. */
const MAX_PENDING = 25_000;
const ALWAYS_SENT: readonly CommandType[] = [
  "stop",
  "emergencyStop",
  "cancel",
  "pause",
  "stopJog",
  "disable",
  "powerOff",
];

export interface HostOptions extends ArmOptions {
  /** Without a folder nothing is stored. */
  readonly cellFolder?: string;
  readonly onEvent?: (event: ControllerEvent) => void;
}

/** Runs a controller in real time, in a thread of its own, and starts another if that one dies. */
export class ControllerHost {
  /** The latest that the worker has reported. */
  status?: Status;
  private readonly setup: CheckedArmOptions & Pick<WorkerSetup, "cellFolder" | "lateness">;
  private readonly onEvent: HostOptions["onEvent"];
  private readonly pending = new Map<
    number,
    { resolve: (result: object) => void; reject: (error: RobotError) => void }
  >();
  /** Given again to a restarted worker. */
  private watches: { command: CheckedCommand; caller: Caller }[] = [];
  private worker?: Worker;
  private lastId = 0;
  private closed?: Promise<void>;

  constructor(options: HostOptions = {}) {
    const lateness = new Float64Array(new SharedArrayBuffer(8 * (1 + LATENESS_SAMPLES)));
    this.setup = { ...checkArmOptions(options), cellFolder: options.cellFolder, lateness };
    this.onEvent = options.onEvent;
    this.startWorker(this.setup);
  }

  /** Rejects with a RobotError; it never throws. The command is validated here, so that bad input costs the tick nothing. */
  async execute<Type extends CommandType>(
    input: Command<Type> & { type: Type },
    caller = LIBRARY_CALLER,
  ): Promise<Result<Type>> {
    const command = checkCommand(input);
    if (this.closed || !this.worker)
      throw new RobotError("NO_CONTROLLER", "The controller is not running. Deploy or start it again.");
    if (this.pending.size >= MAX_PENDING && !ALWAYS_SENT.includes(command.type)) {
      throw new RobotError(
        "QUEUE_FULL",
        `${MAX_PENDING} commands are awaiting an answer. Send the next when one has ended.`,
      );
    }
    if (command.type === "watchInput") this.watches.push({ command, caller });
    if (command.type === "cancel") this.watches = this.watches.filter((watch) => watch.caller.source !== caller.source);
    return (await new Promise<object>((resolve, reject) =>
      this.pending.set(this.send(command, caller), { resolve, reject }),
    )) as Result<Type>;
  }

  /** How late each of the latest ticks began, in ms, in no particular order. */
  tickLateness(): number[] {
    const [count, ...ring] = this.setup.lateness;
    return ring.slice(0, count);
  }

  /** Brings the arm to rest and ends the worker. */
  close(): Promise<void> {
    this.closed ??= new Promise((resolve) => {
      const { worker } = this;
      if (!worker) return resolve();
      const timer = setTimeout(() => void worker.terminate(), CLOSE_TIMEOUT_MS);
      worker.once("exit", () => {
        clearTimeout(timer);
        resolve();
      });
      worker.postMessage({ kind: "close" } satisfies Request);
    });
    return this.closed;
  }

  private send(command: CheckedCommand, caller: Caller): number {
    const id = ++this.lastId;
    this.worker?.postMessage({ kind: "command", id, command, caller } satisfies Request);
    return id;
  }

  private startWorker(setup: WorkerSetup): void {
    // The build puts the worker beside the library.
    const worker = new Worker(join(__dirname, "worker.js"), { workerData: setup, execArgv: [] });
    let cause: string | undefined;
    let cameUp = false;
    this.worker = worker;
    worker.on("message", (reply: Reply) => {
      cameUp ||= reply.kind === "event" && reply.event.type === "status";
      this.receive(reply);
    });
    worker.on("error", (error) => {
      cause = messageOf(error);
    });
    worker.on("exit", (code) => this.afterExit(cause ?? `exit code ${code}`, cameUp));
    for (const { command, caller } of this.watches) this.send(command, caller);
  }

  private receive(reply: Reply): void {
    if (reply.kind === "event") {
      if (reply.event.type === "status") this.status = reply.event.status;
      this.onEvent?.(reply.event);
      return;
    }
    const waiting = this.pending.get(reply.id);
    this.pending.delete(reply.id);
    if (reply.kind === "result") waiting?.resolve(reply.result);
    else waiting?.reject(Object.assign(new RobotError(reply.code, reply.message), { run: reply.run }));
  }

  private afterExit(death: string, cameUp: boolean): void {
    const { status, closed } = this;
    const error = closed
      ? new RobotError("STOPPED", "The run was stopped by the controller closing.")
      : new RobotError("WORKER_DIED", `The controller's thread ended (${death}).`);
    error.run = status?.run;
    this.worker = undefined;
    for (const { reject } of this.pending.values()) reject(error);
    this.pending.clear();
    if (closed) return;
    // A worker that never came up would only fail again.
    if (cameUp && status) this.startWorker({ ...this.setup, joints: status.joint, speed: status.speed, death });
    else
      this.onEvent?.({
        type: "alarm",
        alarm: { time: new Date().toISOString(), code: error.code, message: error.message },
      });
  }
}
