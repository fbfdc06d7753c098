import type { Problem } from "../problem.js";
import { readPoints } from "./points.js";
import type { ProjectPoint } from "./project.js";

/** A project's point.json or point.json.lua on its own, under any name. */
export function readPointFile(
  name: string,
  bytes: Uint8Array,
): { points: readonly ProjectPoint[]; warnings: string[] } {
  const notes: Problem[] = [];
  const layout = { threads: [], [/\.lua$/i.test(name) ? "luaPoints" : "points"]: name };
  const { points } = readPoints(new Map([[name, bytes]]), layout, notes);
  return { points, warnings: notes.filter(({ severity }) => severity === "warning").map(({ message }) => message) };
}
