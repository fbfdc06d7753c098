/** A cell as one zip file. docs/cell.md describes it. */
export const CELL_SECTIONS = [
  "settings",
  "safety",
  "frames",
  "points",
  "pallets",
  "projects",
  "trajectories",
  "simulation",
  "calibration",
  "progress",
] as const;
export type CellSection = (typeof CELL_SECTIONS)[number];

/** What belongs to one arm and the parts around it. */
export const SITE_SECTIONS: readonly CellSection[] = ["calibration", "progress"];

/** Packed or unpacked. */
export const MAX_ARCHIVE_BYTES = 64 * 1024 * 1024;

export interface ImportOptions {
  /** These stay as this cell has them. By default its calibration and progress. */
  readonly keep?: readonly CellSection[];
  /** Takes an archive that was made for another model of arm. */
  readonly otherModel?: boolean;
}

/** Paths of files in the cell. */
export interface SectionChange extends Record<"added" | "changed" | "removed", readonly string[]> {
  readonly section: CellSection;
}

export interface ArchiveSummary {
  readonly model: string;
  /** When it was exported, in ISO 8601. */
  readonly time: string;
  /** The sections in which the archive differs from the cell. After an import, those that were replaced. */
  readonly changes: readonly SectionChange[];
}

export interface ArchiveJobs {
  pack: { options: { readonly model: string; readonly without?: readonly CellSection[] }; result: Uint8Array };
  copy: { options: { readonly from: string }; result: undefined };
  compare: { options: { readonly zip: Uint8Array }; result: ArchiveSummary };
  stage: {
    options: Required<ImportOptions> & { readonly zip: Uint8Array; readonly model: string };
    result: ArchiveSummary;
  };
}

export type ArchiveJob = {
  [Kind in keyof ArchiveJobs]: { readonly kind: Kind; readonly folder: string } & ArchiveJobs[Kind]["options"];
}[keyof ArchiveJobs];
