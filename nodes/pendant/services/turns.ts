import { RobotError } from "../../../core/index.js";

const MOST_WAITING = 32;

/** Each job is a thread, so only `most` run at once. The others wait their turn. */
export function inTurns(most: number): <Value>(job: () => Promise<Value>) => Promise<Value> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (job) => {
    if (waiting.length >= MOST_WAITING)
      throw new RobotError("QUEUE_FULL", "Many projects are being read or checked. Try again in a moment.");
    if (running < most) running++;
    else await new Promise<void>((begin) => waiting.push(begin));
    try {
      return await job();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}
