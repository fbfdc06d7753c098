/** Finds the workspace among a project's files, and unpacks it. */
import { readFile, stat } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { messageOf } from "../../errors.js";
import { type Problem, ProgramError } from "../problem.js";
import {
  BLOCKS,
  findFile,
  isProgramFile,
  isVendorFile,
  MAIN_THREAD,
  MANIFEST,
  sameName,
} from "../project/file-names.js";
import { readFolder } from "../project/files.js";
import { checkProjectSize } from "../project/limits.js";
import { note } from "../project/note.js";
import type { ProjectFiles, Source } from "../project/project.js";
import { decodeFile } from "../project/source.js";
import { listed } from "../project/wording.js";
import { isZip, unzipProject } from "../project/zip.js";
import { inflateEntry, zipEntries } from "../project/zip-entries.js";
import { checkWorkspaceSize } from "./limits.js";

/** Ours, then Dobot's from the newer to the older. */
const WORKSPACE_FILES = [BLOCKS, "scratch.xml", "scratchData.xml"];
const DATA_URI = /^\s*data:application\/[\w.+-]*;base64,/;
const WHAT_TO_GIVE =
  "Give a Blockly project's folder, a zip of it, its scratch.xml, or a workspace in Blockly's XML or JSON.";

const isNamedWorkspace = (name: string): boolean => WORKSPACE_FILES.some((known) => sameName(known, name));
const mayBeWorkspace = (name: string): boolean =>
  isNamedWorkspace(name) || (/\.(xml|json)$/i.test(name) && !isVendorFile(name));
const marksProject = (name: string): boolean => isProgramFile(name) || mayBeWorkspace(name);

export const unzipBlocks = (zip: Uint8Array): ProjectFiles => unzipProject(zip, marksProject);

/** A project's own workspace file stands for its folder, so that the points come along. */
export async function readBlockFiles(path: string): Promise<ProjectFiles> {
  try {
    const stats = await stat(path);
    const name = basename(path);
    if (stats.isDirectory()) return await readFolder(path, marksProject);
    if (!stats.isFile()) throw new Error("it is a pipe or device");
    checkProjectSize(stats.size, name);
    if (![...WORKSPACE_FILES, MANIFEST, MAIN_THREAD].some((known) => sameName(known, name)))
      return new Map([[name, new Uint8Array(await readFile(path))]]);
    const isOther = (file: string): boolean => isNamedWorkspace(name) && mayBeWorkspace(file) && file !== name;
    return new Map([...(await readFolder(dirname(path), marksProject))].filter(([file]) => !isOther(file)));
  } catch (error) {
    if (error instanceof ProgramError) throw error;
    throw new ProgramError("BAD_PROJECT", `It cannot be read: ${messageOf(error)}. ${WHAT_TO_GIVE}`, { file: path });
  }
}

export function workspaceFileOf(files: ProjectFiles, notes: Problem[]): string {
  const names = [...files.keys()];
  const named = WORKSPACE_FILES.flatMap((name) => findFile(files, name) ?? []);
  if (named.length > 1)
    notes.push(note("info", `The blocks are read from ${named[0]}, not from ${listed(named.slice(1))}.`));
  const candidates = names.length === 1 && !isProgramFile(names[0]) ? names : names.filter(mayBeWorkspace);
  if (named.length > 0 || candidates.length === 1) return named[0] ?? candidates[0];
  const problem =
    candidates.length > 0 ? `Any of ${listed(candidates)} may hold the blocks` : "There are no blocks in it";
  throw new ProgramError("BAD_PROJECT", `${problem}. ${WHAT_TO_GIVE}`);
}

/** scratch.xml is no XML, but a zip of it written as a data URI. */
export function readWorkspaceText(files: ProjectFiles, file: string, notes: Problem[]): Source {
  checkWorkspaceSize((files.get(file) as Uint8Array).length);
  const text = decodeFile(files, file, notes);
  if (!DATA_URI.test(text)) return { file, text };
  const zip = Buffer.from(text.replace(DATA_URI, ""), "base64");
  const entries = isZip(zip) ? zipEntries(zip).filter(({ path }) => /\.xml$/i.test(path)) : [];
  if (entries.length !== 1)
    throw new ProgramError(
      "BAD_PROJECT",
      "Its data must be a zip that holds one scratchData.xml. Save the program again.",
    );
  checkWorkspaceSize(entries[0].size);
  return { file, text: decodeFile(new Map([[file, inflateEntry(entries[0], checkWorkspaceSize)]]), file, notes) };
}
