import type { Joints } from "../../arm/models.js";
import type { Cell } from "../../controller/cell.js";
import type { Bank, IsWanted } from "../../controller/driver.js";
import { FRAME_COUNT } from "../../controller/point.js";
import type { Link, RemoteArm, RemoteHost } from "../../controller/remote.js";
import { type ErrorCode, RobotError, toRobotError } from "../../errors.js";
import type { Generation } from "../../wire/protocol.js";
import { alarmLists, describeAlarms } from "./alarm-texts.js";
import type { Arm } from "./arm.js";
import { Connection } from "./connection.js";
import { movedAway } from "./corridor.js";
import { largestDifference } from "./feedback.js";
import { Fitter } from "./fitter.js";
import { type DobotOptions, tickMsFor } from "./options.js";
import type { Frame } from "./packets.js";
import { ALARM_MODES, ENABLED_MODES, Power } from "./power.js";
import { RemotePorts } from "./remote-ports.js";
import { readFrame } from "./requests.js";
import { Stopper } from "./stopper.js";
import { ON_POINT, Stream } from "./stream.js";
import { Ticker } from "./ticker.js";
import { RemoteToolBus } from "./tool-bus.js";
import { VendorMover } from "./vendor-mover.js";

const UNKNOWN_JOINTS: Joints = Array(6).fill(Number.NaN);
/** A command that is given right after a deploy waits this long for the first connection. */
const FIRST_CONNECTION_SECONDS = 5;
const DISTRUST_SECONDS = 10;

/** Watches the link and the arm, and turns whatever goes wrong into a stop and an alarm. */
export class DobotArm implements RemoteArm, Arm {
  readonly options: DobotOptions;
  readonly wallSeconds: () => number;
  readonly ticker: Ticker;
  readonly connection: Connection;
  readonly ports: RemotePorts;
  readonly toolBus: RemoteToolBus;
  readonly stream: Stream;
  readonly native?: VendorMover;
  host!: RemoteHost;
  power!: Power;
  link: Link;
  joints = UNKNOWN_JOINTS;
  releasedBrakes: readonly number[] = [0, 0, 0, 0, 0, 0];
  /** Of the controller's own alarms, while they last. */
  alarmIds: readonly number[] = [];
  private readonly stopper: Stopper;
  private fitter!: Fitter;
  private rest?: { readonly target: Joints; readonly measured: Joints; readonly afterStream: boolean };
  /** Until then, motion that starts by itself is taken for a move of ours that the network held back. */
  private distrustUntil = 0;
  private greeted = 0;
  private alarmIsKnown = false;
  private owesEmergencyStop = false;

  constructor(options: DobotOptions, wallSeconds: () => number) {
    this.options = options;
    this.wallSeconds = wallSeconds;
    this.ticker = new Ticker(tickMsFor(options) / 1000);
    this.connection = new Connection(options, this.ticker, ({ message }) => {
      if (this.isMoving) this.fault("LINK_LOST", message);
    });
    this.ports = new RemotePorts(this.connection, this.ticker);
    this.toolBus = new RemoteToolBus(this.connection);
    this.stream = new Stream(this);
    this.native = options.motion === "native" ? new VendorMover(this) : undefined;
    this.stopper = new Stopper(this.connection, this.ticker, ({ message }) => this.host.fault("ARM_ALARM", message));
    this.connection.feedback.onFrame = (frame) => this.see(frame);
    this.link = this.connection.link;
  }

  get address(): string {
    return this.options.address;
  }

  get isKeyPressed(): boolean | undefined {
    const { feedback } = this.connection;
    return feedback.isStale ? undefined : feedback.frame?.isKeyPressed;
  }

  get guiding(): RemoteArm["guiding"] {
    const { feedback, mode } = this.connection;
    if (feedback.isStale || !feedback.frame) return undefined;
    return {
      ageSeconds: feedback.age,
      isKeyPressed: feedback.frame.isRecordKeyPressed,
      isRecording: mode === "recording",
    };
  }

  get isFitted(): boolean {
    return this.fitter.isFitted;
  }

  get canSetTool(): boolean {
    return this.power.canSetTool;
  }

  get enablings(): number {
    return this.power.enablings;
  }

  get braking(): boolean {
    return this.stream.isActive || this.stopper.isStopping;
  }

  get settled(): boolean {
    const { connection, rest } = this;
    if (!this.link.connected || this.isMoving || this.stopper.isOwed || !connection.motion.line.isOpen) return false;
    const isOnTarget = this.restingJoints === rest?.target;
    // It is not documented how soon the mode is idle again after a stream.
    return (
      (isOnTarget && (rest.afterStream || connection.mode === "idle")) ||
      (connection.feedback.isStill && connection.mode === "idle")
    );
  }

