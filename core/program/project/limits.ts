/** docs/projects.md states these limits. */
import { MAX_CSV_BYTES } from "../../controller/contracts/trajectory.js";
import { ProgramError } from "../problem.js";
import { isCsv, isVendorFile } from "./file-names.js";
import type { ProjectFiles } from "./project.js";

const MEGABYTE = 1024 * 1024;

const MAX_SCRIPT_BYTES = MEGABYTE;
/** Fewer than a cell holds, since their Lua copy must fit a Lua file. */
export const MAX_PROJECT_POINTS = 2000;
/** Room for the most points, indented and in UTF-16. */
const MAX_DATA_BYTES = 4 * MEGABYTE;
export const MAX_PROJECT_BYTES = 32 * MEGABYTE;
/** A larger file that is no part of the vendor's layout is passed over. */
const MAX_UNRELATED_BYTES = MEGABYTE;
export const MAX_ENTRIES = 1000;
const MAX_SUB_THREADS = 5;

export function isWorthReading(file: string, bytes: number): boolean {
  return isVendorFile(file) || bytes <= (isCsv(file) ? MAX_CSV_BYTES : MAX_UNRELATED_BYTES);
}

function refuseAbove(limit: number, amount: number, message: string, file?: string): void {
  if (amount > limit) throw new ProgramError("SIZE_LIMIT", message, { file });
}

export function checkScriptSize(file: string, bytes: number): void {
  const message = `The file is larger than the limit of ${MAX_SCRIPT_BYTES / MEGABYTE} MB for a Lua file. Shorten it.`;
  refuseAbove(MAX_SCRIPT_BYTES, bytes, message, file);
}

export function checkDataSize(file: string, bytes: number): void {
  const message = `The file is larger than the limit of ${MAX_DATA_BYTES / MEGABYTE} MB for points or a manifest. Shorten it.`;
  refuseAbove(MAX_DATA_BYTES, bytes, message, file);
}

export function checkFileSize(file: string, bytes: number): void {
  if (/\.lua$/i.test(file)) checkScriptSize(file, bytes);
  checkProjectSize(bytes, file);
}

export function checkProjectSize(bytes: number, file?: string): void {
  const message = `The project is larger than the limit of ${MAX_PROJECT_BYTES / MEGABYTE} MB. Remove what it does not need.`;
  refuseAbove(MAX_PROJECT_BYTES, bytes, message, file);
}

export function checkEntryCount(count: number): void {
  const message = `The folder or zip has more than the limit of ${MAX_ENTRIES} entries. Give the project one of its own.`;
  refuseAbove(MAX_ENTRIES, count, message);
}

export function checkPointCount(file: string, count: number): void {
  const message = `There are more points than the limit of ${MAX_PROJECT_POINTS}. Remove those that are not used.`;
  refuseAbove(MAX_PROJECT_POINTS, count, message, file);
}

export function checkSubThreadCount(count: number, file?: string): void {
  const message = `There are ${count} sub-threads, but the limit is ${MAX_SUB_THREADS}. Merge or remove some.`;
  refuseAbove(MAX_SUB_THREADS, count, message, file);
}

export function checkSizes(files: ProjectFiles): void {
  checkEntryCount(files.size);
  let total = 0;
  for (const [file, { length }] of files) {
    checkFileSize(file, length);
    total += length;
  }
  checkProjectSize(total);
}
