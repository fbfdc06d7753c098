/**
 * The cell's recordings. Each has a file of samples that is never changed, and trajectories.json names them. A file is
 * written before it is named and removed after, so a power cut leaves the old recording or the new.
 */
import { randomUUID } from "node:crypto";
import { readFile, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { MAX_CSV_BYTES, MAX_TRAJECTORIES, type TrajectorySummary } from "../../controller/contracts/trajectory.js";
import type { FeatureHost } from "../../controller/feature.js";
import { quoted } from "../../controller/validation.js";
import { messageOf, RobotError } from "../../errors.js";
import { replaceFile } from "../../store/durable.js";
import type { Chores } from "./chores.js";
import { type Recording, sampleCount, secondsOf } from "./recording.js";
import { decodeRecording, encodeRecording } from "./recording-file.js";

const NAMES_SUGGESTED = 8;

type List = readonly TrajectorySummary[];

export const isSameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

function find(list: List, name: string): TrajectorySummary {
  const found = list.find((summary) => isSameName(summary.name, name));
  if (found) return found;
  const names = list.slice(0, NAMES_SUGGESTED).map((summary) => quoted(summary.name));
  const known = names.length > 0 ? `${names.join(", ")}${list.length > names.length ? ", …" : ""}` : "none";
  throw new RobotError("UNKNOWN_TRAJECTORY", `There is no trajectory ${quoted(name)}. The cell has ${known}.`);
}

function checkRoom(list: List, name: string, replace: boolean): void {
  const isTaken = list.some((summary) => isSameName(summary.name, name));
  if (isTaken && !replace)
    throw new RobotError(
      "INVALID_INPUT",
      `There is a trajectory ${quoted(name)} already. Choose another name, or replace it.`,
    );
  if (!isTaken && list.length >= MAX_TRAJECTORIES)
    throw new RobotError("SIZE_LIMIT", `The cell has its limit of ${MAX_TRAJECTORIES} trajectories. Delete one first.`);
}

export class Shelf {
  private readonly host: FeatureHost;
  private readonly chores: Chores;
  /** By id, for a cell that keeps nothing. */
  private readonly unsaved = new Map<string, Recording>();
  private turns: Promise<unknown> = Promise.resolve();

  constructor(host: FeatureHost, chores: Chores) {
    this.host = host;
    this.chores = chores;
  }

  get list(): List {
    return this.host.keeper.cell.trajectories ?? [];
  }

  /** Runs after all that was given before, so that each command sees the results of those. */
  inTurn<Value>(action: () => Promise<Value> | Value): Promise<Value> {
    const outcome = this.turns.then(action);
    this.turns = outcome.catch(() => undefined);
    return outcome;
  }

  checkRoom(name: string, replace: boolean): void {
    checkRoom(this.list, name, replace);
  }

  async read(name: string): Promise<{ trajectory: TrajectorySummary; recording: Recording }> {
    const trajectory = find(this.list, name);
    const held = this.unsaved.get(trajectory.id);
    if (held) return { trajectory, recording: held };
    const path = this.pathOf(trajectory.id, this.host.keeper.cell.folder);
    try {
      if (!path) throw new Error("the cell has no folder");
      if ((await stat(path)).size > MAX_CSV_BYTES) throw new Error("it is larger than the limit of 16 MB");
      const decoded = await this.chores.run(decodeRecording(await readFile(path)));
      return { trajectory, recording: { ...decoded, user: trajectory.user, tool: trajectory.tool } };
    } catch (error) {
      throw new RobotError(
        "DAMAGED_FILE",
        `The trajectory ${quoted(trajectory.name)} cannot be read from ${path ?? "its file"}: ${messageOf(error).replace(/\.$/, "")}. Restore the file, or teach it again.`,
      );
    }
  }

  async put(name: string, recording: Recording, replace: boolean): Promise<TrajectorySummary> {
    this.checkRoom(name, replace);
    const { user, tool, events } = recording;
    const time = this.host.clock.date().toISOString();
    const sizes = { seconds: secondsOf(recording), samples: sampleCount(recording), events: events.length };
    const summary = { name, id: randomUUID(), time, ...sizes, user, tool };
    const path = this.pathOf(summary.id);
    if (path) {
      await replaceFile(path, await this.chores.run(encodeRecording(name, recording))).catch((error: unknown) => {
        throw new RobotError(
          "SAVE_FAILED",
          `The trajectory could not be saved, so nothing has changed: ${messageOf(error)}`,
        );
      });
    } else this.unsaved.set(summary.id, recording);
    const old = this.list.findIndex((other) => isSameName(other.name, name));
    // The new file stays if this fails, since the list may name it all the same.
    await this.change(old < 0 ? [...this.list, summary] : this.list.with(old, summary));
    return summary;
  }

  async rename(name: string, to: string): Promise<TrajectorySummary> {
    const old = find(this.list, name);
    checkRoom(
      this.list.filter((other) => other !== old),
      to,
      false,
    );
    const renamed = { ...old, name: to };
    await this.change(this.list.with(this.list.indexOf(old), renamed));
    return renamed;
  }

  delete(name: string): Promise<void> {
    const old = find(this.list, name);
    return this.change(this.list.filter((other) => other !== old));
  }

  private pathOf(id: string, fallback?: string): string | undefined {
    const folder = this.host.cellFolder ?? fallback;
    return folder && join(folder, "trajectories", `${id}.jsonl`);
  }

  private async change(trajectories: List): Promise<void> {
    const dropped = this.list.filter(({ id }) => !trajectories.some((kept) => kept.id === id));
    await this.host.keeper.change("trajectories", () => [...trajectories]);
    this.host.emit({ type: "trajectories", trajectories });
    for (const { id } of dropped) {
      this.unsaved.delete(id);
      const path = this.pathOf(id);
      if (path) await rm(path, { force: true }).catch(() => undefined);
    }
  }
}
