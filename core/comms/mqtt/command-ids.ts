import * as z from "zod";
import { messageOf, RobotError } from "../../errors.js";
import { KeptFile } from "../../store/kept-file.js";

/** How far ahead a command may expire, and so how long its id is remembered. */
export const LONGEST_LIFE_SECONDS = 300;
export const MOST_LIVE_COMMANDS = 1000;

const stored = z.object({ forgottenUpTo: z.number(), ids: z.array(z.tuple([z.string(), z.number()])) });

/** The commands that have been taken and have not expired. All times are in ms since 1970. */
export class CommandIds {
  private readonly file: KeptFile<z.output<typeof stored>>;
  private expiries = new Map<string, number>();
  /** What expires by then is refused, so that setting the clock back does not revive a forgotten command. */
  private forgottenUpTo = 0;

  static async open(path: string | undefined, warn: (message: string) => void): Promise<CommandIds> {
    const ids = new CommandIds(path);
    const kept = await ids.file.read((problem) => {
      // Any command that is still alive may have been among them.
      ids.forgottenUpTo = Date.now() + LONGEST_LIFE_SECONDS * 1000;
      warn(`${problem} Commands that expire within ${LONGEST_LIFE_SECONDS} s from now are refused.`);
    });
    ids.expiries = new Map(kept?.ids);
    ids.forgottenUpTo = kept?.forgottenUpTo ?? ids.forgottenUpTo;
    return ids;
  }

  private constructor(path: string | undefined) {
    this.file = new KeptFile(path, stored);
  }

  /** Throws at once for a command that may have been taken before. Resolves when the id would survive a power cut. */
  claim(id: string, expires: number): Promise<void> {
    const now = Date.now();
    for (const [known, until] of this.expiries) {
      if (until > now) continue;
      this.forgottenUpTo = Math.max(this.forgottenUpTo, until);
      this.expiries.delete(known);
    }
    if (this.expiries.has(id))
      throw new RobotError("DUPLICATE_COMMAND", "A command with this id has been received. Give each a new id.");
    if (expires <= this.forgottenUpTo)
      throw new RobotError("EXPIRED_COMMAND", "The command is too old to be told from a duplicate. Check the clocks.");
    if (this.expiries.size >= MOST_LIVE_COMMANDS)
      throw new RobotError("RATE_LIMIT", `${MOST_LIVE_COMMANDS} commands have yet to expire. Let them expire sooner.`);
    this.expiries.set(id, expires);
    return this.file.save({ forgottenUpTo: this.forgottenUpTo, ids: [...this.expiries] }).catch((error: unknown) => {
      throw new RobotError("SAVE_FAILED", `The command's id could not be saved: ${messageOf(error)}`);
    });
  }
}
