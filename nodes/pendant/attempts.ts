import { RobotError } from "../../core/index.js";

const WINDOW_MS = 60_000;
const PER_ADDRESS = 5;
/** Bounds guessing from many addresses, and with it the hashing and this list. */
const IN_ALL = 30;

/** Limits wrong passwords. */
export class Attempts {
  private recent: { readonly address: string; readonly at: number }[] = [];

  /** An attempt counts as wrong until `check` says otherwise, so that parallel ones cannot pass the limit. */
  async attempt(address: string, check: () => Promise<boolean>): Promise<boolean> {
    const entry = { address, at: performance.now() };
    this.recent = this.recent.filter(({ at }) => entry.at - at < WINDOW_MS);
    const own = this.recent.filter((other) => other.address === address);
    const oldest = own.at(-PER_ADDRESS) ?? this.recent.at(-IN_ALL);
    if (oldest) {
      const seconds = Math.ceil((oldest.at + WINDOW_MS - entry.at) / 1000);
      const error = new RobotError("RATE_LIMIT", `Too many wrong passwords. Try again in ${seconds} s.`);
      throw Object.assign(error, { status: 429 });
    }
    this.recent.push(entry);
    const isRight = await check();
    if (isRight) this.recent = this.recent.filter((other) => other !== entry);
    return isRight;
  }
}
