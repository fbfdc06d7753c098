import { RobotError } from "../errors.js";
import type { CheckedCommand, OutputChange } from "./commands.js";
import type { Bank, Driver } from "./driver.js";

/** Sums of tick periods are not exact. */
export const TIME_TOLERANCE = 1e-9;

interface Watch {
  readonly source?: string;
  readonly port: CheckedCommand<"watchInput">;
  readonly onEdge: (value: number) => void;
  settled: number;
  /** When the input left its settled value. */
  changedAt?: number;
}

/** Ports, with the pulses and debounced edges that need the robot's time. */
export class Io {
  private readonly driver: Driver;
  private readonly now: () => number;
  private readonly pulses = new Map<string, { end: number; change: OutputChange }>();
  private watches: Watch[] = [];

  constructor(driver: Driver, now: () => number) {
    this.driver = driver;
    this.now = now;
  }

  read({ bank, index }: { bank: Bank; index: number }): number {
    return this.driver.ports[bank][index - 1];
  }

  /** A write replaces a pulse that is still running on its port. */
  write({ bank, index, value, pulseSeconds }: OutputChange): void {
    const port = `${bank}${index}`;
    this.driver.writeOutput(bank, index, value);
    this.pulses.delete(port);
    if (pulseSeconds)
      this.pulses.set(port, { end: this.now() + pulseSeconds, change: { bank, index, value: 1 - value } });
  }

  simulate({ bank, index, value }: CheckedCommand<"simulateInput">): void {
    if (!this.driver.simulated) throw new RobotError("FORBIDDEN", "Only the simulated arm's inputs can be set.");
    this.driver.simulateInput(bank, index, value);
  }

  watch(port: Watch["port"], source: string | undefined, onEdge: Watch["onEdge"]): void {
    this.watches.push({ source, port, onEdge, settled: this.read(port) });
  }

  unwatch(source: string | undefined): void {
    this.watches = this.watches.filter((watch) => watch.source !== source);
  }

  update(): void {
    const now = this.now();
    for (const { end, change } of this.pulses.values()) if (now >= end - TIME_TOLERANCE) this.write(change);
    for (const watch of this.watches) {
      const value = this.read(watch.port);
      watch.changedAt = value === watch.settled ? undefined : (watch.changedAt ?? now);
      if (watch.changedAt === undefined || now - watch.changedAt < watch.port.debounce - TIME_TOLERANCE) continue;
      watch.settled = value;
      watch.changedAt = undefined;
      watch.onEdge(value);
    }
  }

  /** No output is left in mid-pulse when the controller closes. */
  endPulses(): void {
    for (const { change } of this.pulses.values()) this.write(change);
  }
}
