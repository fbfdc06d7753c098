/** Packs, checks and stages a cell's archive. It takes a while, so it has a worker of its own. */
import { basename } from "node:path";
import { zipSync } from "fflate";
import * as z from "zod";
import { quoted, validated } from "../../controller/validation.js";
import { messageOf, RobotError } from "../../errors.js";
import { failureOf, withPlace } from "../../program/problem.js";
import { isClutter } from "../../program/project/file-names.js";
import { MAX_ENTRIES } from "../../program/project/limits.js";
import { ZIP_TIME } from "../../program/project/zip.js";
import { inflateEntry, zipEntries } from "../../program/project/zip-entries.js";
import { commitSwap, stageSwap } from "../../store/swap.js";
import { decodeText } from "../../store/text.js";
import { CELL_ENTRIES, type CellFiles, filesNamedIn, kindOf, readCellEntries, readCellFiles } from "./contents.js";
import {
  type ArchiveJob,
  type ArchiveJobs,
  type ArchiveSummary,
  CELL_SECTIONS,
  MAX_ARCHIVE_BYTES,
  type SectionChange,
} from "./protocol.js";

const MANIFEST = "cell.json";
const FORMAT = 1;

/** `files` tells an archive that has lost a file from a cell that never had it. */
const manifestSchema = z.object({ model: z.string().max(64), time: z.iso.datetime(), files: z.array(z.string()) });

function refusal(cause: string): RobotError {
  return new RobotError(
    "BAD_ARCHIVE",
    `The file cannot be imported: ${cause.replace(/\.$/, "")}. Nothing has changed.`,
  );
}

function checkLimits(bytes: number, count: number): void {
  if (bytes <= MAX_ARCHIVE_BYTES && count <= MAX_ENTRIES) return;
  throw new RobotError(
    "SIZE_LIMIT",
    `A cell's archive holds at most ${MAX_ARCHIVE_BYTES / 2 ** 20} MB in ${MAX_ENTRIES} files. Delete projects or trajectories that are not needed.`,
  );
}

/** The first file that the controller could not use, and why. */
function faultIn(files: CellFiles): string | undefined {
  for (const [path, bytes] of files) {
    const kind = kindOf(path);
    if (!kind) return `${quoted(path)} is no file of a cell, or is from a later release`;
    try {
      kind.check(bytes, basename(path));
    } catch (error) {
      return `${path} cannot be read: ${messageOf(error).replace(/\.$/, "")}`;
    }
  }
  const missing = filesNamedIn(files).find((path) => !files.has(path));
  return missing && `${missing} is missing`;
}

