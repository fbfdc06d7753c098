/** Which files of a cell travel. Only those named here do, so passwords, plug-ins and logs never can. */
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Cell } from "../../controller/cell.js";
import { isSoundTally } from "../../process/pallet/ledger.js";
import { Sequence } from "../../process/pallet/sequence.js";
import { decodeRecording } from "../../process/trajectory/recording-file.js";
import { isClutter } from "../../program/project/file-names.js";
import { checkSizes } from "../../program/project/limits.js";
import { projectNameOf } from "../../program/project/project-store.js";
import { decodeProject } from "../../program/project/stored-project.js";
import { CELL_PARTS, decodePart } from "../../store/cell-files.js";
import type { CellSection } from "./protocol.js";

/** By their paths in the cell, with forward slashes. */
export type CellFiles = Map<string, Uint8Array>;

interface FileKind {
  readonly section: CellSection;
  /** In a folder. It is .json unless given. */
  readonly ending?: string;
  /** Throws the cause if the controller could not use the file. */
  check(bytes: Uint8Array, name: string): void;
}

/** Any other part is a setting. */
const PART_SECTIONS: { readonly [Part in keyof Cell]?: CellSection } = {
  safety: "safety",
  protection: "safety",
  frames: "frames",
  points: "points",
  pallets: "pallets",
  trajectories: "trajectories",
  scene: "simulation",
  parts: "simulation",
  calibration: "calibration",
  variables: "progress",
};

function checkPart(part: (typeof CELL_PARTS)[number], bytes: Uint8Array): void {
  if (part !== "pallets") decodePart(bytes, part);
  else for (const pallet of decodePart(bytes, part) ?? []) new Sequence(pallet);
}

const PART_FILES = new Map<string, FileKind>(
  CELL_PARTS.filter((part) => part !== "alarms").map((part) => [
    `${part}.json`,
    { section: PART_SECTIONS[part] ?? "settings", check: (bytes) => checkPart(part, bytes) },
  ]),
);

const FOLDERS = new Map<string, FileKind>([
  [
    "projects",
    {
      section: "projects",
      check(bytes, name) {
        if (projectNameOf(name) === undefined) throw new Error("it has been renamed");
        checkSizes(decodeProject(bytes));
      },
    },
  ],
  ["trajectories", { section: "trajectories", ending: ".jsonl", check: (bytes) => void [...decodeRecording(bytes)] }],
  [
    "pallet-progress",
    {
      section: "progress",
      check(bytes, name) {
        if (!isSoundTally(bytes, name)) throw new Error("it is damaged, renamed or from a later release");
      },
    },
  ],
]);

/** The files and folders at the top of a cell that an import can replace. */
export const CELL_ENTRIES = [...PART_FILES.keys(), ...FOLDERS.keys()];

/** Undefined for a file that does not travel. */
export function kindOf(path: string): FileKind | undefined {
  const [top, name, ...deeper] = path.split("/");
  if (name === undefined) return PART_FILES.get(top);
  const kind = FOLDERS.get(top);
  return deeper.length === 0 && name.endsWith(kind?.ending ?? ".json") ? kind : undefined;
}

/** The files that the others, which must be sound, refer to. */
export function filesNamedIn(files: CellFiles): string[] {
  const list = files.get("trajectories.json");
  return ((list && decodePart(list, "trajectories")) ?? []).map(({ id }) => `trajectories/${id}.jsonl`);
}

function undefinedIfAbsent(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
}

/** Unlike `readCellFiles`, with whatever else lies in the folders, such as the copies of damaged files. */
export async function readCellEntries(folder: string): Promise<CellFiles> {
  const files = await readCellFiles(folder);
  for (const top of FOLDERS.keys()) {
    for (const entry of (await readdir(join(folder, top), { withFileTypes: true }).catch(undefinedIfAbsent)) ?? []) {
      const path = `${top}/${entry.name}`;
      if (entry.isFile() && !files.has(path.normalize())) files.set(path, await readFile(join(folder, path)));
    }
  }
  return files;
}

export async function readCellFiles(folder: string): Promise<CellFiles> {
  const paths = [...PART_FILES.keys()];
  for (const top of FOLDERS.keys()) {
    const names = (await readdir(join(folder, top)).catch(undefinedIfAbsent)) ?? [];
    paths.push(...names.filter((name) => !isClutter(name)).map((name) => `${top}/${name}`));
  }
  const files: CellFiles = new Map();
  for (const path of paths.filter(kindOf).sort()) {
    const bytes = await readFile(join(folder, path)).catch(undefinedIfAbsent);
    if (bytes) files.set(path.normalize(), bytes);
  }
  return files;
}
