import type { WebSocket } from "ws";
import type { Status } from "../../core/index.js";
import type { ServerMessage } from "./protocol.js";

/** Statuses and beats on their way. Beyond this only the newest status is kept, so a slow link shows the present. */
const WINDOW = 4;
const MOST_UNSENT_BYTES = 4 * 2 ** 20;
const SILENCE_MS = 20_000;

/** Every pendant gets the same status object, so it is written out once. */
const statusTexts = new WeakMap<Status, string>();

/** Sends to one pendant without piling up what it does not read. One that falls too far behind is cut off. */
export class Outlet {
  private unanswered = 0;
  private heardAt = performance.now();
  private waiting?: Status;

  constructor(private readonly socket: WebSocket) {}

  send(message: ServerMessage): void {
    // It belongs to the controller before.
    if (message.kind === "attached") this.waiting = undefined;
    this.write(JSON.stringify(message));
  }

  status(status: Status): void {
    this.waiting = status;
    if (this.unanswered < WINDOW) this.flush();
  }

  /** An answer must not overtake the status that its command caused. */
  flush(): void {
    const status = this.waiting;
    if (!status) return;
    this.waiting = undefined;
    this.unanswered++;
    const text = statusTexts.get(status) ?? JSON.stringify({ kind: "status", status } satisfies ServerMessage);
    statusTexts.set(status, text);
    this.write(text);
  }

  beat(): void {
    if (performance.now() - this.heardAt > SILENCE_MS) this.socket.terminate();
    else if (this.unanswered === 0) {
      this.unanswered++;
      this.send({ kind: "beat", now: performance.now() });
    }
  }

  acknowledge(): void {
    this.heardAt = performance.now();
    this.unanswered = Math.max(0, this.unanswered - 1);
    if (this.unanswered < WINDOW) this.flush();
  }

  private write(text: string): void {
    if (this.socket.readyState !== this.socket.OPEN) return;
    if (this.socket.bufferedAmount > MOST_UNSENT_BYTES) this.socket.terminate();
    else this.socket.send(text);
  }
}
