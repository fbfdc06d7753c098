import { randomUUID } from "node:crypto";
import { calibrated } from "../arm/calibration.js";
import { armOrientation, forward } from "../arm/kinematics.js";
import type { ArmModel } from "../arm/models.js";
import { checkJointLimits } from "../arm/workspace.js";
import { type ErrorCode, RobotError, toRobotError } from "../errors.js";
import { Alarms } from "./alarms.js";
import { ArmState } from "./arm-state.js";
import { type Cell, type CellStore, fittedModel, type NetworkRules } from "./cell.js";
import { isCellCommand, pointsOf, runCellCommand } from "./cell-commands.js";
import { CellKeeper } from "./cell-keeper.js";
import { Claims } from "./claims.js";
import type { Clock } from "./clock.js";
import {
  type Caller,
  type CheckedCommand,
  type Command,
  type CommandType,
  checkCommand,
  checkRole,
  type Result,
} from "./commands.js";
import { type ArmSetup, type Confirmed, type Driver, maskOf } from "./driver.js";
import type { Feature, FeatureHost, FeatureMaker } from "./feature.js";
import { Io } from "./io.js";
import { Jogger, jogJob } from "./jogger.js";
import { type MoveContext, planMove } from "./move-plan.js";
import { Outputs } from "./outputs.js";
import { Ownership } from "./ownership.js";
import { isHere } from "./point.js";
import { type Job, type JobResult, movesArm, Queue } from "./queue.js";
import { Registers } from "./registers.js";
import type { RemoteHost } from "./remote.js";
import { Fence } from "./safety/fence.js";
import { signalCommands } from "./signals.js";
import type { ControllerEvent, Mode, Sample, Status } from "./status.js";
import { StatusGate } from "./status-gate.js";
import { type ControlMode, Supervisor } from "./supervisor.js";
import { tidyPose } from "./targets.js";
import { Waits } from "./waits.js";

export const DEFAULT_SPEED = 50;

/** For code that uses the core as a library and has no roles of its own. */
export const LIBRARY_CALLER: Caller = { role: "manager", owner: "the program" };

export interface ControllerOptions {
  readonly model: ArmModel;
  readonly driver: Driver;
  readonly clock: Clock;
  /** Without a store nothing outlives the controller. */
  readonly store?: CellStore;
  /** The global speed ratio, in percent. */
  readonly speed?: number;
  readonly setup?: ArmSetup;
  readonly mode?: ControlMode;
  /** Lets a simulation's sockets reach beyond this computer. */
  readonly allowNetwork?: boolean;
  readonly features?: readonly FeatureMaker[];
  /** Called inside the tick, so it must be quick. */
  readonly onEvent?: (event: ControllerEvent) => void;
  /** Called at the end of each tick. */
  readonly onTick?: () => void;
}

/** State, ownership and alarms of one arm. Every front end reaches the arm through `execute`. */
export class Controller {
  /** Changes with every stop. */
  run: string = randomUUID();
  /** With the connected arm's calibration, once that is known. */
  model: ArmModel;
  readonly registers = new Registers();
  private readonly network: Omit<NetworkRules, "addressMap">;
  private readonly driver: Driver;
  private readonly clock: Clock;
  private readonly emit: (event: ControllerEvent) => void;
  private readonly keeper: CellKeeper;
  private readonly alarms: Alarms;
  private readonly arm: ArmState;
  private readonly queue: Queue;
  private readonly io: Io;
  private readonly outputs: Outputs;
  private readonly supervisor: Supervisor;
  private readonly fence: Fence;
  private readonly jogger: Jogger;
  private readonly ownership: Ownership;
  private readonly statusGate = new StatusGate();
  private features: Feature[] = [];
  private readonly claims = new Claims();
  private readonly waits = new Waits();
  /** Unlike other waits, these are not ended by a further stop. */
  private readonly restWaits = new Waits();
  private ticks = 0;
  private speed: number;
  private closed = false;

