/** Shows the open tab as Lua and offers it as a Dobot project, or else shows the node that is in the way. */
import type { Problem } from "../../../core/program/problem.js";
import { DIALECTS } from "../../../core/program/project/project.js";
import { ask, type RequestError } from "../../editor/controller-api.js";
import { t } from "../../editor/text.js";
import { problemList } from "../../lua/editor/problem-list.js";
import { download } from "../../lua/editor/project-files.js";
import { asBytes, choice, paragraph, showPanel } from "./panel.js";

interface Exported {
  readonly zip: string;
  readonly script: string;
  readonly notes: readonly string[];
}

/** A selected start or inject node says which of the tab's programs is meant. */
function startOf(tab: string): string {
  const selected = RED.view.selection().nodes ?? [];
  const [node] = selected;
  const isStart =
    node?.type === "inject" ||
    (node?.type === "dobot-cr-program" && (Reflect.get(node, "marks") ?? "start") === "start");
  return selected.length === 1 && isStart ? node.id : tab;
}

export async function exportActiveFlow(dialect = "", start = startOf(RED.workspaces.active())): Promise<void> {
  const tab = RED.workspaces.active();
  const flow = RED.nodes.createCompleteNodeSet({ credentials: false });
  const name = String(flow.find(({ id }) => id === tab)?.label ?? "flow");
  const controller = String(flow.find((node) => node.z === tab && node.controller)?.controller ?? "-");
  const dialects = DIALECTS.map((each) => [each, t(`lua.dialect.${each}`)] as const);
  const [row, select] = choice(t("flows.export.dialect"), [["", t("flows.export.auto")], ...dialects]);
  let close: () => void;
  select.val(dialect).on("change", () => {
    close();
    void exportActiveFlow(String(select.val()), start);
  });
  try {
    const route = `flow-to-lua?${new URLSearchParams({ start, dialect })}`;
    const { zip, script, notes } = await ask<Exported>(controller, route, asBytes(JSON.stringify(flow)));
    const warnings = notes.map((message) => ({ severity: "warning", code: "", message }) as unknown as Problem);
    const save = (): void => download(new Blob([Uint8Array.from(atob(zip), (byte) => byte.charCodeAt(0))]), name);
    close = showPanel(
      t("flows.export.title", { name }),
      [
        paragraph(t("flows.export.hint")),
        $('<pre tabindex="0">').text(script),
        ...(notes.length > 0 ? [problemList(warnings)] : []),
        row,
      ],
      [{ text: RED._("common.label.cancel") }, { text: t("flows.export.download"), isPrimary: true, act: save }],
    );
  } catch (error) {
    const { message, file = "" } = error as RequestError;
    const reveal = RED.nodes.node(file)
      ? [{ text: t("flows.export.showNode"), isPrimary: true, act: () => RED.view.reveal(file) }]
      : [];
    close = showPanel(
      t("flows.export.failed"),
      [paragraph(message), row],
      [{ text: t("flows.close") }, ...reveal],
      "error",
    );
  }
}
