/** The frames that came unasked, kept for those who read when they are ready. */
import { RobotError } from "../../errors.js";
import { MOST_WAITING } from "./limits.js";

const MOST_UNREAD_BYTES = 256 * 1024;

export class Inbox {
  private frames: Buffer[] = [];
  private bytes = 0;
  private readonly readers = new Set<() => void>();

  add(frame: Buffer): void {
    // Counts empty frames too.
    this.bytes += frame.length + 1;
    if (this.bytes <= MOST_UNREAD_BYTES) this.frames.push(frame);
    this.readers.values().next().value?.();
  }

  clear(): void {
    this.frames = [];
    this.bytes = 0;
  }

  /** The oldest frame, or all as one. It is empty if none came in time; 0 s is for ever. */
  take(seconds: number, all: boolean, signal: AbortSignal): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      if (this.readers.size >= MOST_WAITING)
        throw new RobotError("QUEUE_FULL", `${MOST_WAITING} messages are already waiting to read this socket.`);
      const end = (): void => {
        clearTimeout(timer);
        signal.removeEventListener("abort", end);
        this.readers.delete(end);
        if (signal.aborted) reject(signal.reason);
        else if (this.bytes <= MOST_UNREAD_BYTES) resolve(this.remove(all ? this.frames.length : 1));
        else {
          this.clear();
          reject(
            new RobotError("QUEUE_FULL", `The peer sent more than ${MOST_UNREAD_BYTES} bytes that were not read.`),
          );
        }
      };
      const timer = seconds > 0 ? setTimeout(end, seconds * 1000) : undefined;
      signal.addEventListener("abort", end);
      this.readers.add(end);
      if (this.frames.length > 0) end();
    });
  }

  private remove(count: number): Buffer {
    const taken = this.frames.splice(0, count);
    for (const { length } of taken) this.bytes -= length + 1;
    return Buffer.concat(taken);
  }
}