  constructor({
    model,
    driver,
    clock,
    store,
    speed = DEFAULT_SPEED,
    setup = {},
    allowNetwork = false,
    mode = "teaching",
    features = [],
    onEvent,
    onTick,
  }: ControllerOptions) {
    this.driver = driver;
    this.clock = clock;
    this.speed = speed;
    this.supervisor = new Supervisor(mode);
    this.network = { isOpen: allowNetwork || !driver.simulated, armAddress: driver.remote?.address };
    this.emit = (event) => {
      onEvent?.(event);
      for (const feature of this.features) feature.onEvent?.(event);
    };
    this.keeper = new CellKeeper(model, store, (part) => this.emit({ type: "cell", part }));
    this.model = driver.remote ? fittedModel(model, this.keeper.cell) : model;
    this.alarms = new Alarms(this.keeper, (alarm) => this.emit({ type: "alarm", alarm }));
    this.fence = new Fence(() => this.model);
    this.arm = new ArmState(driver, this.alarms, setup, () => this.update());
    this.io = new Io(driver, () => this.now);
    this.outputs = new Outputs(
      driver,
      () => this.now,
      (error) => this.failOutput(error),
    );
    this.queue = new Queue(() => this.model, driver, speed / 100, {
      output: (change) => this.outputs.writeOrAlarm(change),
      progress: (type, source) => this.emit({ type, source }),
    });
    this.jogger = new Jogger(
      this.queue,
      () => this.now,
      (source) => this.emit({ type: "jogLapsed", source }),
    );
    this.ownership = new Ownership(this.queue, this.claims, this.supervisor, this.jogger);
    const host = this.featureHost(store?.folder);
    this.features = [signalCommands(host, this.registers), ...features.flatMap((make) => make(host))];
    for (const problem of store?.problems ?? []) this.raiseAlarm("DAMAGED_FILE", problem);
    driver.remote?.attach(this.remoteHost());
    clock.start({
      tick: () => {
        this.guarded(() => this.tick());
        onTick?.();
      },
      work: () =>
        this.guarded(
          () =>
            this.queue.work(clock.tickSeconds) ||
            driver.remote?.work() ||
            this.features.some((feature) => feature.work?.()),
        ) ?? false,
    });
  }

  /** Rejects with a RobotError; it never throws. */
  async execute<Type extends CommandType>(
    command: Command<Type> & { type: Type },
    caller = LIBRARY_CALLER,
  ): Promise<Result<Type>> {
    return (await this.executeChecked(checkCommand(command), caller)) as Result<Type>;
  }

  /** For a command that has been through `checkCommand` on another thread. */
  async executeChecked(command: CheckedCommand, caller: Caller): Promise<Result<CommandType>> {
    let { run } = this;
    try {
      if (this.closed) throw new RobotError("NO_CONTROLLER", "The controller has been closed.");
      checkRole(command.type, caller.role);
      this.supervisor.admit(command, caller);
      if (this.isHeldByPause(command, caller)) await this.waits.until(caller.source, () => !this.queue.isPaused);
      for (const feature of this.features) feature.onCommand?.(command, caller);
      const outcome = this.dispatch(command, caller);
      ({ run } = this);
      this.update();
      this.clock.wake();
      const result = (await outcome) as object;
      // A real arm's answer changes the status later than the command did, and the caller must not see the old one.
      if (this.driver.remote) this.update();
      return { ...result, run };
    } catch (thrown) {
      const { code, message } = toRobotError(thrown);
      throw Object.assign(new RobotError(code, message), { run });
    }
  }

  get status(): Status {
    const { model, driver, queue } = this;
    return {
      mode: this.mode,
      model: model.name,
      simulated: driver.simulated,
      link: driver.remote?.link,
      powered: driver.powered,
      enabled: driver.enabled,
      owner: this.ownership.isFree ? null : this.ownership.name,
      program: this.supervisor.program?.name ?? null,
      control: this.supervisor.control,
      run: this.run,
      speed: this.speed,
      joint: driver.joints,
      pose: tidyPose(forward(model, driver.joints)),
      armOrientation: armOrientation(model, driver.joints),
      queued: queue.length,
      io: driver.ports,
      setup: this.arm.setup,
      releasedBrakes: driver.releasedBrakes,
      alarms: this.alarms.active,
      // Last, because V8 is slow to add fields after a spread.
      ...Object.assign({}, ...this.features.map(({ status }) => status)),
    };
  }

