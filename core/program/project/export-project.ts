/** A project in the layout that the vendor's software imports. */
import { ProgramError } from "../problem.js";
import { storedChecksums, writeChecksums } from "./checksums.js";
import { crc32 } from "./crc32.js";
import {
  CHECKSUMS,
  checkWritableNames,
  findFile,
  GLOBAL,
  isLua,
  isNumberedThread,
  LUA_POINTS,
  MAIN_THREAD,
  MANIFEST,
  POINTS,
  sameName,
  sortedByName,
} from "./file-names.js";
import { layoutOf } from "./layout.js";
import { writeLuaPoints } from "./lua-points.js";
import type { Dialect, Project, ProjectFiles } from "./project.js";
import { readProject } from "./read-project.js";
import { decodeFile, readFilled } from "./source.js";

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

function asUtf8(files: ProjectFiles, file: string): Uint8Array {
  try {
    return utf8(decodeFile(files, file, []));
  } catch (error) {
    // Reading the project has already refused such a file if it is needed.
    if (error instanceof ProgramError) return files.get(file) as Uint8Array;
    throw error;
  }
}

export function writeJsonPoints({ points, dialect }: Pick<Project, "points" | "dialect">): string {
  const position = dialect === "v4" ? "pose" : "coordinate";
  return JSON.stringify(
    points.map(({ name, alias = "", coordinate, ...rest }) => ({
      id: name,
      name,
      alias,
      [position]: coordinate,
      ...rest,
    })),
  );
}

/** True if the stored checksums are right and cover the scripts. */
function checksumsHold(files: ProjectFiles, scripts: readonly string[]): boolean {
  const stored = storedChecksums(files);
  if (!stored || !scripts.every((name) => stored.has(name))) return false;
  return [...stored].every(([name, code]) => files.has(name) && crc32(files.get(name) as Uint8Array) === code);
}

/** `dialect` is for a project that does not show its own, as in `readProject`. */
export function exportProject(files: ProjectFiles, dialect?: Dialect): ProjectFiles {
  const project = readProject(files, dialect);
  const layout = layoutOf(files, []);
  const { manifest } = layout;
  const threads =
    manifest?.cpus ??
    layout.threads.map((name, i) => (i > 0 && isNumberedThread(name) ? name.toLowerCase() : MAIN_THREAD));
  const global = manifest?.global ?? GLOBAL;
  const points = manifest?.teach_point && !isLua(manifest.teach_point) ? manifest.teach_point : POINTS;
  const luaPoints = manifest?.teach_point && isLua(manifest.teach_point) ? manifest.teach_point : LUA_POINTS;

  // The controller tells letter case apart, so each file is spelt as it will be looked for.
  const parts = [...threads, global, points, luaPoints, MANIFEST, CHECKSUMS];
  const exported = new Map<string, Uint8Array>();
  for (const [file, bytes] of files) {
    const part = file === layout.threads[0] ? threads[0] : parts.find((name) => sameName(name, file));
    exported.set(part ?? file, part || /\.(lua|json)$/i.test(file) ? asUtf8(files, file) : bytes);
  }

  const supply = (name: string, text: string): void => {
    if (!readFilled(exported, findFile(exported, name), [])) exported.set(name, utf8(text));
  };
  for (const name of [...threads, global].filter((script) => !exported.has(script))) exported.set(name, utf8(""));
  supply(points, writeJsonPoints(project));
  if (project.dialect === "v3") supply(luaPoints, writeLuaPoints(project.points));
  if (!manifest?.global || !manifest.teach_point) {
    const type = project.dialect === "v4" ? "Lua" : undefined;
    const completed = { type, ...manifest, cpus: threads, global, teach_point: manifest?.teach_point ?? points };
    exported.set(MANIFEST, utf8(JSON.stringify(completed)));
  }
  if (!checksumsHold(exported, threads)) exported.set(CHECKSUMS, utf8(writeChecksums(sortedByName(exported))));
  checkWritableNames(exported);
  return sortedByName(exported);
}
