import type { Cell } from "./cell.js";
import type { Caller, CheckedCommand, MoveDefaults } from "./commands.js";

const keyOf = ({ claimant, source }: Caller): string | undefined => claimant ?? source;

/** What callers have set for themselves. A program holds the arm, frames, defaults and the ratio until it is released. */
export class Claims {
  /** Owns the arm also while nothing is queued. */
  holder?: Caller;
  private readonly frames = new Map<string | undefined, Cell["frames"]>();
  private readonly defaultsByOwner = new Map<string | undefined, MoveDefaults>();
  private readonly defaultsBySource = new Map<string | undefined, MoveDefaults>();
  private speedBefore?: { readonly source?: string; readonly percent: number };

  excludes(caller: Caller): boolean {
    return this.holder !== undefined && keyOf(this.holder) !== keyOf(caller);
  }

  setDefaults(caller: Caller, { defaults, untilRelease }: CheckedCommand<"setDefaults">): void {
    const [table, key] = untilRelease ? [this.defaultsBySource, keyOf(caller)] : [this.defaultsByOwner, caller.owner];
    table.set(key, { ...table.get(key), ...defaults });
  }

  defaultsOf(caller: Caller): MoveDefaults {
    return { ...this.defaultsByOwner.get(caller.owner), ...this.defaultsBySource.get(keyOf(caller)) };
  }

  useFrame(caller: Caller, { kind, index, pose }: CheckedCommand<"useFrame">): void {
    const own = this.frames.get(keyOf(caller)) ?? { user: {}, tool: {} };
    this.frames.set(keyOf(caller), { ...own, [kind]: { ...own[kind], [index]: pose } });
  }

  /** The cell as the caller sees it. */
  view(caller: Caller, cell: Cell): Cell {
    const own = this.frames.get(keyOf(caller));
    if (!own) return cell;
    const { user, tool } = cell.frames;
    return { ...cell, frames: { user: { ...user, ...own.user }, tool: { ...tool, ...own.tool } } };
  }

  /** A lasting change of the ratio, an operator's say, is not undone when the program ends. */
  noteSpeed(caller: Caller, before: number, untilRelease: boolean): void {
    this.speedBefore = untilRelease
      ? { source: keyOf(caller), percent: this.speedBefore?.percent ?? before }
      : undefined;
  }

  /** Returns the speed ratio to go back to, if the caller had borrowed it. */
  release(caller: Caller): number | undefined {
    const { speedBefore } = this;
    if (!this.excludes(caller)) this.holder = undefined;
    this.frames.delete(keyOf(caller));
    this.defaultsBySource.delete(keyOf(caller));
    if (!speedBefore || speedBefore.source !== keyOf(caller)) return undefined;
    this.speedBefore = undefined;
    return speedBefore.percent;
  }
}