  get forceSensor(): Driver["forceSensor"] {
    return this.driver.forceSensor;
  }

  get sample(): Sample {
    const { joints, ports } = this.driver;
    return { joint: joints, tool: this.queue.tool, outputs: maskOf(ports.do) };
  }

  /** Stops the arm, and refuses motion until the alarm is cleared. */
  raiseAlarm(code: ErrorCode, message: string, fuller?: Promise<string>): void {
    this.stop(`an alarm (${code})`);
    this.alarms.raise(this.clock.date(), code, message, fuller);
  }

  /** While it is held, nobody can enable, move or take the arm, or switch an output. */
  hold(isHeld: boolean): void {
    this.supervisor.isHeld = isHeld;
  }

  /** Brakes to rest, then stops the clock, which must keep running until then. */
  async close(): Promise<void> {
    this.closed = true;
    this.stop("the controller closing");
    await this.atRest();
    await Promise.allSettled(this.features.map((feature) => feature.close?.()));
    await this.outputs.endPulses();
    await this.driver.remote?.close();
    this.clock.stop();
    await this.keeper.flush();
  }

  private featureHost(cellFolder: string | undefined): FeatureHost {
    const { driver, clock, keeper, arm, io, outputs, queue, fence, emit } = this;
    return {
      ...{ driver, clock, keeper, cellFolder, arm, io, outputs, queue, fence, emit },
      model: () => this.model,
      now: () => this.now,
      status: () => this.status,
      moveContext: (caller) => this.moveContext(caller),
      execute: (command, caller) => this.execute(command, caller),
      enqueue: (caller, job) => this.enqueue(caller, job),
      until: (source, isDone) => this.waits.until(source, isDone),
      raiseAlarm: (code, message) => this.raiseAlarm(code, message),
    };
  }

  private remoteHost(): RemoteHost {
    return {
      model: () => this.model,
      speed: () => this.speed,
      setup: () => this.arm.setup,
      isBusy: () => !this.ownership.isFree,
      useCalibration: async (corrections, errorMm) => {
        this.model = calibrated(this.model, corrections);
        const time = this.clock.date().toISOString();
        await this.keeper.change("calibration", () => ({ model: this.model.name, time, errorMm, corrections }));
      },
      fault: (code, message, fuller) => {
        const isUnsure = code === "LINK_LOST" || code === "STREAM_FAULT";
        const unknown = `It is not known how much of this command the arm carried out. It has not been sent again. ${message}`;
        this.queue.disown(isUnsure ? new RobotError("OUTCOME_UNKNOWN", unknown) : new RobotError(code, message));
        this.halt(`an alarm (${code})`);
        this.raiseAlarm(code, message, fuller);
      },
      isPulsing: (port) => this.outputs.isPulsing(port),
      noteOutput: (change) => this.outputs.noteQueued(change),
      warn: (message) => this.emit({ type: "warning", message }),
    };
  }

  /** What follows a queued output relies on it, as a move does on a closed gripper. */
  private failOutput(error: RobotError): void {
    this.queue.disown(error);
    this.raiseAlarm(
      error.code === "ARM_REFUSED" || error.code === "NOT_SUPPORTED" ? "ARM_ALARM" : "LINK_LOST",
      `An output could not be set. ${error.message}`,
    );
  }

  private get now(): number {
    return this.ticks * this.clock.tickSeconds;
  }

  /** A pause holds the queue. A flow's program must not switch things meanwhile, any more than a script would. */
  private isHeldByPause({ type }: CheckedCommand, caller: Caller): boolean {
    return (
      this.queue.isPaused && this.supervisor.isInside(caller) && (type === "outputNow" || type === "writeRegisters")
    );
  }

