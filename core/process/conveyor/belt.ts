import { type ConveyorSettings, LONGEST_LATENCY } from "../../controller/contracts/conveyor.js";
import type { FeatureHost } from "../../controller/feature.js";
import { quoted } from "../../controller/validation.js";
import { RobotError, shown } from "../../errors.js";
import { clamp } from "../../geometry/vector.js";
import type { AxisState } from "../../motion/profile.js";
import { Encoder } from "./encoder.js";
import { Motor } from "./motor.js";

/** Seconds. A longer gap between two ticks is taken for a change of the computer's date. */
const LONGEST_STALL = 5;
/** Seconds, unless they are set. Counts from outside come unevenly, which looks like changes of speed. */
const SMOOTHING = { even: 0.015, fed: 0.06 };

/** How far a belt has run, now and in the last seconds. */
export class Belt {
  /** As of the latest tick. Undefined while it is unknown. */
  state?: AxisState;
  readonly motor?: Motor;
  private readonly host: FeatureHost;
  private readonly settings: ConveyorSettings;
  private readonly encoder?: Encoder;
  private readonly countsItself: boolean;
  private fed?: { readonly count: number; readonly date: number };
  /** A position for each tick, oldest first. */
  private history: number[] = [];
  private time = 0;
  private tickDate: number;
  /** Seconds by which the ticks are behind the world. */
  private owed = 0;

  constructor(host: FeatureHost, settings: ConveyorSettings) {
    const { simulated } = host.driver;
    this.host = host;
    this.settings = settings;
    this.tickDate = this.date();
    if (simulated || settings.source === "fixed") this.motor = new Motor(settings.speed, settings.acceleration);
    this.countsItself = simulated && settings.simulatedEncoder === 1;
    const smoothing = settings.smoothing ?? SMOOTHING[this.countsItself ? "even" : "fed"];
    if (settings.source === "encoder") this.encoder = new Encoder(settings, smoothing);
    if (this.countsItself) this.encoder?.startFrom(0, settings.speed);
    this.note();
  }

  get count(): number | undefined {
    return this.encoder?.count;
  }

  /** Seconds over which its motion is averaged. */
  get smoothing(): number {
    return this.encoder?.memory ?? SMOOTHING.even;
  }

  feed(count: number): void {
    if (!this.encoder || this.countsItself) {
      const advice = this.encoder ? "is simulated, and counts for itself. Turn simulatedEncoder off" : "has no encoder";
      throw new RobotError("INVALID_INPUT", `${this.title} ${advice}.`);
    }
    this.fed = { count, date: this.date() };
  }

  tick(seconds: number): void {
    const { motor, encoder, fed, settings } = this;
    const date = this.date();
    this.time += seconds;
    motor?.run(seconds + (this.host.driver.simulated ? 0 : this.droppedSeconds(date, seconds)));
    this.tickDate = date;
    if (motor && this.countsItself)
      encoder?.read(Math.round(motor.state.position / settings.mmPerCount) % settings.wrap, this.time, 0);
    if (fed) encoder?.read(fed.count, this.time - clamp(date - fed.date, 0, seconds), settings.encoderLatency);
    this.fed = undefined;
    this.note();
  }

  known(): AxisState {
    if (this.state) return this.state;
    throw new RobotError(
      "ENCODER_STALE",
      `${this.title} has had no steady encoder counts, so its position is unknown. Send one at least every ${this.settings.staleAfter} s.`,
    );
  }

  /** Seconds before the latest tick. Undefined if the position was not known then. */
  positionBeforeTick(seconds: number): number | undefined {
    const { history, state } = this;
    if (!state || seconds <= 0) return state && state.position - state.velocity * seconds;
    const at = history.length - 1 - seconds / this.host.clock.tickSeconds;
    const index = Math.floor(at);
    return at < 0
      ? undefined
      : history[index] + ((history[index + 1] ?? history[index]) - history[index]) * (at - index);
  }

  positionAgo(seconds: number): number {
    this.known();
    const position = this.positionBeforeTick(
      seconds - clamp(this.date() - this.tickDate, 0, this.host.clock.tickSeconds),
    );
    if (position !== undefined) return position;
    throw new RobotError("ENCODER_STALE", `${this.title} has not been watched for as long as ${shown(seconds)} s yet.`);
  }

  positionAtCount(count: number): number {
    this.known();
    if (this.encoder) return this.encoder.positionOf(count);
    throw new RobotError(
      "INVALID_INPUT",
      `${this.title} has no encoder, so a count says nothing. Give an age instead.`,
    );
  }

  private get title(): string {
    return `The conveyor ${quoted(this.settings.name)}`;
  }

  private date(): number {
    return this.host.clock.date().getTime() / 1000;
  }

  /** A real belt runs on through the ticks that a busy computer drops. A tick that is only late counts for nothing. */
  private droppedSeconds(date: number, tick: number): number {
    const elapsed = date - this.tickDate;
    if (elapsed >= 0 && elapsed < LONGEST_STALL) this.owed = Math.max(this.owed + elapsed - tick, -tick);
    const dropped = Math.max(Math.floor(this.owed / tick + 0.2), 0) * tick;
    this.owed -= dropped;
    return dropped;
  }

  private note(): void {
    const kept = LONGEST_LATENCY / this.host.clock.tickSeconds + 2;
    this.state = this.encoder ? this.encoder.stateAt(this.time) : this.motor?.state;
    if (!this.state) this.history.length = 0;
    else if (this.history.push(this.state.position) > 2 * kept) this.history = this.history.slice(-Math.ceil(kept));
  }
}
