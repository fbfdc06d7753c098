import { Copy, Download, FileCode, Pencil, Plus, Trash2, Upload } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { go } from "../../app/route.js";
import { service } from "../../link/index.js";
import { common } from "../../text/common.js";
import { askText, Badge, Button, Card, confirm, Empty, Loading, pickFiles, Row, toast } from "../../ui/index.js";
import { projectNames, run, saveProject } from "./client.js";
import { desk } from "./desk.js";
import { ExportDialog, freeName, NewProjectDialog } from "./project-dialogs.js";
import { t } from "./texts.js";

const MOST_MEGABYTES = 32;

async function open(name: string): Promise<void> {
  await desk.value.open(name);
  go("programming", "editor");
}

async function importProject(): Promise<void> {
  const files = await pickFiles("", MOST_MEGABYTES);
  if (files.length === 0) return;
  const name = await askText({
    title: t("importTitle"),
    label: common("name"),
    action: common("import"),
    value: freeName(files.length === 1 ? files[0].name.replace(/\.\w+$/, "").slice(0, 60) : t("defaultName")),
    run: (given) => service("importProject", { name: given, files }),
  });
  if (name !== undefined) await open(name.normalize());
}

const rename = (from: string): Promise<unknown> =>
  askText({
    title: t("renameTitle", { name: from }),
    label: common("name"),
    action: common("rename"),
    value: from,
    async run(to) {
      if (to === from) return;
      await service("renameProject", { from, to });
      await desk.value.renamed(from, to.normalize());
      toast(t("renamed"), "info");
    },
  });

const duplicate = (copyOf: string): Promise<unknown> =>
  askText({
    title: t("duplicateTitle", { name: copyOf }),
    label: common("name"),
    action: t("duplicate"),
    value: freeName(copyOf),
    run: (name) => saveProject({ name, base: null, edits: {}, copyOf }),
  });

async function remove(name: string, isStored: boolean): Promise<void> {
  const question = { title: t("deleteTitle", { name }), text: t("deleteNote"), action: common("delete"), danger: true };
  if (!(await confirm(question))) return;
  if (isStored) await service("deleteProject", { name });
  desk.value.forget(name);
}

export function ProjectList(): VNode {
  const [dialog, setDialog] = useState<{ exported?: string }>();
  const [, render] = useState({});
  const stored = projectNames.value;
  if (!stored) return <Loading />;
  const unsaved = desk.value.unsavedNames();
  const names = [...new Set([...stored, ...unsaved])].sort((a, b) => a.localeCompare(b, undefined, { numeric: true }));
  const close = (): void => setDialog(undefined);
  const actions = (
    <>
      <Button kind="primary" icon={Plus} needs="saveProject" onClick={() => setDialog({})}>
        {t("newProject")}
      </Button>
      <Button icon={Upload} needs="importProject" onClick={importProject}>
        {common("import")}
      </Button>
    </>
  );
  const entry = (name: string): VNode => {
    const disabled = !stored.includes(name);
    const labelled = (action: string): string => `${action}: ${name}`;
    return (
      <li key={name}>
        <Button kind="quiet" class="lua-project-name" icon={FileCode} onClick={() => open(name)}>
          {name}
        </Button>
        {run.value?.project === name && !run.value.outcome && <Badge tone="ok">{t("running")}</Badge>}
        {unsaved.includes(name) && <Badge tone="warning">{t("unsaved")}</Badge>}
        <Row>
          <Button
            icon={Pencil}
            label={labelled(common("rename"))}
            needs="renameProject"
            disabled={disabled}
            onClick={() => rename(name)}
          />
          <Button
            icon={Copy}
            label={labelled(t("duplicate"))}
            needs="saveProject"
            disabled={disabled}
            onClick={() => duplicate(name)}
          />
          <Button
            icon={Download}
            label={labelled(common("export"))}
            disabled={disabled}
            onClick={() => setDialog({ exported: name })}
          />
          <Button
            icon={Trash2}
            label={labelled(common("delete"))}
            needs="deleteProject"
            onClick={() => remove(name, !disabled).then(() => render({}))}
          />
        </Row>
      </li>
    );
  };
  return (
    <Card title={t("projects")} actions={actions} class="lua-project-list">
      {names.length > 0 && <ul>{names.map(entry)}</ul>}
      {names.length === 0 && (
        <Empty icon={FileCode} title={t("noProjects")}>
          {t("noProjectsNote")}
        </Empty>
      )}
      <small class="hint">{t("importNote")}</small>
      {dialog && dialog.exported === undefined && <NewProjectDialog onClose={close} />}
      {dialog?.exported !== undefined && <ExportDialog name={dialog.exported} onClose={close} />}
    </Card>
  );
}