  private beginProgram(name: string, caller: Caller): { program: string } {
    this.checkRun(caller);
    this.alarms.checkNone();
    this.ownership.checkMayQueue({ ...caller, program: undefined }, true);
    const { token, isRemote } = this.supervisor.begin(name, caller);
    this.update();
    if (isRemote) this.emit({ type: "remoteStart", run: this.run, program: token });
    return { program: token };
  }

  private async endProgram(caller: Caller): Promise<void> {
    const { supervisor, queue } = this;
    this.checkRun(caller);
    if (!supervisor.isInside(caller)) return;
    await this.waits.until(caller.source, () => queue.isIdle && !queue.isPaused);
    if (supervisor.isInside(caller)) supervisor.program = undefined;
    this.update();
  }

  private stopProgram(error: string | undefined, caller: Caller): void {
    const { supervisor } = this;
    if (!supervisor.isInside(caller)) return;
    if (error !== undefined && supervisor.program?.isRemote) this.raiseAlarm("PROGRAM_FAILED", error);
    else this.stop(error === undefined ? "its program being redeployed" : "an error in its program");
  }

  private get mode(): Mode {
    const { driver, queue } = this;
    if (this.alarms.active.length > 0) return "alarm";
    if (driver.remote?.link.connected === false) return "offline";
    if (!driver.powered) return "off";
    if (!driver.enabled) return "disabled";
    if (driver.dragging) return "dragging";
    if (queue.isStopping) return "stopping";
    if (queue.isPaused) return "paused";
    if (this.ownership.isFree) return "idle";
    return this.jogger.isOn ? "jogging" : "running";
  }

  private dispatch(command: CheckedCommand, caller: Caller): unknown {
    const { queue, io, driver, arm, jogger, ownership } = this;
    switch (command.type) {
      case "move":
      case "arc":
      case "circle":
      case "jump": {
        const context = this.moveContext(caller);
        return this.enqueue(caller, {
          answer: command.answer,
          plan: (here) => planMove(command, context, here),
          onRide: { move: command, context },
        });
      }
      case "output":
        return this.enqueue(caller, { answer: command.answer, output: command });
      case "dwell":
        return this.enqueue(caller, { answer: command.answer, dwellSeconds: command.seconds });
      case "setDefaults":
        return this.claims.setDefaults(caller, command);
      case "acquire":
        this.checkRun(caller);
        this.ownership.checkMayQueue(caller, false);
        this.claims.holder = caller;
        this.ownership.latest = caller.owner;
        this.jogger.note(undefined);
        return;
      case "useFrame":
        return this.claims.useFrame(caller, command);
      case "brake":
        return this.brake(caller)?.then(() => driver.remote?.checkStopped());
      case "release":
        return this.release(caller);

      case "network":
        return { rules: { ...this.network, addressMap: this.keeper.cell.settings.addressMap ?? {} } };

      case "beginProgram":
        return this.beginProgram(command.name, caller);
      case "endProgram":
        return this.endProgram(caller);
      case "stopProgram":
        return this.stopProgram(command.error, caller);
      case "setMode":
        return this.supervisor.setMode(command.mode, driver.enabled);
      case "exitRemoteMode":
        return this.supervisor.exitRemoteMode();

      case "stop":
        this.stop("a stop command", true);
        return this.atRest().then(() => driver.remote?.checkStopped());
      case "emergencyStop":
        return this.emergencyStop();
      case "cancel":
        io.unwatch(caller.source);
        this.registers.unwatch(caller.source);
        // Moves queued behind a cancelled one were checked from where it would have ended, so they go too.
        if (queue.holdsJobOf(caller.source)) this.stop("the cancelling of a queued command");
        this.waits.end(new RobotError("STOPPED", "The wait was cancelled."), (source) => source === caller.source);
        return;
      case "pause":
        this.jogger.end();
        return queue.setPaused(true);
      case "resume":
        return queue.setPaused(false);
      case "clearAlarm":
        return arm.clearAlarm();
      case "powerOn":
        return arm.powerOn();
      case "enable":
        return arm.enable();
      case "powerOff":
      case "disable":
        this.stop(command.type === "disable" ? "a disable command" : "a power-off command", true);
        return arm.switchOff(command.type, queue.isStopping ? this.atRest() : undefined);
      case "setSpeed":
        this.claims.noteSpeed(caller, this.speed, command.untilRelease);
        return this.setSpeed(command.percent);
      case "setUp":
        return arm.setUp(command, caller.source);
      case "setBrake":
        return arm.setBrake(command);
      case "setDrag":
        return arm.setDrag(command.on === 1, () => this.checkMayDrag(caller));
      case "readFrames":
        return this.readFrames();
      case "servo":
        if (!driver.simulated || this.claims.holder?.source !== caller.source || !this.claims.holder || !queue.isIdle) {
          throw new RobotError(
            "ARM_BUSY",
            "Only the holder of an idle simulated arm may set its joints. Acquire it first.",
          );
        }
        checkJointLimits(this.model, command.joint, "The servo point");
        return driver.servo(command.joint);
      case "jog":
      case "jogTo":
        jogger.checkLapse(command, caller.source);
        if (caller.owner === ownership.latest && jogger.absorbs(command)) return;
        return this.enqueue(caller, jogJob(command, this.moveContext(caller)), command);
      case "keepJogging":
        if (caller.owner === ownership.latest) jogger.keepAlive();
        return;
      case "stopJog":
        return this.jogger.end();

      case "status":
        return { status: this.status };
      case "alarmLog":
        return { alarms: this.alarms.log };
      default:
        if (!isCellCommand(command)) return this.dispatchToFeature(command, caller);
        if (pointsOf(command).some(isHere)) driver.remote?.checkConnected();
        return runCellCommand(command, this.keeper, {
          ...this.moveContext(caller),
          here: driver.remote?.restingJoints ?? driver.joints,
        });
    }
  }

