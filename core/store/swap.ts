/** Replaces several files and folders of a cell together. After a failure or a power cut, all are as they were. */
import { existsSync } from "node:fs";
import { mkdir, readFile, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { replaceFile, synced, syncFolder } from "./durable.js";

/** Holds what the latest swap replaced. */
export const REPLACED_FOLDER = "before-import";

/** By the name of each file or folder at the top of the cell: whether it was there before. */
type Journal = Record<string, boolean>;

function placesIn(folder: string): Record<"work" | "fresh" | "old" | "journal", string> {
  const work = join(folder, "import");
  return { work, fresh: join(work, "new"), old: join(work, "old"), journal: join(work, "journal.json") };
}

const remove = (path: string): Promise<void> => rm(path, { recursive: true, force: true });

/** Takes back a swap that was only staged, or was cut short. It can itself be cut short and repeated. */
export async function undoSwap(folder: string): Promise<void> {
  const { work, old, journal } = placesIn(folder);
  if (existsSync(journal)) {
    for (const [entry, existed] of Object.entries(JSON.parse(await readFile(journal, "utf8")) as Journal)) {
      const wasMoved = existsSync(join(old, entry));
      if (wasMoved || !existed) await remove(join(folder, entry));
      if (wasMoved) await rename(join(old, entry), join(folder, entry));
    }
    await syncFolder(folder);
    await rm(journal);
  }
  await remove(work);
}

export function isSwapUnfinished(folder: string): boolean {
  return existsSync(placesIn(folder).journal);
}

/** Writes the new files aside, by their paths in the cell. Nothing in use is touched. */
export async function stageSwap(folder: string, files: ReadonlyMap<string, Uint8Array>): Promise<void> {
  const { fresh, old } = placesIn(folder);
  await undoSwap(folder);
  const folders = new Set([old, fresh, ...[...files.keys()].map((path) => dirname(join(fresh, path)))]);
  for (const each of folders) await mkdir(each, { recursive: true });
  for (const [path, bytes] of files) await synced(join(fresh, path), "wx", bytes);
  for (const each of folders) await syncFolder(each);
}

/** Each of `entries` gives way to the staged one of its name, or to nothing. */
export async function commitSwap(folder: string, entries: readonly string[]): Promise<void> {
  const { work, fresh, old, journal } = placesIn(folder);
  const before: Journal = Object.fromEntries(entries.map((entry) => [entry, existsSync(join(folder, entry))]));
  try {
    await replaceFile(journal, JSON.stringify(before));
    await syncFolder(folder);
    for (const entry of entries) if (before[entry]) await rename(join(folder, entry), join(old, entry));
    await syncFolder(old);
    for (const entry of entries)
      if (existsSync(join(fresh, entry))) await rename(join(fresh, entry), join(folder, entry));
    await syncFolder(folder);
    await remove(join(folder, REPLACED_FOLDER));
    await rm(journal);
  } catch (error) {
    await undoSwap(folder);
    throw error;
  }
  // The swap stands, whatever becomes of the copy.
  await syncFolder(work)
    .then(() => rename(old, join(folder, REPLACED_FOLDER)))
    .then(() => remove(work))
    .catch(() => undefined);
}
