/** docs/blockly.md states these limits. */
import { ProgramError } from "../problem.js";

const MAX_WORKSPACE_BYTES = 16 * 1024 * 1024;
const MAX_BLOCKS = 40_000;
const LONGEST_STACK = 10_000;
/** Lua itself allows 200 levels. */
const DEEPEST_NESTING = 80;

export const tooLarge = (what: string): ProgramError =>
  new ProgramError("SIZE_LIMIT", `${what}. Split the program, or move parts of it into subroutines.`);

export function checkWorkspaceSize(bytes: number): void {
  if (bytes <= MAX_WORKSPACE_BYTES) return;
  const limit = MAX_WORKSPACE_BYTES / 2 ** 20;
  throw new ProgramError("SIZE_LIMIT", `The workspace is larger than the limit of ${limit} MB. Split the program.`);
}

/** The files nest each block of a stack inside the one before, so a parser may run out of room before any count does. */
export function stackTooLong(): ProgramError {
  return tooLarge(
    `A stack of blocks is too long or too deeply nested to be read; the limit is ${LONGEST_STACK} blocks`,
  );
}

/** Counts the blocks of one import, those inside its subroutines too, and gives each an id of its own. */
export class Census {
  private readonly ids = new Set<string>();

  admit(id: unknown, depth: number, placeInStack: number): string {
    if (this.ids.size >= MAX_BLOCKS) throw tooLarge(`There are more blocks than the limit of ${MAX_BLOCKS}`);
    if (depth > DEEPEST_NESTING) throw tooLarge(`Blocks are nested deeper than the limit of ${DEEPEST_NESTING}`);
    if (placeInStack >= LONGEST_STACK) throw stackTooLong();
    let own = typeof id === "string" && id !== "" ? id : `block${this.ids.size}`;
    while (this.ids.has(own)) own = `${own}-${this.ids.size}`;
    this.ids.add(own);
    return own;
  }
}