  get restingJoints(): Joints {
    const { rest, joints } = this;
    return rest && !this.isMoving && largestDifference(rest.target, joints) <= ON_POINT ? rest.target : joints;
  }

  private get isMoving(): boolean {
    return this.stream.isActive || this.native?.atRest === false;
  }

  attach(host: RemoteHost): void {
    this.host = host;
    this.fitter = new Fitter(this.connection, host);
    this.power = new Power(this.connection, this.ticker, host, this.fitter);
  }

  tick(): void {
    this.ticker.tick();
    this.stream.tick();
    this.connection.tick();
    this.watchLink();
    if (this.owesEmergencyStop && this.connection.generation) this.emergencyStop().catch(() => undefined);
    this.stopper.tick();
    if (this.link.connected) this.watchArm();
  }

  work(): boolean {
    return this.fitter.compute();
  }

  checkConnected(): void {
    const { problem } = this.connection;
    if (problem) throw new RobotError("NOT_CONNECTED", `The arm is not connected. ${problem.message}`);
  }

  checkStopped(): void {
    this.checkConnected();
    if (this.stopper.failure) throw this.stopper.failure;
  }

  confirmPlace(planned: Joints): boolean {
    const { rest, joints } = this;
    // An arm without a fit ends a native move some way off the target, and has not been moved for that.
    const isAsLeft = rest && !movedAway(planned, rest.target) && !movedAway(rest.measured, joints);
    const fault = isAsLeft ? undefined : movedAway(planned, joints);
    if (fault) this.fault("MOVE_INCOMPLETE", fault);
    return !fault;
  }

  async takeControl(): Promise<void> {
    const { connection, ticker } = this;
    const isKnown = (): boolean =>
      connection.problem?.cause !== "connecting" &&
      (connection.problem?.cause !== "notTcp" || !connection.feedback.isStale);
    await ticker.until(isKnown, FIRST_CONNECTION_SECONDS);
    await connection.requestControl();
  }

  stopOthers(): void {
    const { mode } = this.connection;
    const isMovedByOthers = !this.isMoving && this.link.connected && ["running", "paused", "jogging"].includes(mode);
    if (isMovedByOthers) this.stopMotion();
  }

  async emergencyStop(): Promise<void> {
    if (this.stream.abort() || this.isMoving) this.stopper.isOwed = true;
    this.power.isEmergencyStopped = true;
    this.owesEmergencyStop = false;
    try {
      await this.power.emergencyStop();
    } catch (thrown) {
      const { code, message } = toRobotError(thrown);
      this.owesEmergencyStop = code === "NOT_CONNECTED" || code === "OUTCOME_UNKNOWN";
      throw new RobotError(code, `The emergency stop may not have reached the arm: press its button. ${message}`);
    }
  }

  async clearAlarm(isWanted: IsWanted): Promise<void> {
    await this.takeControl();
    await this.ticker.until(() => !this.stopper.isStopping, Number.POSITIVE_INFINITY);
    this.checkStopped();
    await this.power.clearAlarm(isWanted);
  }

  async setSpeed(): Promise<void> {
    if (!this.power.isArmed) return;
    // An arm that has not been slowed must not go on as if it had.
    await this.power.sendSpeed().catch((error: RobotError) => {
      this.power.isArmed = false;
      this.failed(error);
      throw error;
    });
  }

  refreshPort(bank: Bank, index: number): Promise<void> {
    return this.ports.refresh(bank, index);
  }

  pollPort(bank: Bank, index: number): number | undefined {
    return this.ports.poll(bank, index);
  }

  /** A frame that is refused or all zeros has not been set. Our own tool slot is left out. */
  async readFrames(): Promise<Cell["frames"]> {
    this.checkConnected();
    const frames: Record<"user" | "tool", Record<number, number[]>> = { user: {}, tool: {} };
    for (const kind of ["user", "tool"] as const) {
      await this.connection.ask(readFrame(kind, 0));
      for (let index = 1; index < FRAME_COUNT; index++) {
        if (kind === "tool" && index === this.options.toolSlot) continue;
        const pose = await this.connection
          .askNumbers(readFrame(kind, index), 6)
          .catch((error: RobotError) => (error.code === "ARM_REFUSED" ? [] : Promise.reject(error)));
        if (pose.some((value) => value !== 0)) frames[kind][index] = pose;
      }
    }
    return frames;
  }

