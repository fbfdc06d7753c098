import type { Caller, Command } from "../../controller/commands.js";
import type { Controller } from "../../controller/controller.js";
import type { ControllerEvent, Status } from "../../controller/status.js";
import { STATUS_OUTPUTS } from "../../controller/supervisor.js";
import { messageOf } from "../../errors.js";
import type { RemoteOptions } from "./options.js";
import { type Flags, flagsOf, publish } from "./register-map.js";

type Signal = "start" | "pause" | "resume" | "stop" | "emergencyStop" | "clearAlarm";

/** By address, and by input. */
export const COILS: readonly Signal[] = ["start", "pause", "resume", "stop", "emergencyStop", "clearAlarm"];
export const INPUTS: Readonly<Record<Signal, number>> = {
  emergencyStop: 16,
  stop: 14,
  pause: 13,
  clearAlarm: 11,
  resume: 12,
  start: 15,
};

const PLC: Caller = { role: "manager", owner: "the PLC", isPlc: true };
/** A PLC that holds the start coil high writes it again within this time. */
const FIRST_START_SECONDS = 0.5;
/** V4 refuses outputs during an alarm. */
const OUTPUT_RETRY_SECONDS = 1;

/** Turns a PLC's coils or inputs into commands, and shows it the status. It lives in the controller's thread. */
export class RemoteControl {
  private readonly controller: Controller;
  private readonly tickSeconds: number;
  private readonly options: RemoteOptions;
  private readonly warn: (message: string) => void;
  private status: Status;
  private ticks = 0;
  private isStarting = false;
  /** When a start coil that has never been seen low counts as a start after all. */
  private firstStartAt?: number;
  private coilsAreStopping = false;
  private outputsDueAt = 0;

  /** `tick` and `receive` are to be called from the controller's `onTick` and `onEvent`. */
  constructor(controller: Controller, tickSeconds: number, options: RemoteOptions, warn: (message: string) => void) {
    this.controller = controller;
    this.tickSeconds = tickSeconds;
    this.options = options;
    this.warn = warn;
    this.status = controller.status;
    controller.registers.onControl = (coil, value, before) => this.onCoil(COILS[coil], value, before);
    let published: [Status?, number?, boolean?] = [];
    controller.registers.refresh = (tables) => {
      if (published[0] === this.status && published[1] === this.ticks && published[2] === this.isStarting) return;
      published = [this.status, this.ticks, this.isStarting];
      publish(tables, controller.status, this.flags, this.ticks);
    };
    // A watch reports changes only, so an input that is high from the start is no signal.
    for (const [signal, index] of Object.entries(INPUTS))
      void this.send({ type: "watchInput", index }, { source: `plc:${signal}` });
  }

  tick(): void {
    this.ticks++;
    if (this.now >= (this.firstStartAt ?? Number.POSITIVE_INFINITY)) {
      this.firstStartAt = undefined;
      this.act("modbus", "start");
    }
    if (this.signals === "io" && this.now >= this.outputsDueAt) this.showOnOutputs();
  }

  receive(event: ControllerEvent): void {
    if (event.type === "status") this.status = event.status;
    if (event.type !== "edge" || event.value !== 1 || !event.source?.startsWith("plc:")) return;
    // Not from inside the controller's own update.
    queueMicrotask(() => this.act("io", event.source?.slice("plc:".length) as Signal));
  }

  private get now(): number {
    return this.ticks * this.tickSeconds;
  }

  private get flags(): Flags {
    return flagsOf(this.status, this.isStarting);
  }

  private get signals(): Status["control"]["mode"] {
    const { mode, exited } = this.status.control;
    return exited ?? mode;
  }

  private send(command: Command, caller: Partial<Caller> = {}): Promise<unknown> {
    return this.controller.execute(command, { ...PLC, ...caller });
  }

