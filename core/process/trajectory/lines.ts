/** Long texts, a few lines at a time. */
import { RobotError } from "../../errors.js";
import type { Task } from "../../motion/spline.js";
import { unicodeEncoding } from "../../store/text.js";
import { HEAVY } from "./chores.js";

const CHUNK = 8192;
const LONGEST_LINE = 4000;

/** Bytes that are not Unicode become U+FFFD, which is harmless where only ASCII counts. Lines count from 1. */
export function* splitLines(text: string | Uint8Array, visit: (line: string, number: number) => void): Task<void> {
  const decoder = typeof text === "string" ? undefined : new TextDecoder(unicodeEncoding(text));
  let rest = "";
  let number = 0;
  for (let at = 0; at < text.length; at += CHUNK) {
    const isLast = at + CHUNK >= text.length;
    const chunk = text.slice(at, at + CHUNK);
    rest += typeof chunk === "string" ? chunk : decoder?.decode(chunk, { stream: !isLast });
    // A CR at the end may have its LF in the next chunk.
    const lines = rest.split(isLast ? /\r*\n|\r/ : /\r*\n|\r(?!\r*$)/);
    rest = isLast ? "" : (lines.pop() as string);
    for (const line of rest.length > LONGEST_LINE ? [...lines, rest] : lines) {
      if (++number % HEAVY === 0) yield;
      if (line.length > LONGEST_LINE)
        throw new RobotError("SIZE_LIMIT", `Row ${number} is longer than the limit of ${LONGEST_LINE} characters.`);
      visit(line, number);
    }
  }
}

export function* joinLines(count: number, lineAt: (index: number) => string): Task<Buffer> {
  const pieces: Buffer[] = [];
  for (let from = 0; from < count; from += HEAVY) {
    let text = "";
    for (let index = from; index < Math.min(from + HEAVY, count); index++) text += `${lineAt(index)}\n`;
    pieces.push(Buffer.from(text));
    yield;
  }
  return Buffer.concat(pieces);
}
