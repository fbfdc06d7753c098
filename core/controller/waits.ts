import { RobotError } from "../errors.js";

const MAX_WAITS = 10_000;

interface Wait {
  readonly source?: string;
  /** May throw, to end the wait with an error. */
  readonly isOver: () => boolean;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** Commands that wait for something outside the queue. */
export class Waits {
  private waiting: Wait[] = [];

  until(source: string | undefined, isOver: () => boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      if (isOver()) resolve();
      else if (this.waiting.length < MAX_WAITS) this.waiting.push({ source, isOver, resolve, reject });
      else
        reject(
          new RobotError("QUEUE_FULL", `${MAX_WAITS} commands are already waiting. Send the next when one has ended.`),
        );
    });
  }

  update(): void {
    if (this.waiting.length === 0) return;
    this.waiting = this.waiting.filter(({ isOver, resolve, reject }) => {
      try {
        if (!isOver()) return true;
        resolve();
      } catch (error) {
        reject(error);
      }
      return false;
    });
  }

  end(error: RobotError, matches: (source?: string) => boolean = () => true): void {
    for (const wait of this.waiting) if (matches(wait.source)) wait.reject(error);
    this.waiting = this.waiting.filter((wait) => !matches(wait.source));
  }
}
