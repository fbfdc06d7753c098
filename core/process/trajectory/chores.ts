import type { Clock } from "../../controller/clock.js";
import { RobotError } from "../../errors.js";
import type { Task } from "../../motion/spline.js";

const MAX_CHORES = 32;
/** Items in one piece of work, for those that take some microseconds each and for those that take far less. */
export const HEAVY = 4;
export const LIGHT = 128;

function visitRange(from: number, to: number, visit: (index: number) => void): void {
  for (let index = from; index < to; index++) visit(index);
}

/** A loop that pauses after each `piece` of items. */
export function* each(count: number, piece: number, visit: (index: number) => void): Task<void> {
  for (let from = 0; from < count; from += piece) {
    visitRange(from, Math.min(from + piece, count), visit);
    yield;
  }
}

/** Long work that is done in turns between ticks. A stop does not end it, since it moves nothing. */
export class Chores {
  private readonly clock: Clock;
  /** Each does one piece, and says whether that was its last. */
  private readonly waiting: (() => boolean)[] = [];

  constructor(clock: Clock) {
    this.clock = clock;
  }

  /** For commands that anyone may repeat; saving is never refused. `others` are about to become chores. */
  checkRoom(others: number): void {
    if (this.waiting.length + others < MAX_CHORES) return;
    throw new RobotError("QUEUE_FULL", `${MAX_CHORES} trajectories are being worked on. Wait for an answer.`);
  }

  run<Value>(task: Task<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      this.waiting.push(() => {
        try {
          const { done = false, value } = task.next();
          if (done) resolve(value as Value);
          return done;
        } catch (error) {
          reject(error);
          return true;
        }
      });
      this.clock.wake();
    });
  }

  work(): boolean {
    const piece = this.waiting.shift();
    if (piece && !piece()) this.waiting.push(piece);
    return piece !== undefined;
  }
}
