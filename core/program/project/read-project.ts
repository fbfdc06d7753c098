import type { Problem } from "../problem.js";
import { checksumNotes } from "./checksums.js";
import { dialectOfScripts } from "./dialect.js";
import { checkDistinctNames, isCsv } from "./file-names.js";
import { layoutOf } from "./layout.js";
import { checkScriptSize, checkSizes } from "./limits.js";
import { note } from "./note.js";
import { readPallets } from "./pallets.js";
import { readPoints, usesSixAxes } from "./points.js";
import type { Dialect, Project, ProjectFiles, Source } from "./project.js";
import { readSource } from "./source.js";

/** Inline code as a project of one thread. */
export function scriptFiles(file: string, text: string): ProjectFiles {
  return new Map([[file, new TextEncoder().encode(text)]]);
}

export function readProject(files: ProjectFiles, dialect?: Dialect): Project {
  checkSizes(files);
  checkDistinctNames(files);
  const notes: Problem[] = [];
  const layout = layoutOf(files, notes);
  const readScript = (file: string): Source => {
    checkScriptSize(file, (files.get(file) as Uint8Array).length);
    return readSource(files, file, notes);
  };
  const threads = layout.threads.map(readScript);
  if (!threads[0].text.trim()) notes.push(note("warning", "The main thread is empty.", threads[0].file));
  const global = layout.global === undefined ? undefined : readScript(layout.global);
  const { points, dialect: dialectOfPoints } = readPoints(files, layout, notes);
  const pallets = readPallets(files, notes);
  const tables = [...files]
    .filter(([name]) => isCsv(name))
    .map(([name, bytes]) => [name.toLowerCase(), bytes] as const);
  notes.push(...checksumNotes(files));
  if (dialect && dialectOfPoints && dialect !== dialectOfPoints) {
    notes.push(
      note("warning", `The dialect is set to ${dialect}, but the points are those of a ${dialectOfPoints} project.`),
    );
  }
  const declared = dialect ?? dialectOfPoints ?? (layout.manifest?.type === "Lua" ? "v4" : undefined);
  return {
    dialect: declared ?? dialectOfScripts(global ? [...threads, global] : threads, points.some(usesSixAxes), notes),
    ...(global && { global }),
    threads,
    points,
    ...(pallets && { pallets }),
    ...(tables.length > 0 && { trajectories: new Map(tables) }),
    notes,
  };
}
