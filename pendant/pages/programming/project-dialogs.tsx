import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Dialect } from "../../../core/program/project/project.js";
import { go } from "../../app/route.js";
import { service, status } from "../../link/index.js";
import { common } from "../../text/common.js";
import {
  askText,
  Button,
  confirm,
  Dialog,
  download,
  Notice,
  Segmented,
  Stack,
  Switch,
  TextField,
  toast,
} from "../../ui/index.js";
import { projectNames, saveProject } from "./client.js";
import { desk } from "./desk.js";
import type { Editing } from "./editing.js";
import { t } from "./texts.js";

/** Dobot's editors begin a script so, and it tells the dialect before any call does. */
const FIRST_LINES: Record<Dialect, string> = { v3: "-- Version: Lua 5.3.5\n", v4: "-- Version: Lua 5.4.4\n" };

interface Closable {
  onClose(): void;
}

export function freeName(wanted: string): string {
  const taken = [...(projectNames.peek() ?? []), ...desk.peek().unsavedNames()];
  let name = wanted;
  for (let number = 2; taken.includes(name); number++) name = `${wanted} ${number}`;
  return name;
}

export function NewProjectDialog({ onClose }: Closable): VNode {
  const [typed, setTyped] = useState(() => freeName(t("defaultName")));
  const [dialect, setDialect] = useState<Dialect>(status.peek()?.link?.firmware === "v4" ? "v4" : "v3");
  const name = typed.trim().normalize();
  const create = async (): Promise<void> => {
    const threads = [{ file: "src0.lua", text: FIRST_LINES[dialect] }];
    await desk.value.open(name, await saveProject({ name, base: null, edits: { dialect, threads } }));
    go("programming", "editor");
  };
  const options = (["v3", "v4"] as const).map((value) => ({ value, label: t(value) }));
  return (
    <Dialog title={t("newProject")} onClose={onClose} submit={{ label: t("create"), disabled: !name, run: create }}>
      <TextField label={common("name")} value={typed} onChange={setTyped} />
      <Segmented label={t("dialect")} value={dialect} options={options} onChange={setDialect} />
      <small class="hint">{t("dialectNote")}</small>
    </Dialog>
  );
}

export function ExportDialog({ name, onClose }: Closable & { name: string }): VNode {
  const [withCellPoints, setWithCellPoints] = useState(true);
  const run = async (): Promise<void> =>
    download(`${name}.zip`, (await service("exportProject", { name, withCellPoints })).zip);
  return (
    <Dialog title={t("exportTitle", { name })} onClose={onClose} submit={{ label: common("export"), run }}>
      {desk.value.unsavedNames().includes(name) && <Notice tone="warning">{t("exportUnsaved")}</Notice>}
      <Switch
        label={t("withCellPoints")}
        hint={t("withCellPointsNote")}
        checked={withCellPoints}
        onChange={setWithCellPoints}
      />
    </Dialog>
  );
}

export async function discardChanges(editing: Editing): Promise<void> {
  if (!(await confirm({ title: t("discardTitle"), action: t("discard"), danger: true }))) return;
  if (editing.stored.value) editing.discard();
  else desk.value.forget(editing.name);
}

function saveCopy(editing: Editing): Promise<unknown> {
  return askText({
    title: t("saveCopy"),
    label: common("name"),
    action: common("save"),
    value: freeName(editing.name),
    run: async (name) => desk.value.open(name.normalize(), await editing.saveAs(name)),
  });
}

/** The ways out when somebody else has saved, renamed or deleted a project that has unsaved changes here. */
export function ConflictDialog({ editing, onClose }: Closable & { editing: Editing }): VNode {
  // A save that comes while the dialog is open is another conflict, and is not overwritten unseen.
  const [theirs] = useState(editing.stored.peek());
  const choose = (choice: () => Promise<unknown>) => () => {
    onClose();
    return choice();
  };
  const overwrite = async (): Promise<void> => {
    if (await editing.save(theirs?.revision ?? null)) toast(common("saved"));
    else toast(t("overtaken"), "warning");
  };
  const { threads, global } = editing.work.value;
  const mine = [...threads, global];
  const differing = (theirs ? [...theirs.threads, theirs.global] : []).filter(
    ({ file, text }) => mine.find((source) => source.file === file)?.text !== text,
  );
  return (
    <Dialog title={t("conflictTitle")} onClose={onClose}>
      <p>{t(theirs ? "overtaken" : "gone")}</p>
      {differing.map(({ file, text }) => (
        <details key={file} class="lua-their-script">
          <summary>{t("theirVersion", { file })}</summary>
          <pre>{text}</pre>
        </details>
      ))}
      <Stack>
        <Button kind="primary" onClick={choose(() => saveCopy(editing))}>
          {t("saveCopy")}
        </Button>
        <Button onClick={choose(overwrite)}>{t(theirs ? "overwrite" : "saveAgain")}</Button>
        <Button onClick={choose(() => discardChanges(editing))}>{t("discardMine")}</Button>
      </Stack>
    </Dialog>
  );
}
