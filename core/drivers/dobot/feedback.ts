import type { Joints } from "../../arm/models.js";
import { Line } from "./line.js";
import { type Frame, PacketReader } from "./packets.js";
import { type Endpoint, type Problem, problem } from "./problems.js";
import type { Ticker } from "./ticker.js";

/** Packets come every 8 ms. */
export const STALE_SECONDS = 0.5;
/** Beyond this age a frame is of no use to a stream. */
export const OLDEST_STATUS_SECONDS = 0.2;
/** Without a fresh frame for this long, the socket may be half open, or the controller's clock has been set back. */
const RECONNECT_SECONDS = 2;
/** The two clocks may drift apart by this fraction. */
const CLOCK_DRIFT = 0.002;
/** Degrees; well above an encoder's noise. */
const STILL_WITHIN = 0.005;
const STILL_SECONDS = 0.03;

export const largestDifference = (a: Joints, b: Joints): number =>
  Math.max(...a.map((angle, i) => Math.abs(angle - b[i])));

/** The status port: the newest frame, and how old it is. */
export class Feedback {
  readonly line: Line;
  frame?: Frame;
  /** When that frame left the controller, by our time. Frames that were held up on the way count as old. */
  sentAt = Number.NEGATIVE_INFINITY;
  /** Called for every frame, also one that is at once overtaken by the next. */
  onFrame?: (frame: Frame) => void;
  private readonly ticker: Ticker;
  private reader = new PacketReader();
  private openedAt = 0;
  private freshAt = 0;
  /** Our time less the controller's, for the quickest frame so far. */
  private clockOffset = Number.POSITIVE_INFINITY;
  private still?: { readonly joints: Joints; readonly since: number };

  constructor(endpoint: Endpoint, ticker: Ticker) {
    this.ticker = ticker;
    this.line = new Line(endpoint, ticker, {
      opened: () => {
        this.reader = new PacketReader();
        this.openedAt = ticker.now;
        this.clockOffset = Number.POSITIVE_INFINITY;
      },
      data: (chunk) => {
        for (const frame of this.reader.push(chunk)) this.receive(frame);
      },
      dropped: () => undefined,
    });
  }

  get age(): number {
    return this.ticker.now - this.sentAt;
  }

  get isStale(): boolean {
    return this.age > STALE_SECONDS;
  }

  get isStill(): boolean {
    return !this.isStale && this.still !== undefined && this.sentAt - this.still.since >= STILL_SECONDS;
  }

  get problem(): Problem | undefined {
    if (!this.isStale) return undefined;
    const isStarting = !this.frame && this.ticker.now - this.openedAt < STALE_SECONDS;
    return this.line.problem ?? problem(isStarting ? "connecting" : "noStatus", this.line.endpoint);
  }

  tick(): void {
    const { line, ticker } = this;
    line.tick();
    this.clockOffset += CLOCK_DRIFT * ticker.tickSeconds;
    if (this.age <= OLDEST_STATUS_SECONDS) this.freshAt = this.sentAt;
    if (line.isOpen && ticker.now - Math.max(this.freshAt, this.openedAt) > RECONNECT_SECONDS) line.drop("noStatus");
  }

  private receive(frame: Frame): void {
    const { now } = this.ticker;
    this.clockOffset = Math.min(this.clockOffset, now - frame.time / 1000);
    this.sentAt = frame.time === 0 ? now : frame.time / 1000 + this.clockOffset;
    this.frame = frame;
    if (
      !this.still ||
      largestDifference(this.still.joints, frame.joints) > STILL_WITHIN ||
      this.sentAt < this.still.since
    ) {
      this.still = { joints: frame.joints, since: this.sentAt };
    }
    this.onFrame?.(frame);
  }
}
