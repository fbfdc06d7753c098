import type { ConveyorSettings } from "../../controller/contracts/conveyor.js";
import { type AxisState, advance } from "../../motion/profile.js";

/** The filter remembers at least this many readings, however far apart they are. */
const READINGS_REMEMBERED = 1.5;
/** In units of its memory. */
const SETTLING = 10;
/** A reading that is further from the estimate than these explain has been reset, or has lost a wrap. */
const JUMP = { mm: 10, lateSeconds: 0.1, acceleration: 10_000 };
/** mm/s. A filter that is settling does not know the speed yet, so it allows for any up to this. */
const FASTEST_BELT = 2000;

/** From counts that come unevenly to a belt's position, speed and acceleration, by a fading-memory filter. */
export class Encoder {
  count?: number;
  private readonly settings: ConveyorSettings;
  private readonly smoothing: number;
  /** mm, as counted. */
  private travel = 0;
  private estimate?: { readonly state: AxisState; readonly time: number };
  private startedAt = 0;
  private heardAt = 0;
  /** The mean time between readings. */
  private interval = 0;

  constructor(settings: ConveyorSettings, smoothing: number) {
    this.smoothing = smoothing;
    this.settings = settings;
  }

  /** Seconds over which readings are averaged. */
  get memory(): number {
    return Math.max(this.smoothing, READINGS_REMEMBERED * this.interval);
  }

  /** For a count within half a wrap of the latest. */
  positionOf(count: number): number {
    const { wrap, mmPerCount } = this.settings;
    const change = count - (this.count ?? count);
    return this.travel + (change - wrap * Math.round(change / wrap)) * mmPerCount;
  }

  /** Spares the time to settle. */
  startFrom(count: number, velocity: number): void {
    this.count = count;
    this.estimate = { state: { position: 0, velocity, acceleration: 0 }, time: 0 };
    this.startedAt = Number.NEGATIVE_INFINITY;
  }

  /** It was counted `latency` before `heardAt`. */
  read(count: number, heardAt: number, latency: number): void {
    const time = heardAt - latency;
    const before = this.isStaleAt(heardAt) ? undefined : this.estimate;
    this.travel = this.positionOf(count);
    this.count = count;
    this.heardAt = heardAt;
    if (before && time <= before.time) return;
    const state = before && this.corrected(before.state, time - before.time);
    if (!state) this.startedAt = heardAt;
    this.estimate = { state: state ?? { position: this.travel, velocity: 0, acceleration: 0 }, time };
  }

  /** Undefined while the readings are stale, and until the filter has settled on new ones. */
  stateAt(time: number): AxisState | undefined {
    const { estimate } = this;
    if (!estimate || this.isStaleAt(time)) return undefined;
    if (time - this.startedAt < SETTLING * this.memory) return undefined;
    this.startedAt = Number.NEGATIVE_INFINITY;
    return advance(estimate.state, 0, time - estimate.time);
  }

  private isStaleAt(time: number): boolean {
    return time - this.heardAt > this.settings.staleAfter;
  }

  private corrected(before: AxisState, seconds: number): AxisState | undefined {
    const { position, velocity, acceleration } = advance(before, 0, seconds);
    const miss = this.travel - position;
    const explained = JUMP.mm + Math.abs(velocity) * JUMP.lateSeconds + (JUMP.acceleration * seconds ** 2) / 2;
    if (Math.abs(miss) > explained) {
      const isSettled = this.startedAt === Number.NEGATIVE_INFINITY;
      if (isSettled || Math.abs(miss) > explained + FASTEST_BELT * seconds) return undefined;
      this.startedAt = this.heardAt;
    }
    this.interval = this.interval === 0 ? seconds : 0.9 * this.interval + 0.1 * seconds;
    const kept = Math.exp(-seconds / this.memory);
    return {
      position: position + (1 - kept ** 3) * miss,
      velocity: velocity + (1.5 * (1 - kept) ** 2 * (1 + kept) * miss) / seconds,
      acceleration: acceleration + ((1 - kept) ** 3 * miss) / seconds ** 2,
    };
  }
}
