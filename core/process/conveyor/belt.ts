import { type ConveyorSettings, LONGEST_LATENCY } from "../../controller/contracts/conveyor.js";
import type { FeatureHost } from "../../controller/feature.js";
import { quoted } from "../../controller/validation.js";
import { RobotError, shown } from "../../errors.js";
import { clamp } from "../../geometry/vector.js";
import type { AxisState } from "../../motion/profile.js";
import { Encoder } from "./encoder.js";
import { Motor } from "./motor.js";

/** Seconds, unless they are set. Counts from outside come unevenly, which looks like changes of speed. */
const SMOOTHING = { even: 0.015, fed: 0.06 };

/** How far a belt has run, now and in the last seconds. */
export class Belt {
  /** As of the latest tick. Undefined while it is unknown. */
  state?: AxisState;
  /** Seconds before the latest tick within which an input that it shows as changed may have changed. */
  blindSeconds = 0;
  readonly motor?: Motor;
  private readonly host: FeatureHost;
  private readonly settings: ConveyorSettings;
  private readonly encoder?: Encoder;
  private readonly countsItself: boolean;
  private fed?: { readonly count: number; readonly date: number };
  /** A position for each tick, dropped ones too, oldest first. */
  private history: number[] = [];
  private time = 0;
  private tickDate: number;
  /** Seconds by which the ticks are behind the world. */
  private owed = 0;
  private droppedBefore = 0;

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
    this.note(1);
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
    const dropped = this.host.driver.simulated ? 0 : this.droppedTicks(date, seconds);
    const elapsed = (1 + dropped) * seconds;
    // What a real arm sent during a stall may be read only after the first tick that follows it.
    this.blindSeconds = elapsed + (this.droppedBefore > 0 ? (1 + this.droppedBefore) * seconds : 0);
    this.droppedBefore = dropped;
    this.time += elapsed;
    motor?.run(elapsed);
    this.tickDate = date;
    if (motor && this.countsItself)
      encoder?.read(Math.round(motor.state.position / settings.mmPerCount) % settings.wrap, this.time, 0);
    if (fed) encoder?.read(fed.count, this.time - clamp(date - fed.date, 0, elapsed), settings.encoderLatency);
    this.fed = undefined;
    this.note(1 + dropped);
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
    const { driver, clock } = this.host;
    const longest = driver.simulated ? clock.tickSeconds : Number.POSITIVE_INFINITY;
    const position = this.positionBeforeTick(seconds - clamp(this.date() - this.tickDate, 0, longest));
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

  /**
   * A real belt runs on through the ticks that a busy computer drops. A tick that is only late counts for nothing. A date
   * that is set forward cannot be told from a stall, and errs on the safe side: the parts count as gone by.
   */
  private droppedTicks(date: number, tick: number): number {
    const elapsed = date - this.tickDate;
    if (elapsed >= 0) this.owed = Math.max(this.owed + elapsed - tick, -tick);
    const dropped = Math.max(Math.floor(this.owed / tick + 0.2), 0);
    this.owed -= dropped * tick;
    return dropped;
  }

  /** `ticks` have passed since the last time. */
  private note(ticks: number): void {
    const { history } = this;
    const kept = Math.ceil(LONGEST_LATENCY / this.host.clock.tickSeconds) + 2;
    this.state = this.encoder ? this.encoder.stateAt(this.time) : this.motor?.state;
    if (!this.state) {
      history.length = 0;
      return;
    }
    const { position } = this.state;
    const step = (position - (history.at(-1) ?? position)) / ticks;
    for (let ago = history.length > 0 ? Math.min(ticks, kept) - 1 : 0; ago >= 0; ago--)
      history.push(position - ago * step);
    if (history.length > 2 * kept) this.history = history.slice(-kept);
  }
}
