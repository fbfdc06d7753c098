/** A project as one zip file. */
import { zipSync } from "fflate";
import { ProgramError } from "../problem.js";
import {
  checkDistinctNames,
  checkWritableNames,
  isClutter,
  isProgramFile,
  MAIN_THREAD,
  MANIFEST,
  sameName,
  sortedByName,
} from "./file-names.js";
import { checkFileSize, checkProjectSize, isWorthReading } from "./limits.js";
import type { ProjectFiles } from "./project.js";
import { listed } from "./wording.js";
import { inflateEntry, type ZipEntry, zipEntries } from "./zip-entries.js";

const folderOf = ({ path }: ZipEntry): string => path.slice(0, path.lastIndexOf("/") + 1);
const nameOf = ({ path }: ZipEntry): string => path.slice(path.lastIndexOf("/") + 1);

export function isZip(bytes: Uint8Array): boolean {
  return ["504b0304", "504b0506"].includes(Buffer.from(bytes.subarray(0, 4)).toString("hex"));
}

/** A folder of loose scripts counts only if no folder has a manifest or a main thread. */
function projectFolder(entries: readonly ZipEntry[], marks: typeof isProgramFile): string {
  const marked = entries.filter((entry) => [MANIFEST, MAIN_THREAD].some((name) => sameName(name, nameOf(entry))));
  const candidates = marked.length ? marked : entries.filter((entry) => marks(nameOf(entry)));
  const folders = [...new Set(candidates.map(folderOf))].sort();
  if (folders.length === 1) return folders[0];
  throw new ProgramError(
    "BAD_PROJECT",
    folders.length
      ? `The zip holds ${folders.length} projects: ${listed(folders.map((folder) => folder.slice(0, -1) || "its top level"))}. Zip one of them alone.`
      : `The zip holds no ${MANIFEST} and no Lua file. Zip the project's folder, or convert a block project first.`,
  );
}

export function unzipProject(bytes: Uint8Array, marks = isProgramFile): ProjectFiles {
  checkProjectSize(bytes.length);
  const entries = zipEntries(bytes).filter((entry) => nameOf(entry) && !entry.path.split("/").some(isClutter));
  const folder = projectFolder(entries, marks);
  const wanted = entries.filter((entry) => folderOf(entry) === folder && isWorthReading(nameOf(entry), entry.size));
  for (const entry of wanted) checkFileSize(nameOf(entry), entry.size);
  checkProjectSize(wanted.reduce((total, { size }) => total + size, 0));

  let total = 0;
  const files = sortedByName(
    wanted.map((entry) => {
      const contents = inflateEntry(entry, (size) => {
        checkFileSize(nameOf(entry), size);
        checkProjectSize(total + size, nameOf(entry));
      });
      total += contents.length;
      return [nameOf(entry), contents];
    }),
  );
  checkDistinctNames(files);
  return files;
}

/**
 * For every entry that we write. fflate refuses a year before 1980, which a computer without a clock starts in.
 * Zip stores local time, so the date is built in local time.
 */
export const ZIP_TIME = { mtime: new Date(2000, 0, 1, 12) };

/** The same files give the same bytes, in any order and any time zone. */
export function zipProject(files: ProjectFiles): Uint8Array {
  checkWritableNames(files);
  return zipSync(Object.fromEntries(sortedByName(files)), ZIP_TIME);
}