  async close(): Promise<void> {
    await this.ticker.until(() => !this.stopper.isOwed, 1);
    this.connection.close();
    this.fitter.close();
    this.ticker.close();
  }

  restsOn(target: Joints, afterStream = false): void {
    this.rest = { target, measured: this.joints, afterStream };
  }

  stopMotion(): void {
    this.rest = undefined;
    this.stopper.stop();
  }

  fault(code: ErrorCode, message: string, fuller?: Promise<string>): void {
    const { connection, stream } = this;
    const { isClogged } = stream;
    if (this.isMoving) this.distrustUntil = this.ticker.now + DISTRUST_SECONDS;
    const wasStreaming = stream.abort();
    this.host.fault(code, message, fuller);
    if (!wasStreaming) return;
    // Points that a stalled network is holding must not arrive in a burst, or after the stop.
    if (isClogged || connection.generation === "v3") connection.motion.line.drop("closed");
    this.stopMotion();
  }

  failed({ code, message }: RobotError): void {
    this.fault(code === "NOT_CONNECTED" || code === "OUTCOME_UNKNOWN" ? "LINK_LOST" : "ARM_ALARM", message);
  }

  private see(frame: Frame): void {
    if (!(largestDifference(frame.joints, this.joints) === 0)) this.joints = frame.joints;
    if (frame.releasedBrakes.join() !== this.releasedBrakes.join()) this.releasedBrakes = frame.releasedBrakes;
    this.ports.see(frame);
    this.native?.see(frame);
  }

  private watchLink(): void {
    const { host, connection, link: before } = this;
    const { link } = connection;
    if (!connection.generation) this.power.isArmed = false;
    const differs = (["connected", "stale", "firmware", "armType"] as const).some((key) => link[key] !== before[key]);
    if (!differs && link.problem?.message === before.problem?.message) return;
    this.link = link;
    if (before.connected && link.problem && (host.isBusy() || this.isMoving))
      this.fault("LINK_LOST", link.problem.message);
  }

  private watchArm(): void {
    const { connection, power, host } = this;
    const { mode, session } = connection;
    if (this.greeted !== session) this.greet();
    const isDistrusted = this.ticker.now < this.distrustUntil && !this.stopper.isOwed;
    if (isDistrusted && mode === "running" && !this.isMoving && !this.rest) this.stopMotion();
    const hasAlarm = ALARM_MODES.includes(mode);
    if (hasAlarm && !this.alarmIsKnown && !power.isEmergencyStopped) this.reportAlarm();
    if (!hasAlarm && this.alarmIds.length > 0) this.alarmIds = [];
    this.alarmIsKnown = hasAlarm;
    if (power.isArmed && !ENABLED_MODES.includes(mode)) {
      power.isArmed = false;
      if (!hasAlarm && host.isBusy())
        this.fault("ARM_ALARM", `The arm was taken out of service from elsewhere: its mode is "${mode}".`);
    } else if (mode === "drag" && this.isMoving) this.fault("ARM_ALARM", "The arm went into drag mode in mid-move.");
  }

  private greet(): void {
    const { connection, host, link } = this;
    const { detected, generation } = connection;
    this.greeted = connection.session;
    this.power.isArmed = false;
    const { name } = host.model();
    if (link.armType !== name)
      host.warn(`The arm reports itself as ${link.armType}, but the controller node's model is ${name}.`);
    if (detected && detected !== generation)
      host.warn(`The firmware is set to ${generation}, but the controller answers like ${detected}.`);
    // Its state may not allow this now. Enabling tries again, and reports a failure.
    this.fitter.ensure().catch((error: RobotError) => error.code === "WRONG_MODEL" && host.warn(error.message));
  }

  /** The run ends at once, or the planner would pass its triggers without the arm. The alarm's text follows. */
  private reportAlarm(): void {
    const { connection } = this;
    const { mode } = connection;
    const generation = connection.generation as Generation;
    const reports = (what: string): string => `The arm reports ${what}. Remove the cause, clear the alarm and enable.`;
    this.power.isArmed = false;
    if (this.stream.abort()) this.stopMotion();
    const fuller = connection
      .ask("GetErrorID()", { atOnce: true })
      .then(({ values }) => {
        const lists = alarmLists(values);
        this.alarmIds = lists[0] ?? [];
        return describeAlarms(lists, generation);
      })
      .catch(() => [])
      .then((alarms) => (mode === "collision" ? ["a collision", ...alarms] : alarms))
      .then((alarms) => reports(alarms.join("; ") || "an alarm, without an id"));
    this.fault("ARM_ALARM", reports(mode === "collision" ? "a collision" : "an alarm, which the status names"), fuller);
  }
}
