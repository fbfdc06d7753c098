/** Opening, importing and saving. Nothing that is stored, or unsaved, is replaced without asking. */
import { batch } from "@preact/signals";
import type { OpenProject } from "../../../core/program/project/edit-project.js";
import { isInEditor, tellEditor } from "../../app/editor.js";
import { service } from "../../link/index.js";
import { common } from "../../text/common.js";
import { language } from "../../text/texts.js";
import { askText, confirm, download, pickFiles, toast } from "../../ui/index.js";
import { openProject, projectNames, saveProject } from "../programming/client.js";
import { freeName } from "../programming/project-dialogs.js";
import { compile, textOf } from "./compile.js";
import {
  BLOCKS_FILE,
  cellId,
  cellPoints,
  edits,
  isDirty,
  isEdited,
  lastOpened,
  opened,
  show,
  showEmpty,
  storedOf,
  wholeProject,
  workspace,
} from "./document.js";
import { t } from "./texts.js";

const MOST_MEGABYTES = 32;

export const nameShown = (): string => opened.value.name || t("defaultName");

function remember(name: string | undefined): void {
  lastOpened.value = { ...lastOpened.peek(), [cellId.peek() ?? ""]: name };
}

async function mayLeave(): Promise<boolean> {
  return (
    !isEdited.peek() || confirm({ title: t("discardTitle", { name: nameShown() }), action: t("discard"), danger: true })
  );
}

function showProject(name: string, project: OpenProject): void {
  const { dialect, points } = project;
  const stored = storedOf(project);
  const { lua } = compile(stored.workspace, { dialect, points: points.length > 0 ? points : cellPoints.peek() });
  show({ name, dialect, points, stored, hasDrifted: textOf(lua) !== stored.lua }, stored.workspace);
  remember(name);
}

async function showImport(name: string, source: Parameters<typeof service<"readBlocks">>[1]): Promise<boolean> {
  const { workspace: xml, ...imported } = await service("readBlocks", source);
  if (!(await mayLeave())) return false;
  show({ ...imported, name: freeName(name) }, xml, { isImport: true });
  remember(undefined);
  return true;
}

/** These three tell whether another program is now open. */
export async function startNew(): Promise<boolean> {
  if (!(await mayLeave())) return false;
  showEmpty();
  remember(undefined);
  return true;
}

export async function openStored(name: string): Promise<boolean> {
  const project = await openProject(name, [BLOCKS_FILE]);
  if (project.attachments[BLOCKS_FILE] === undefined) {
    if (!project.files.some((file) => /^scratch(data)?\.xml$/i.test(file))) throw new Error(t("noBlocks", { name }));
    // It becomes a project of its own, so that Dobot's stays as it is.
    return showImport(name, { project: name });
  }
  if (!(await mayLeave())) return false;
  showProject(name, project);
  return true;
}

export async function importFiles(): Promise<boolean> {
  const files = await pickFiles("", MOST_MEGABYTES);
  if (files.length === 0) return false;
  const name = files.length === 1 ? files[0].name.replace(/\.\w+$/, "").slice(0, 60) : "";
  return showImport(/^(scratch(data)?)?$/i.test(name) ? t("defaultName") : name, { files });
}

/** Takes up what others have saved. False if that clashes with unsaved work here. */
export async function catchUp(): Promise<boolean> {
  const { name, stored } = opened.peek();
  const names = projectNames.peek();
  if (!stored) {
    const last = lastOpened.peek()[cellId.peek() ?? ""];
    if (!isEdited.peek() && last !== undefined && names?.includes(last)) await openStored(last);
    return true;
  }
  const project = names?.includes(name) === false ? undefined : await openProject(name, [BLOCKS_FILE]);
  if (opened.peek().stored !== stored || project?.revision === stored.revision) return true;
  const now = project && storedOf(project);
  if (now?.workspace === undefined) {
    // It has been deleted or renamed, so this is the only copy.
    batch(() => {
      opened.value = { ...opened.peek(), stored: undefined };
      isEdited.value = true;
    });
  } else if (now.workspace === stored.workspace && now.lua === stored.lua) {
    opened.value = { ...opened.peek(), points: project?.points ?? [], stored: now };
  } else if (isEdited.peek()) return false;
  else showProject(name, project as OpenProject);
  return true;
}

function markSaved(name: string, project: OpenProject, xml: string): void {
  batch(() => {
    opened.value = { name, dialect: opened.peek().dialect, points: project.points, stored: storedOf(project, xml) };
    isEdited.value = workspace.peek() !== xml;
  });
  remember(name);
}

export async function saveAs(): Promise<boolean> {
  const run = async (given: string): Promise<void> => {
    const [name, xml, { name: old, stored }] = [given.normalize(), workspace.peek(), opened.peek()];
    const contents = stored ? { copyOf: old, edits: edits() } : { edits: wholeProject() };
    markSaved(name, await saveProject({ name, base: null, ...contents }), xml);
  };
  const question = {
    title: t("saveAs"),
    label: common("name"),
    action: common("save"),
    value: freeName(nameShown()),
    run,
  };
  return (await askText(question)) !== undefined;
}

/** True if what is shown is now what is stored. */
export async function save(): Promise<boolean> {
  const isCaughtUp = await catchUp();
  const { name, stored, hasDrifted } = opened.peek();
  if (!stored) return saveAs();
  if (!isDirty.peek()) return true;
  const base = isCaughtUp ? stored.revision : (await openProject(name)).revision;
  const question = {
    title: t("replaceTitle", { name }),
    text: t(isCaughtUp ? "drifted" : "overtaken"),
    action: t("replace"),
    danger: true,
  };
  if ((hasDrifted || !isCaughtUp) && !(await confirm(question))) return false;
  const xml = workspace.peek();
  markSaved(name, await saveProject({ name, base, edits: edits() }), xml);
  return true;
}

/** Outside the editor's sidebar there is no editor to open it in, so it is downloaded. */
export async function openAsFlow(): Promise<void> {
  const name = nameShown();
  const { zip, flow } = await service("blocksAsFlow", {
    edits: wholeProject(),
    name,
    language: language.peek(),
    isForEditor: isInEditor,
  });
  if (zip) return tellEditor({ kind: "openAsFlow", zip, name, controller: cellId.peek() });
  download(`${name}.json`, JSON.stringify(flow, null, 2));
  toast(t("flowDownloaded"), "info");
}
