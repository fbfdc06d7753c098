/** The vendor's file names. Projects pass through Windows, so letter case means nothing in them. */
import { quoted } from "../../controller/validation.js";
import { ProgramError } from "../problem.js";
import type { ProjectFiles } from "./project.js";

export const MANIFEST = "prj.json";
export const MAIN_THREAD = "src0.lua";
export const GLOBAL = "global.lua";
export const POINTS = "point.json";
export const LUA_POINTS = "point.json.lua";
export const PALLET_FILES = ["pallet.json", "matrixParams.json"];
/** The workspace of our block editor. */
export const BLOCKS = "blocks.xml";
export const CHECKSUMS = "fileCRCCode.json";

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** The project's own spelling of a file's name. */
export function findFile(files: ProjectFiles, wanted: string): string | undefined {
  return [...files.keys()].find((name) => sameName(name, wanted));
}

export function isLua(name: string): boolean {
  return /\.lua$/i.test(name);
}

/** It may be a trajectory. */
export function isCsv(name: string): boolean {
  return /\.csv$/i.test(name);
}

export function isNumberedThread(name: string): boolean {
  return /^src\d+\.lua$/i.test(name);
}

/** Python counts, so that such a project is refused for what it is. */
export function isProgramFile(name: string): boolean {
  return /\.(lua|py)$/i.test(name) || sameName(name, MANIFEST);
}

export function isVendorFile(name: string): boolean {
  return (
    isProgramFile(name) ||
    /^((point|pointCategory|fileCRCCode|ioData|playbackData|pallet|matrixParams)\.json|(blocks|scratch(Data)?)\.xml)$/i.test(
      name,
    )
  );
}

/** What file managers and version control leave behind. */
export function isClutter(name: string): boolean {
  return /^(\..*|__MACOSX|Icon\r|Thumbs\.db|desktop\.ini)$/is.test(name);
}

/** Cannot lead out of a folder, on any system. */
export function isPlainName(name: string): boolean {
  return !/^[. ]*$|^[a-z]:|[/\\\p{Cc}]/iu.test(name);
}

export function checkDistinctNames(files: ProjectFiles): void {
  const seen = new Map<string, string>();
  for (const file of files.keys()) {
    const twin = seen.get(file.toLowerCase());
    if (twin !== undefined) {
      const message = `The name differs from ${twin} only in letter case. Remove one of the two files.`;
      throw new ProgramError("BAD_PROJECT", message, { file });
    }
    seen.set(file.toLowerCase(), file);
  }
}

/** Comes before every write. */
export function checkWritableNames(files: ProjectFiles): void {
  checkDistinctNames(files);
  const file = [...files.keys()].find((name) => !isPlainName(name));
  if (file === undefined) return;
  throw new ProgramError("BAD_PROJECT", `${quoted(file)} is not a plain file name. Rename it.`, { file });
}

export function sortedByName(files: Iterable<readonly [string, Uint8Array]>): ProjectFiles {
  return new Map([...files].sort(([a], [b]) => (a < b ? -1 : 1)));
}
