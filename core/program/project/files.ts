/** Reads a project from a path. */
import { open, opendir, readFile, realpath, stat } from "node:fs/promises";
import { basename, dirname, join, sep } from "node:path";
import { messageOf } from "../../errors.js";
import { ProgramError } from "../problem.js";
import {
  GLOBAL,
  isClutter,
  isLua,
  isNumberedThread,
  isPlainName,
  isProgramFile,
  isVendorFile,
  LUA_POINTS,
  MAIN_THREAD,
  MANIFEST,
  PALLET_FILES,
  POINTS,
  sameName,
  sortedByName,
} from "./file-names.js";
import { checkEntryCount, checkFileSize, checkProjectSize, isWorthReading } from "./limits.js";
import type { ProjectFiles } from "./project.js";
import { isZip, unzipProject } from "./zip.js";

const WHAT_TO_GIVE = `Give a project's folder, its ${MANIFEST}, a zip of it or a .lua file.`;

function refusal(file: string, message: string): ProgramError {
  return new ProgramError("BAD_PROJECT", message, { file });
}

async function readBytes(path: string): Promise<Uint8Array> {
  return new Uint8Array(await readFile(path));
}

async function startsLikeZip(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    return isZip((await file.read(Buffer.alloc(4), 0, 4, 0)).buffer);
  } finally {
    await file.close();
  }
}

async function* namesIn(folder: string): AsyncGenerator<string> {
  for await (const { name } of await opendir(folder)) {
    if (isPlainName(name) && !isClutter(name)) yield name;
  }
}

/** Undefined for what is passed over. A file that the project may need is never passed over. */
async function sizeToRead(folder: string, name: string): Promise<number | undefined> {
  const path = await realpath(join(folder, name)).catch(() => "");
  const stats = path.startsWith(join(folder, sep)) ? await stat(path) : undefined;
  if (stats?.isFile()) return isWorthReading(name, stats.size) ? stats.size : undefined;
  if (stats?.isDirectory() || !isVendorFile(name)) return undefined;
  const what = stats ? "a pipe or device" : "a link that leads out of the project's folder";
  throw refusal(name, `This is ${what}. Put an ordinary file in its place.`);
}

/** It must hold a file that `marks` it as a project. */
export async function readFolder(path: string, marks = isProgramFile): Promise<ProjectFiles> {
  const folder = await realpath(path);
  const names: string[] = [];
  for await (const name of namesIn(folder)) checkEntryCount(names.push(name));
  if (!names.some(marks)) throw refusal(path, `The folder holds no ${MANIFEST} and no Lua file. ${WHAT_TO_GIVE}`);

  const files = new Map<string, Uint8Array>();
  let total = 0;
  for (const name of names) {
    const size = await sizeToRead(folder, name);
    if (size === undefined) continue;
    total += size;
    checkFileSize(name, size);
    checkProjectSize(total, name);
    files.set(name, await readBytes(join(folder, name)));
  }
  return sortedByName(files);
}

async function standsForFolder(path: string): Promise<boolean> {
  if (!sameName(basename(path), MAIN_THREAD)) return sameName(basename(path), MANIFEST);
  for await (const name of namesIn(dirname(path))) {
    if (isNumberedThread(name) && !sameName(name, MAIN_THREAD)) return true;
    if ([MANIFEST, GLOBAL, POINTS, LUA_POINTS, ...PALLET_FILES].some((part) => sameName(part, name))) return true;
  }
  return false;
}

async function readPath(path: string): Promise<ProjectFiles> {
  const stats = await stat(path);
  if (stats.isDirectory()) return readFolder(path);
  if (!stats.isFile()) throw refusal(path, `This is a pipe or device. ${WHAT_TO_GIVE}`);
  const name = basename(path);
  if (await startsLikeZip(path)) {
    checkProjectSize(stats.size, name);
    return unzipProject(await readBytes(path));
  }
  if (await standsForFolder(path)) return readFolder(dirname(path));
  if (!isLua(name)) throw refusal(path, `This is neither a Lua file nor a zip. ${WHAT_TO_GIVE}`);
  checkFileSize(name, stats.size);
  return new Map([[name, await readBytes(path)]]);
}

export async function readProjectFiles(path: string): Promise<ProjectFiles> {
  try {
    return await readPath(path);
  } catch (error) {
    if (error instanceof ProgramError) throw error;
    const absent = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw refusal(
      path,
      `${absent ? "There is no such file or folder" : `It cannot be read: ${messageOf(error)}`}. ${WHAT_TO_GIVE}`,
    );
  }
}
