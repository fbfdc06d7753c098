import type { Point } from "../../controller/point.js";
import type { DobotPallets } from "../../process/pallet/dobot-file.js";
import type { Problem } from "../problem.js";

export const DIALECTS = ["v3", "v4"] as const;
export type Dialect = (typeof DIALECTS)[number];

/** A project is one flat folder. Its files are kept as bytes, so that an export returns what was imported. */
export type ProjectFiles = ReadonlyMap<string, Uint8Array>;

/** Decoded, with LF line ends and no byte-order mark. */
export interface Source {
  readonly file: string;
  readonly text: string;
}

export interface ProjectPoint extends Point {
  readonly name: string;
  readonly alias?: string;
}

export interface Project {
  readonly dialect: Dialect;
  readonly global?: Source;
  /** The main thread, then the sub-threads. */
  readonly threads: readonly Source[];
  readonly points: readonly ProjectPoint[];
  /** Absent if the project has no pallet file. */
  readonly pallets?: DobotPallets;
  /** Its CSV files, by their names in lower case. Absent if it has none. */
  readonly trajectories?: ProjectFiles;
  /** What was missing, guessed or passed over while reading. */
  readonly notes: readonly Problem[];
}
