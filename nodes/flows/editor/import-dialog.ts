/** Converts a block program, shows the report, and only then touches the workspace. */
import type { FlowNode } from "../../../core/program/flows/flow-node.js";
import type { WrittenFlow } from "../../../core/program/flows/write-flow.js";
import type { Problem } from "../../../core/program/problem.js";
import { ask } from "../../editor/controller-api.js";
import { t } from "../../editor/text.js";
import { problemList } from "../../lua/editor/problem-list.js";
import { uploadOf } from "../../lua/editor/project-files.js";
import { asBytes, choice, paragraph, showFailure, showPanel } from "./panel.js";

const CONTROLLER = "dobot-cr-controller";
const MOST_FINDINGS_SHOWN = 200;

function controllers(): [string, string][] {
  const found: [string, string][] = [];
  RED.nodes.eachConfig((node) => {
    if (node.type === CONTROLLER && !node.z) found.push([node.id, node._def.label.call(node)]);
  });
  return found;
}

function addToWorkspace(flow: readonly FlowNode[], controller: string): void {
  const nodes = controller
    ? flow
        .filter(({ type }) => type !== CONTROLLER)
        .map((node) => ("controller" in node ? { ...node, controller } : node))
    : [...flow];
  // As on a touch screen, it is put down at once and does not stick to the pointer.
  RED.view.importNodes(nodes, { touchImport: true, applyNodeDefaults: true, notify: false });
  RED.workspaces.show(flow[0].id);
}

/** A real arm is never chosen by itself, unless the program was written in its pendant. */
async function offer(file: string, contents: Blob, name: string, controller = ""): Promise<void> {
  const query = new URLSearchParams({ file, name, language: RED.i18n.lang() });
  const { flow, report } = await ask<WrittenFlow>("-", `blocks-to-flow?${query}`, asBytes(contents));
  const model = flow.find(({ type }) => type === CONTROLLER)?.model;
  const known = controllers();
  const [row, select] = choice(t("flows.import.arm"), [["", t("flows.import.newArm", { model })], ...known]);
  if (known.some(([id]) => id === controller)) select.val(controller);
  const nodes = flow.filter(({ type, z }) => z && type !== "junction" && type !== "group").length;
  const summary = t(report.length > 0 ? "flows.import.withFindings" : "flows.import.clean", { nodes });
  const findings = report.length > 0 ? [problemList(report.slice(0, MOST_FINDINGS_SHOWN) as unknown as Problem[])] : [];
  showPanel(
    t("flows.import.title", { name: flow[0].label }),
    [paragraph(summary), ...findings, row],
    [
      { text: RED._("common.label.cancel") },
      { text: RED._("common.label.import"), isPrimary: true, act: () => addToWorkspace(flow, String(select.val())) },
    ],
  );
}

const failed = (error: unknown): void => showFailure(t("flows.import.failed"), error);

/** One file, or the files of a project. */
export async function importFiles(files: readonly File[]): Promise<void> {
  if (files.length === 0) return;
  try {
    const { suggestedName, zip } = await uploadOf(files);
    const [first] = files;
    const isAlone = files.length === 1 && !first.webkitRelativePath;
    await offer(isAlone ? first.name : "project.zip", isAlone ? first : zip, suggestedName);
  } catch (error) {
    failed(error);
  }
}

/** `zip` is a block project, with its points. */
export function openAsFlow(zip: Uint8Array<ArrayBuffer>, name: string, controller: string): Promise<void> {
  return offer("project.zip", new Blob([zip]), name, controller).catch(failed);
}
