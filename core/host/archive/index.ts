/** The library's way to export and import a whole cell. docs/cell.md shows how. */
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import * as z from "zod";
import { validated } from "../../controller/validation.js";
import { messageOf, RobotError } from "../../errors.js";
import { commitSwap, undoSwap } from "../../store/swap.js";
import type { Answer } from "../answers.js";
import type { ControllerHost } from "../controller-host.js";
import {
  type ArchiveJobs,
  type ArchiveSummary,
  CELL_SECTIONS,
  type CellSection,
  type ImportOptions,
  MAX_ARCHIVE_BYTES,
  SITE_SECTIONS,
} from "./protocol.js";
import { checkMayRestart } from "./retire.js";

const importOptions = z.strictObject({
  keep: z.array(z.enum(CELL_SECTIONS)).default([...SITE_SECTIONS]),
  otherModel: z.boolean().default(false),
});

/** Folders that a job is working on. Two imports would share their staged files, and an export would see half of one. */
const inUse = new Set<string>();

function inWorker<Kind extends keyof ArchiveJobs>(
  kind: Kind,
  folder: string,
  options: ArchiveJobs[Kind]["options"],
): Promise<ArchiveJobs[Kind]["result"]> {
  return new Promise((resolve, reject) => {
    // The build puts the worker beside the library.
    new Worker(join(__dirname, "archive-worker.js"), { workerData: { kind, folder, ...options }, execArgv: [] })
      .on("message", (answer: Answer) =>
        answer.kind === "result"
          ? resolve(answer.result as never)
          : reject(new RobotError(answer.code, answer.message)),
      )
      .on("error", (error) =>
        reject(new RobotError("WORKER_DIED", `The archive's thread ended (${messageOf(error)}).`)),
      );
  });
}

async function withFolder<Value>(folder: string | undefined, work: (folder: string) => Promise<Value>): Promise<Value> {
  if (folder === undefined) throw new RobotError("NOT_SUPPORTED", "This controller keeps no cell on disk.");
  if (inUse.has(folder)) throw new RobotError("ARM_BUSY", "The cell is being exported or imported. Wait for that.");
  inUse.add(folder);
  try {
    return await work(folder);
  } finally {
    inUse.delete(folder);
  }
}

function checkZip(zip: Uint8Array): void {
  if (!(zip instanceof Uint8Array)) throw new RobotError("INVALID_INPUT", "The archive must be given as bytes.");
  if (zip.length === 0)
    throw new RobotError("BAD_ARCHIVE", "The file cannot be imported: it is empty. Nothing has changed.");
  if (zip.length > MAX_ARCHIVE_BYTES)
    throw new RobotError("SIZE_LIMIT", `The file is larger than the limit of ${MAX_ARCHIVE_BYTES / 2 ** 20} MB.`);
}

export function exportCell(host: ControllerHost, without: readonly CellSection[] = []): Promise<Uint8Array> {
  return withFolder(host.cellFolder, async (folder) => {
    const { status } = await host.execute({ type: "status" });
    return inWorker("pack", folder, { model: status.model, without });
  });
}

/** Checks the archive whole, and says what importing all of it would change. */
export async function compareCell(cell: Pick<ControllerHost, "cellFolder">, zip: Uint8Array): Promise<ArchiveSummary> {
  checkZip(zip);
  return withFolder(cell.cellFolder, (folder) => inWorker("compare", folder, { zip }));
}

/** If anything differs, `around` is given the swap to make. */
async function replace(
  folder: string,
  options: ArchiveJobs["stage"]["options"],
  around: (swap: () => Promise<void>) => Promise<void>,
): Promise<ArchiveSummary> {
  try {
    const summary = await inWorker("stage", folder, options);
    const paths = summary.changes.flatMap(({ added, changed, removed }) => [...added, ...changed, ...removed]);
    const entries = [...new Set(paths.map((path) => path.split("/")[0]))];
    const swap = (): Promise<void> =>
      commitSwap(folder, entries).catch((error: unknown) => {
        throw new RobotError("SAVE_FAILED", `The cell could not be replaced, and is as it was: ${messageOf(error)}`);
      });
    if (entries.length > 0) await around(swap);
    return summary;
  } finally {
    // What cannot be undone here is reported when the cell is opened.
    await undoSwap(folder).catch(() => undefined);
  }
}

/** If anything differs, it is replaced and the controller restarts with the arm disabled. */
export async function importCell(
  host: ControllerHost,
  zip: Uint8Array,
  options: ImportOptions = {},
): Promise<ArchiveSummary> {
  checkZip(zip);
  const checked = validated(importOptions, options, "The import's options");
  return withFolder(host.cellFolder, async (folder) => {
    const { status } = await host.execute({ type: "status" });
    checkMayRestart(status);
    return replace(folder, { zip, model: status.model, ...checked }, (swap) => host.restart(swap));
  });
}

/** Into a folder that no controller has open. The caller sees to it that the model is right. */
export function installCell(folder: string, zip: Uint8Array, keep: readonly CellSection[]): Promise<ArchiveSummary> {
  return withFolder(folder, () => replace(folder, { zip, keep, model: "", otherModel: true }, (swap) => swap()));
}

/** Makes all that an import can replace in `to` as it is in `from`, damaged or not. No controller may have either open. */
export function copyCell(from: string, to: string): Promise<void> {
  return withFolder(to, () => inWorker("copy", to, { from }));
}