async function pack({ folder, model, without = [] }: Extract<ArchiveJob, { kind: "pack" }>): Promise<Uint8Array> {
  const files = await readCellFiles(folder);
  for (const path of files.keys()) if (without.some((section) => section === kindOf(path)?.section)) files.delete(path);
  const fault = faultIn(files);
  if (fault)
    throw new RobotError(
      "DAMAGED_FILE",
      `The cell cannot be exported: ${fault}. Repair that, or delete what it belongs to.`,
    );
  const manifest = { format: FORMAT, model, time: new Date().toISOString(), files: [...files.keys()] };
  files.set(MANIFEST, Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`));
  checkLimits(
    [...files.values()].reduce((total, { length }) => total + length, 0),
    files.size,
  );
  return zipSync(Object.fromEntries(files), ZIP_TIME);
}

/** The zip reader advises on projects in its last sentence. */
function fromZip<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    const failure = failureOf(error);
    if (failure.code !== "BAD_PROJECT") throw error;
    throw refusal(withPlace({ ...failure, message: failure.message.replace(/^.*?: |\. [^.]*\.$/g, "") }));
  }
}

/** Someone who has unpacked it and zipped it again may have put it in a folder. */
function unzip(zip: Uint8Array): CellFiles {
  const entries = fromZip(() => zipEntries(zip)).filter(
    ({ path }) => /[^/]$/.test(path) && !path.split("/").some(isClutter),
  );
  const roots = entries.filter(({ path }) => basename(path) === MANIFEST);
  if (roots.length === 0) throw refusal(`it has no ${MANIFEST}, so it is not the export of a cell`);
  if (roots.length > 1) throw refusal(`it holds ${roots.length} cells`);
  const root = roots[0].path.slice(0, -MANIFEST.length);
  checkLimits(
    entries.reduce((total, { size }) => total + size, 0),
    entries.length,
  );
  const files: CellFiles = new Map();
  let total = 0;
  for (const entry of entries.filter(({ path }) => path.startsWith(root))) {
    const bytes = fromZip(() => inflateEntry(entry, (size) => checkLimits(total + size, 0)));
    total += bytes.length;
    files.set(entry.path.slice(root.length).normalize(), bytes);
  }
  return files;
}

function readManifest(bytes: Uint8Array): z.output<typeof manifestSchema> {
  try {
    const json = Object(JSON.parse(decodeText(bytes))) as Record<string, unknown>;
    if (typeof json.format === "number" && json.format > FORMAT)
      throw new Error(`it has format ${json.format}, from a later release; update this package`);
    if (json.format !== FORMAT) throw new Error(`its format is ${quoted(json.format)}, not ${FORMAT}`);
    return validated(manifestSchema, json, "The file");
  } catch (error) {
    throw refusal(`${MANIFEST} cannot be read: ${messageOf(error)}`);
  }
}

function changesBetween(present: CellFiles, wanted: CellFiles): SectionChange[] {
  return CELL_SECTIONS.map((section) => {
    const pathsOf = (files: CellFiles): string[] =>
      [...files.keys()].filter((path) => kindOf(path)?.section === section).sort();
    const differs = (path: string): boolean => {
      const [before, after] = [present.get(path), wanted.get(path)];
      return before !== undefined && after !== undefined && Buffer.compare(before, after) !== 0;
    };
    return {
      section,
      added: pathsOf(wanted).filter((path) => !present.has(path)),
      changed: pathsOf(wanted).filter(differs),
      removed: pathsOf(present).filter((path) => !wanted.has(path)),
    };
  }).filter(({ added, changed, removed }) => added.length + changed.length + removed.length > 0);
}

/** Every file is checked, whether or not it is going to be used. */
async function open(folder: string, zip: Uint8Array): Promise<{ files: CellFiles; summary: ArchiveSummary }> {
  const files = unzip(zip);
  const { model, time, files: listed } = readManifest(files.get(MANIFEST) as Uint8Array);
  files.delete(MANIFEST);
  const missing = listed.find((path) => !files.has(path));
  const fault = missing ? `it lacks ${quoted(missing)}, which ${MANIFEST} lists` : faultIn(files);
  if (fault) throw refusal(fault);
  return { files, summary: { model, time, changes: changesBetween(await readCellFiles(folder), files) } };
}

async function stage(job: Extract<ArchiveJob, { kind: "stage" }>): Promise<ArchiveSummary> {
  const { files, summary } = await open(job.folder, job.zip);
  if (summary.model !== job.model && !job.otherModel) {
    throw new RobotError(
      "WRONG_MODEL",
      `The cell was exported from a ${quoted(summary.model)}, but this arm is a ${job.model}, on which the same joint angles lead elsewhere. Nothing has changed. Allow another model if you will check every point.`,
    );
  }
  const changes = summary.changes.filter(({ section }) => !job.keep.includes(section));
  const taken = [...files].filter(([path]) => changes.some(({ section }) => section === kindOf(path)?.section));
  await stageSwap(job.folder, new Map(taken));
  return { ...summary, changes };
}

async function copy(from: string, to: string): Promise<undefined> {
  await stageSwap(to, await readCellEntries(from));
  await commitSwap(to, CELL_ENTRIES);
}

export async function doArchiveJob(job: ArchiveJob): Promise<ArchiveJobs[keyof ArchiveJobs]["result"]> {
  try {
    if (job.kind === "pack") return await pack(job);
    if (job.kind === "copy") return await copy(job.from, job.folder);
    return job.kind === "stage" ? await stage(job) : (await open(job.folder, job.zip)).summary;
  } catch (error) {
    if (error instanceof RobotError) throw error;
    throw new RobotError(
      "SAVE_FAILED",
      `The cell's folder cannot be used, so nothing has changed: ${messageOf(error)}`,
    );
  }
}
