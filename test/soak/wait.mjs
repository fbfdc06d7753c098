import { setTimeout as delay } from "node:timers/promises";
import { now } from "./shared.cjs";

/** Far beyond what anything takes, so that a busy computer is no miss. */
const PATIENCE_MS = 120_000;

/** The first truthy value of `check`. One that throws is tried again. */
export async function until(what, check, patienceMs = PATIENCE_MS) {
  const end = now() + patienceMs;
  for (let cause = ""; ; await delay(40)) {
    try {
      const value = await check();
      if (value) return value;
    } catch (error) {
      cause = ` (${error.message})`;
    }
    if (now() > end) throw new Error(`Waited in vain for ${what}${cause}`);
  }
}