  private dispatchToFeature(command: CheckedCommand, caller: Caller): unknown {
    const handle = this.features.find(({ commands }) => commands?.[command.type])?.commands?.[command.type];
    if (handle) return handle(command as never, caller);
    const arm = this.driver.simulated ? "this simulated arm" : "a real arm";
    throw new RobotError("NOT_SUPPORTED", `The ${command.type} command is not available on ${arm}.`);
  }

  private moveContext(caller: Caller): MoveContext {
    const { model, keeper, speed } = this;
    const defaults = this.claims.defaultsOf(caller);
    return {
      model,
      cell: this.claims.view(caller, keeper.cell),
      settings: keeper.settings,
      fence: this.fence,
      defaults,
      ratio: speed / 100,
    };
  }

  private setSpeed(percent: number): Confirmed {
    this.speed = percent;
    this.queue.setRatio(percent / 100);
    return this.driver.remote?.setSpeed();
  }

  /** Drops the caller's own queued commands. That ends the run only on a belt, whose frame the next moves are meant for. */
  private brake({ source }: Caller): Promise<void> | undefined {
    if (!this.queue.holdsJobOf(source)) return undefined;
    if (this.queue.isRiding) this.stop("a move or program that ended while the arm was following a part");
    else this.queue.stop(new RobotError("STOPPED", "The move was ended before its target."));
    return this.atRest();
  }

  private async release(caller: Caller): Promise<void> {
    void this.brake(caller);
    this.waits.end(new RobotError("STOPPED", "The program has ended."), (source) => source === caller.source);
    // The ratio goes back only at rest, since it may rise.
    if (this.queue.isStopping) await this.atRest();
    const speed = this.claims.release(caller);
    const restored = [speed === undefined ? undefined : this.setSpeed(speed), this.arm.release(caller.source)];
    this.update();
    await Promise.all(restored);
  }