  private onCoil(signal: Signal, value: number, before: number | undefined): void {
    const isStop = signal === "stop" || signal === "emergencyStop";
    if (isStop && value === 1) {
      // The rest of this request is passed over.
      this.coilsAreStopping = true;
      queueMicrotask(() => {
        this.coilsAreStopping = false;
      });
      this.act("modbus", signal);
    } else if (this.coilsAreStopping) return;
    else if (signal === "start" && (before === undefined || this.firstStartAt !== undefined))
      this.onFirstStart(value, before);
    else if (value === 1 && before !== 1) this.act("modbus", signal);
  }

  /** The tables start as zeros, so a start signal that was high all along would look like an edge. */
  private onFirstStart(value: number, before: number | undefined): void {
    const wasPulse = this.firstStartAt !== undefined && value === 0;
    const mayBeTyped = before === undefined && value === 1 && this.status.simulated;
    this.firstStartAt = mayBeTyped ? this.now + FIRST_START_SECONDS : undefined;
    if (wasPulse) this.act("modbus", "start");
    else if (value === 1 && !mayBeTyped)
      this.warn("The start coil was high from the beginning, so nothing starts. Write 0 to it, then 1.");
  }

  private act(via: "io" | "modbus", signal: Signal): void {
    const { mode } = this.status.control;
    const isStop = signal === "stop" || signal === "emergencyStop";
    // A stop coil is obeyed in every mode. The inputs are free for other uses outside remote I/O.
    if (this.signals !== via && !(isStop && via === "modbus")) return;
    if (isStop) this.firstStartAt = undefined;
    this.obey(via, signal, mode === via).catch((error: unknown) =>
      this.warn(`The PLC's ${signal} signal failed: ${messageOf(error)}`),
    );
  }

  private async obey(via: "io" | "modbus", signal: Signal, isActive: boolean): Promise<void> {
    const isHeld = (input: Signal): boolean => via === "io" && this.status.io.di[INPUTS[input] - 1] === 1;
    if (signal === "stop" || signal === "emergencyStop") {
      const exits = isActive && this.options.afterStop === "exit";
      await Promise.all([this.send({ type: signal }), exits && this.send({ type: "exitRemoteMode" })]);
    } else if (isHeld("emergencyStop") || (signal !== "clearAlarm" && isHeld("stop"))) {
      throw new Error("A stop input is still high.");
    } else if (signal === "clearAlarm") await this.send({ type: signal });
    else if (!isActive) throw new Error("A stop signal has ended the remote mode. Enter it again.");
    else if (signal === "start") await this.start();
    else if (this.status.program) await this.send({ type: signal });
  }

  /** The guide has the arm disabled when the mode is set, so it is the start signal that enables it. */
  private async start(): Promise<void> {
    const { controller } = this;
    const { run } = controller;
    if (!this.flags.ready) throw new Error(`The controller is not ready: its mode is "${this.status.mode}".`);
    this.isStarting = true;
    try {
      for (const type of ["powerOn", "enable"] as const) if (controller.run === run) await this.send({ type });
      await this.send({ type: "beginProgram", name: "remote" }, { run });
    } finally {
      this.isStarting = false;
    }
  }

  private showOnOutputs(): void {
    const { flags, status } = this;
    const changes = Object.entries(STATUS_OUTPUTS)
      .map(([flag, index]) => ({ index, value: Number(flags[flag as keyof Flags]) }))
      .filter(({ index, value }) => status.io.do[index - 1] !== value);
    if (changes.length === 0 || status.link?.connected === false) return;
    this.outputsDueAt = Number.POSITIVE_INFINITY;
    // Those that go off come first, so that two states never show at once.
    const writes = changes
      .sort((a, b) => a.value - b.value)
      .map((change) => this.send({ type: "outputNow", ...change }));
    void Promise.allSettled(writes).then((results) => {
      this.outputsDueAt = results.some(({ status }) => status === "rejected") ? this.now + OUTPUT_RETRY_SECONDS : 0;
    });
  }
}
