/** A flow's program that runs by a script's rules. docs/flows-and-lua.md lists them. */
import { type Caller, type Command, RobotError } from "../../core/index.js";
import type { ControllerNode } from "../controller/runtime.js";
import type { Membership } from "../shared/membership.js";

/** Once the main thread is done, the others have this long to notice and finish, as in Lua. */
const THREAD_GRACE_MS = 500;
const MOVES = ["move", "arc", "circle", "jump"];
const PALLET_MOVES = ["enterPallet", "leavePallet", "backOutOfPallet"];
const SETTINGS = ["setSpeed", "setDefaults"];
/** These resume, recover and report, which a pause or a stop must not prevent. */
const NEVER_HELD = ["control", "status", "program"];

const running = new Map<string | undefined, Script>();
const stopped = (): RobotError => new RobotError("STOPPED", "The program has ended.");

/** A message that has been given a new run has left its script. */
export const isInScript = ({ script, run }: Membership): boolean => script !== undefined && script === run;

/** Throws if the message's script has ended. */
export function scriptOf({ program }: Membership): Script {
  const script = running.get(program);
  if (script) return script;
  throw stopped();
}

/** For what only a script has. */
export function requireScript(membership: Membership): Script {
  if (isInScript(membership)) return scriptOf(membership);
  throw new RobotError(
    "INVALID_INPUT",
    "The message has not come from a program start that runs as a script. Set that in the start node, and pass msg.dobot on.",
  );
}

export const hasEnded = ({ program }: Membership): boolean => !running.has(program);

/** Resolves when a node of that name may act on the message. */
export async function admit(membership: Membership, name: string, source: string): Promise<void> {
  if (isInScript(membership) && !NEVER_HELD.includes(name)) await scriptOf(membership).admit(source);
}

/** The command as a script would give it, and the claimant under which it does. */
export function asScripted(membership: Membership, name: string, given: Command): [Command, string?] {
  const { type } = given;
  if (!isInScript(membership) || (NEVER_HELD.includes(name) && !SETTINGS.includes(type))) return [given];
  const { program, isThread } = membership;
  const as = (changes: object): [Command, string?] => [{ ...given, ...changes }, program];
  if (SETTINGS.includes(type)) return as({ untilRelease: true });
  if (!isThread)
    return as([...MOVES, "output"].includes(type) && scriptOf(membership).runsAhead ? { answer: "accepted" } : {});
  if (MOVES.includes(type) || PALLET_MOVES.includes(type))
    throw new RobotError("WRONG_THREAD", "Only the main thread may move the arm. Set a variable for it instead.");
  return as(type === "output" ? { type: "outputNow" } : type === "dwell" ? { type: "sleep" } : {});
}

export class Script {
  readonly caller: Caller;
  readonly runsAhead: boolean;
  private readonly controller: ControllerNode;
  /** The nodes that may be waiting for something. */
  private readonly sources = new Set<string>();
  private readonly cleanUps = new Set<() => unknown>();
  private waiting: (() => void)[] = [];
  private threads = 0;
  private ending?: Promise<unknown>;

  constructor(controller: ControllerNode, { run, program }: Membership, runsAhead: boolean) {
    this.controller = controller;
    this.runsAhead = runsAhead;
    this.caller = { role: "manager", owner: "the flow", run, program, claimant: program };
    running.set(program, this);
    const leave = controller.subscribe((event) => {
      if (event.type !== "status") return;
      if (event.status.run !== run) queueMicrotask(() => void this.end(true));
      else if (event.status.mode !== "paused") this.wake();
    });
    this.onEnd(leave);
  }

  /** Returns the way to take it back. */
  onEnd(cleanUp: () => unknown): () => void {
    this.cleanUps.add(cleanUp);
    return () => this.cleanUps.delete(cleanUp);
  }

  async admit(source: string): Promise<void> {
    this.sources.add(source);
    await this.until(() => this.controller.host().status?.mode !== "paused");
    if (this.ending || this.controller.host().status?.run !== this.caller.run) throw stopped();
  }

  countThread(change: 1 | -1): void {
    this.threads += change;
    this.wake();
  }

  async threadsDone(): Promise<void> {
    let isLate = false;
    const timer = setTimeout(() => {
      isLate = true;
      this.wake();
    }, THREAD_GRACE_MS);
    await this.until(() => isLate || this.threads <= 0);
    clearTimeout(timer);
  }

  /** By a controlled stop, if it still runs. */
  stop(error?: string): void {
    this.command({ type: "stopProgram", error });
  }

  /** As if its main thread had come to the end. */
  async finish(): Promise<void> {
    await this.end();
    this.command({ type: "endProgram" });
  }

  /** Ends its Lua and its threads' waits, and gives back its rates and frames. It never rejects. */
  end(wasStopped = false): Promise<unknown> {
    if (this.ending) return this.ending;
    running.delete(this.caller.program);
    // A stop has ended the waits already, and the nodes may be at work for the next program by now.
    const sources = wasStopped ? [] : this.sources;
    const releases = [...sources, this.caller.program].map(async (source) =>
      this.controller.host().execute({ type: "release" }, { ...this.caller, source }),
    );
    this.ending = Promise.allSettled([...releases, ...[...this.cleanUps].map(async (cleanUp) => cleanUp())]);
    this.wake();
    return this.ending;
  }

  /** It fails only if the controller has gone or the run was stopped, and either has ended the program. */
  private command(command: Command<"stopProgram" | "endProgram">): void {
    const give = async (): Promise<unknown> =>
      this.controller.host().execute<typeof command.type>(command, this.caller);
    give().catch(() => undefined);
  }

  private async until(isMet: () => boolean): Promise<void> {
    while (!this.ending && !isMet()) await new Promise<void>((resolve) => this.waiting.push(resolve));
  }

  private wake(): void {
    const { waiting } = this;
    this.waiting = [];
    for (const resolve of waiting) resolve();
  }
}