  private emergencyStop(): Confirmed {
    // Before anything else, so that it is first on the wire.
    const confirmed = this.arm.emergencyStop();
    this.halt("an emergency stop");
    this.raiseAlarm("EMERGENCY_STOP", "Emergency stop. When the cell is safe, clear the alarm, power on and enable.");
    return confirmed;
  }

  private async readFrames(): Promise<{ frames: Cell["frames"] }> {
    const { remote } = this.driver;
    if (!remote) throw new RobotError("NOT_SUPPORTED", "The simulated arm has no frames besides those of the cell.");
    const frames = await remote.readFrames();
    await this.keeper.change("frames", ({ frames: { user, tool } }) => ({
      user: { ...user, ...frames.user },
      tool: { ...tool, ...frames.tool },
    }));
    return { frames };
  }

  private checkRun(caller: Caller): void {
    if (caller.run !== undefined && caller.run !== this.run) {
      throw new RobotError(
        "RUN_STOPPED",
        "This command belongs to a run that has been stopped. Start a new run to carry on.",
      );
    }
  }

  private checkMayDrag(caller: Caller): void {
    this.checkRun(caller);
    this.ownership.checkMayQueue(caller, true);
    if (this.queue.isStopping) throw new RobotError("ARM_BUSY", "The arm is still braking. Wait until it is at rest.");
  }

  private enqueue(caller: Caller, job: Job, jog?: CheckedCommand<"jog" | "jogTo">): Promise<JobResult> {
    const { queue } = this;
    this.checkRun(caller);
    if (movesArm(job)) this.arm.checkMayMove();
    else if (job.output) this.driver.remote?.checkConnected();
    this.ownership.checkMayQueue(caller, jog !== undefined);
    if (jog && queue.isPaused) throw new RobotError("ARM_BUSY", "The arm is paused. Resume or stop before jogging.");
    const result = queue.submit({ ...job, source: caller.source });
    this.ownership.latest = caller.owner;
    this.jogger.note(jog, caller.source);
    return result;
  }

  /** `outright` also stops a real arm that something else is moving. */
  private stop(cause: string, outright = false): void {
    const error = new RobotError("STOPPED", `The run was stopped by ${cause}.`);
    this.run = randomUUID();
    this.claims.holder = undefined;
    this.supervisor.program = undefined;
    this.jogger.note(undefined);
    this.arm.noteStop();
    if (outright) this.driver.remote?.stopOthers();
    this.queue.stop(error);
    this.queue.setPaused(false);
    this.waits.end(error);
    for (const feature of this.features) feature.onStop?.();
  }

  private halt(cause: string): void {
    this.stop(cause);
    this.queue.halt();
  }

  private atRest(): Promise<void> {
    return this.restWaits.until(undefined, () => !this.queue.isStopping);
  }

  private tick(): void {
    this.ticks++;
    this.driver.remote?.tick();
    this.jogger.tick();
    this.queue.tick(this.clock.tickSeconds);
    for (const feature of this.features) feature.tick?.(this.clock.tickSeconds);
    this.registers.notify();
    this.update();
  }

  /** A fault of our own leaves no plan to trust, so the arm is halted and disabled. */
  private guarded<Value>(action: () => Value): Value | undefined {
    try {
      return action();
    } catch (error) {
      this.halt("a fault in the controller");
      this.driver.setEnabled(false)?.catch(() => undefined);
      this.raiseAlarm("INTERNAL", toRobotError(error).message);
      return undefined;
    }
  }

  private update(): void {
    const { driver, queue } = this;
    this.outputs.update();
    this.io.update();
    this.waits.update();
    this.restWaits.update();

    const state: unknown[] = [
      this.mode,
      this.run,
      this.speed,
      this.ownership.latest,
      this.alarms.active,
      this.arm.setup,
      this.supervisor.control,
      this.supervisor.program,
      driver.remote?.link,
      driver.releasedBrakes,
      driver.powered,
      driver.enabled,
      driver.ports,
    ];
    for (const { status } of this.features) state.push(status);
    if (this.statusGate.passes(state, [driver.joints, queue.length], this.now))
      this.emit({ type: "status", status: this.status });
  }
}
