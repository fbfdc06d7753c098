/** The block program that is open on this pendant. It outlives a change of page, and unsaved work a reload. */
import { batch, computed, effect, signal, untracked } from "@preact/signals";
import type { Finding } from "../../../core/program/blocks/tree.js";
import type { OpenProject, ProjectEdits } from "../../../core/program/project/edit-project.js";
import type { Dialect, ProjectPoint } from "../../../core/program/project/project.js";
import { reaches } from "../../../nodes/pendant/protocol.js";
import { remembered } from "../../app/preferences.js";
import { access, controller, status } from "../../link/index.js";
import { DraftStore } from "../programming/drafts.js";
import { compile, textOf } from "./compile.js";

export const BLOCKS_FILE = "blocks.xml";
const EMPTY = '<xml><block type="robot_start" x="24" y="40"/></xml>';
const DRAFT = "open";

/** What the cell holds of it. */
export interface Stored {
  readonly revision: string;
  readonly workspace: string;
  readonly lua: string;
}

export interface BlockDocument {
  /** Empty until it has been given one. */
  readonly name: string;
  readonly dialect: Dialect;
  /** Its own. Without any it sees the cell's. */
  readonly points: readonly ProjectPoint[];
  readonly stored?: Stored;
  /** Of an import that has not been saved: its pallets, and its report. */
  readonly attachments?: Readonly<Record<string, string>>;
  readonly report?: readonly Finding[];
  /** The stored Lua is not that of the stored blocks. */
  readonly hasDrifted?: boolean;
}

interface Draft {
  readonly document: BlockDocument;
  readonly workspace: string;
}

/** The canvas loads `workspace` whenever this changes. An import's stacks are laid out afresh. */
export const opening = signal<{ readonly isImport?: boolean }>({});
export const opened = signal<BlockDocument>({ name: "", dialect: "v3", points: [] });
export const workspace = signal(EMPTY);
export const isEdited = signal(false);
export const isKept = signal(true);
export const cellPoints = signal<readonly ProjectPoint[]>([]);
/** By the controller's id. */
export const lastOpened = remembered<Record<string, string | undefined>>(
  "blocks.open",
  {},
  (stored) => stored instanceof Object,
);

export const mayEdit = computed(() => reaches(access.value?.role ?? "observer", "programmer"));
export const points = computed(() => (opened.value.points.length > 0 ? opened.value.points : cellPoints.value));
export const compiled = computed(() =>
  compile(workspace.value, { dialect: opened.value.dialect, points: points.value }),
);
/** Only then do the lines of a run belong to these blocks. */
export const isStoredLua = computed(() => opened.value.stored?.lua === textOf(compiled.value.lua));
export const isDirty = computed(() => isEdited.value || (opened.value.stored !== undefined && !isStoredLua.value));

export const cellId = computed(() => controller.value?.id);
let drafts = new DraftStore<Draft>("blocks");

export function show(document: BlockDocument, xml: string, { isImport = false, isDraft = false } = {}): void {
  batch(() => {
    opened.value = document;
    workspace.value = xml;
    isEdited.value = isImport || isDraft;
    opening.value = { isImport };
  });
}

export function showEmpty(): void {
  show({ name: "", dialect: status.peek()?.link?.firmware === "v4" ? "v4" : "v3", points: [] }, EMPTY);
}

export function storedOf(project: OpenProject, xml = project.attachments[BLOCKS_FILE]): Stored {
  return { revision: project.revision, workspace: xml, lua: textOf(project) };
}

export function edits(): ProjectEdits {
  const { lua, report } = compiled.peek();
  if (!lua) throw new Error(report[0].message);
  return {
    threads: lua.threads.map(({ file, text }) => ({ file, text })),
    global: lua.global.text,
    attachments: { [BLOCKS_FILE]: workspace.peek() },
  };
}

/** With all that a new project needs. */
export function wholeProject(): ProjectEdits {
  const { dialect, points: own, attachments } = opened.peek();
  const changes = edits();
  return {
    ...changes,
    dialect,
    points: own as ProjectEdits["points"],
    attachments: { ...attachments, ...changes.attachments },
  };
}

// One who cannot save sees what is stored, even if this browser holds a programmer's unsaved work.
let shownFor: string | undefined;
effect(() => {
  const key = JSON.stringify([cellId.value, mayEdit.value]);
  if (cellId.value === undefined || !access.value || key === shownFor) return;
  shownFor = key;
  untracked(() => {
    drafts = new DraftStore<Draft>(`blocks ${cellId.value}`);
    const draft = mayEdit.value ? drafts.read(DRAFT) : undefined;
    if (draft) show(draft.document, draft.workspace, { isDraft: true });
    else showEmpty();
  });
});

effect(() => {
  const draft = { document: opened.value, workspace: workspace.value };
  if (isEdited.value) isKept.value = drafts.write(DRAFT, draft);
  else {
    isKept.value = true;
    if (mayEdit.peek()) drafts.drop(DRAFT);
  }
});
