/** Each gives what is wrong with a parser's answer, or nothing. */
import { RobotError } from "../../core/errors.js";

const LONGEST_MESSAGE = 2000;
/** JavaScript's own words, which show that a fault of ours was caught and passed on as the user's. */
const OUR_SLIP =
  /Cannot (read|set) propert|Cannot (convert|destructure)|is not (a function|iterable)|Maximum call stack|Invalid (array|string) length|Invalid time value|is out of range\. It must/;

/** With `throwsCause`, the caller words the error, so a plain one or that of JSON.parse will do. */
export function faultOfError(error, throwsCause = false) {
  const isOurs = error instanceof RobotError && error.code !== "INTERNAL";
  const isCause = throwsCause && error instanceof Error && ["Error", "SyntaxError"].includes(error.name);
  if (!(isOurs || isCause) || OUR_SLIP.test(error.message)) return String(error?.stack ?? error).slice(0, 700);
  if (error.message.length > LONGEST_MESSAGE)
    return `A message of more than ${LONGEST_MESSAGE} characters: ${error.message.slice(0, 60)}`;
}

export function faultOfValue(value) {
  const open = [["result", value]];
  const seen = new Set();
  for (const [key, each] of open) {
    if (typeof each === "number" && !Number.isFinite(each)) return `${key} holds ${each}`;
    if (typeof each === "string" && OUR_SLIP.test(each)) return `${key} says: ${each.slice(0, 200)}`;
    if (typeof each !== "object" || each === null || each instanceof Uint8Array || seen.has(each)) continue;
    seen.add(each);
    for (const [name, inner] of each instanceof Map ? each : Object.entries(each))
      open.push([/^\d+$/.test(name) ? key : name, inner]);
  }
}
