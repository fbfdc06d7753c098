/** Which file plays which part in a project. */
import * as z from "zod";
import { listOf, reading, validated } from "../../controller/validation.js";
import { messageOf } from "../../errors.js";
import { type Problem, ProgramError } from "../problem.js";
import {
  findFile,
  GLOBAL,
  isLua,
  isNumberedThread,
  isPlainName,
  LUA_POINTS,
  MAIN_THREAD,
  MANIFEST,
  POINTS,
  sameName,
} from "./file-names.js";
import { checkSubThreadCount } from "./limits.js";
import { note } from "./note.js";
import type { ProjectFiles } from "./project.js";
import { parseJson, readFilled } from "./source.js";

/** As file systems allow. */
const LONGEST_FILE_NAME = 255;

const fileName = reading<string, string>("the name of a file in the project's own folder", (input) =>
  typeof input === "string" && input.length <= LONGEST_FILE_NAME && isPlainName(input) ? input : undefined,
);
const optionalName = z.preprocess((input) => input || undefined, fileName.optional());

const manifestSchema = z.looseObject({
  cpus: listOf(fileName, "a list of the threads' file names", (length) => length > 0),
  global: optionalName,
  teach_point: optionalName,
});

type Manifest = z.output<typeof manifestSchema>;

/** Names are spelt as the project's files are, and each of those files exists. */
export interface Layout {
  readonly manifest?: Manifest;
  readonly threads: readonly string[];
  readonly global?: string;
  readonly points?: string;
  readonly luaPoints?: string;
}

function pythonRefusal(file: string): ProgramError {
  const message = "This is a Python project, and only Lua projects can run here. Use a Lua or Blockly project.";
  return new ProgramError("BAD_PROJECT", message, { file });
}

function readManifest(files: ProjectFiles, notes: Problem[]): Manifest | undefined {
  const source = readFilled(files, findFile(files, MANIFEST), notes);
  if (!source) return undefined;
  const { file } = source;
  const json = parseJson(source);
  const { type, main, cpus } = Object(json) as Record<string, unknown>;
  const fits = (pattern: RegExp, value: unknown): boolean => typeof value === "string" && pattern.test(value);
  if (fits(/^python$/i, type) || fits(/\.py$/i, main)) throw pythonRefusal(file);
  if (Array.isArray(cpus)) checkSubThreadCount(cpus.length - 1, file);
  try {
    return validated(manifestSchema, json, "The file");
  } catch (error) {
    throw new ProgramError("BAD_PROJECT", `${messageOf(error)} Repair or remove the file.`, { file });
  }
}

function listedThreads(files: ProjectFiles, manifest: Manifest, notes: Problem[]): string[] {
  const file = findFile(files, MANIFEST);
  const parts = [...manifest.cpus, manifest.global ?? GLOBAL, manifest.teach_point ?? POINTS];
  const repeated = parts.find((name, i) => parts.findIndex((other) => sameName(name, other)) < i);
  if (repeated) throw new ProgramError("BAD_PROJECT", `${repeated} is listed twice. List it once.`, { file });
  return manifest.cpus.flatMap((name, i) => {
    const found = findFile(files, name);
    if (found) return [found];
    if (i === 0)
      throw new ProgramError("BAD_PROJECT", `The main thread, ${name}, is missing. Add that file.`, { file });
    notes.push(note("warning", `The sub-thread ${name} is listed but missing. The project runs without it.`, file));
    return [];
  });
}

function threadsByName(files: ProjectFiles, scripts: readonly string[], notes: Problem[]): string[] {
  const numbered = scripts.filter(isNumberedThread).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const threads = findFile(files, MAIN_THREAD) ? numbered : [...scripts];
  if (threads.length === 0) {
    const python = [...files.keys()].find((name) => /\.py$/i.test(name));
    if (python) throw pythonRefusal(python);
    throw new ProgramError("BAD_PROJECT", `The project has no main thread. Add a ${MAIN_THREAD}.`);
  }
  if (threads.length > 1 && !sameName(threads[0], MAIN_THREAD)) {
    const message = `There is no ${MANIFEST} to say which of ${scripts.join(", ")} is the main thread. Rename it to ${MAIN_THREAD}, or give that file alone.`;
    throw new ProgramError("BAD_PROJECT", message);
  }
  checkSubThreadCount(threads.length - 1);
  notes.push(note("info", `There is no ${MANIFEST}, so ${threads[0]} is taken as the main thread.`));
  return threads;
}

export function layoutOf(files: ProjectFiles, notes: Problem[]): Layout {
  const names = [...files.keys()];
  if (names.length === 1 && !/\.(json|py)$/i.test(names[0])) return { threads: names };

  const manifest = readManifest(files, notes);
  const global = findFile(files, manifest?.global ?? GLOBAL);
  const points = findFile(files, manifest?.teach_point ?? POINTS);
  const luaPoints = findFile(files, LUA_POINTS);
  const scripts = names.filter(
    (name) => isLua(name) && ![global, points, luaPoints].includes(name) && !sameName(name, "globalsDeclaration.lua"),
  );
  const threads = manifest ? listedThreads(files, manifest, notes) : threadsByName(files, scripts, notes);
  for (const file of scripts.filter((name) => !threads.includes(name))) {
    notes.push(note("warning", `The file is not one of the project's threads and is not run.`, file));
  }
  if (!global) {
    const severity = manifest?.global ? "warning" : "info";
    notes.push(
      note(severity, `There is no ${manifest?.global ?? GLOBAL}, so the threads start without shared definitions.`),
    );
  }
  // A manifest may name the Lua copy of the points.
  if (points && isLua(points)) return { manifest, threads, global, points: findFile(files, POINTS), luaPoints: points };
  return { manifest, threads, global, points, luaPoints };
}
