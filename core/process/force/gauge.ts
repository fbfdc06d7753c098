import type { Caller } from "../../controller/commands.js";
import type { FeatureHost } from "../../controller/feature.js";
import { RobotError, shown } from "../../errors.js";

/** A real arm sends a reading every 8 ms. */
const STALE_SECONDS = 0.1;
/** The arm comes to rest for this long, and the readings are then averaged for as long again. */
const ZEROING_SECONDS = 0.2;
/** N. More than this on a sensor that was never zeroed is likely the tool's weight. */
const UNZEROED_FORCE = 2;

/** The force sensor's reading, less its zero. */
export class Gauge {
  private readonly host: FeatureHost;
  private zero?: readonly number[];

  constructor(host: FeatureHost) {
    this.host = host;
  }

  /** N and N·m along the flange's axes. Throws unless there is a fresh reading. */
  read(): number[] {
    return this.raw().map((value, i) => value - (this.zero?.[i] ?? 0));
  }

  checkZeroed(): void {
    const force = Math.hypot(...this.read().slice(0, 3));
    if (this.zero || force <= UNZEROED_FORCE) return;
    throw new RobotError(
      "FORBIDDEN",
      `The force sensor reads ${shown(force)} N and has not been zeroed. Zero it (SixForceHome) while the tool touches nothing.`,
    );
  }

  async zeroInTurn(caller: Caller): Promise<void> {
    this.raw();
    const action = (): Promise<void> => this.takeZero(caller);
    await this.host.enqueue(caller, { answer: "finished", dwellSeconds: ZEROING_SECONDS, action });
  }

  /** Not every firmware can zero its sensor, so what is left is averaged here. */
  private async takeZero({ source }: Caller): Promise<void> {
    const { host } = this;
    await host.driver.forceSensor?.home();
    const from = host.now() + STALE_SECONDS;
    const samples: (readonly number[])[] = [];
    await host.until(source, () => {
      if (host.now() >= from) samples.push(this.raw());
      return host.now() >= from + ZEROING_SECONDS;
    });
    this.zero = samples[0].map((_, i) => samples.reduce((sum, sample) => sum + sample[i], 0) / samples.length);
  }

  private raw(): readonly number[] {
    const { driver } = this.host;
    driver.remote?.checkConnected();
    const reading = driver.forceSensor?.read();
    if (!reading) {
      const advice = driver.simulated
        ? "Set forceSensor in the scene."
        : "Fit one, and switch it on in Dobot's application.";
      throw new RobotError("NO_FORCE_SENSOR", `The arm has no force sensor online. ${advice}`);
    }
    if (reading.ageSeconds <= STALE_SECONDS && reading.values.every(Number.isFinite)) return reading.values;
    throw new RobotError(
      "NO_FORCE_SENSOR",
      `The force reading is not a number or is older than ${STALE_SECONDS} s. Check the sensor and the network.`,
    );
  }
}
