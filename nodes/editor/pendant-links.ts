/** The editor's two links to the pendant: a selected node's target is shown there, and its pose becomes a node here. */
import { FORCE_ACTIONS, type ForceAction } from "../force/fields.js";
import type { NodeName } from "../shared/fields.js";
import type { NewMoveNode, NodeGoal, SelectedNode } from "./pendant-messages.js";
import { onPendantMessage, tellPendant } from "./sidebar.js";
import { rounded, t } from "./text.js";
import { isPlaceholder, listItems, type Values, valuesOf } from "./values.js";

const WITH_TARGET: readonly NodeName[] = ["move", "jump", "arc", "force"];
const DECIMALS = 3;
/** Pixels of the workspace. */
const SPOT = { left: 200, top: 60, step: 60, clearX: 260 };

/** Throws for what is known only at run time. */
function literal(values: Values, field: string): unknown {
  const [text, type = "default"] = [values[field], values[`${field}Type`]];
  if (type === "default") return undefined;
  if (isPlaceholder(text)) throw new Error(text);
  if (type === "pose") return { coordinate: listItems(text) };
  if (type === "joint") return { joint: listItems(text) };
  if (type === "preset") return { preset: text };
  if (type === "list") return listItems(text);
  if (type === "json") return JSON.parse(text);
  if (type === "point" || type === "num" || type === "str") return text;
  throw new Error(type);
}

function goalOf(values: Values, field: string): NodeGoal | undefined {
  try {
    const [point, user, tool, by] = [field, "user", "tool", "offset"].map((each) => literal(values, each));
    const offset = by === undefined ? undefined : { frame: values.offsetFrame, values: Object(by).coordinate ?? by };
    // A joint move goes by the joints, also where the point has a coordinate.
    const joint = values.motion === "joint" ? Object(point).joint : undefined;
    return { point: joint ? { joint } : point, user, tool, offset } as NodeGoal;
  } catch {
    return undefined;
  }
}

function selectedNode(): SelectedNode | undefined {
  const [node, ...others] = RED.view.selection().nodes ?? [];
  const kind = WITH_TARGET.find((name) => node?.type === `dobot-cr-${name}`);
  if (!kind || others.length > 0) return undefined;
  const values = valuesOf(kind, node);
  const inputs: readonly string[] | undefined = FORCE_ACTIONS[values.action as ForceAction];
  if (kind === "force" && !inputs?.includes("target")) return undefined;
  return {
    name: node._def.label.call(node),
    controller: values.controller,
    goal: goalOf(values, "target"),
    via: kind === "arc" ? goalOf(values, "via") : undefined,
  };
}

/** Below the selected node, or else at the top of what is in view; and further down until there is room. */
function freeSpot(): { x: number; y: number } {
  const [selected] = RED.view.selection().nodes ?? [];
  const chart = $("#red-ui-workspace-chart");
  const [left, top] = [chart.scrollLeft(), chart.scrollTop()].map(
    (pixels = 0) => Math.round(pixels / RED.view.scale() / 20) * 20,
  );
  const spot = selected ? { x: selected.x, y: selected.y } : { x: left + SPOT.left, y: top + SPOT.top };
  const others = RED.nodes.filterNodes({ z: RED.workspaces.active() });
  while (others.some(({ x, y }) => Math.abs(x - spot.x) < SPOT.clearX && Math.abs(y - spot.y) < SPOT.step))
    spot.y += SPOT.step;
  return spot;
}

/** The point keeps its joints, so that the arm comes back in the same posture. */
function addMoveNode({ controller, point }: NewMoveNode): void {
  const isBusy = RED.view.state() !== RED.state.DEFAULT || RED.workspaces.isLocked() || !RED.workspaces.active();
  if (isBusy || !RED.nodes.node(controller)) {
    RED.notify($("<p>").text(t(isBusy ? "sidebar.cannotAdd" : "sidebar.controllerGone")), { type: "warning" });
    return;
  }
  const target = JSON.stringify({
    ...point,
    coordinate: rounded(point.coordinate, DECIMALS),
    joint: rounded(point.joint, DECIMALS),
  });
  const id = RED.nodes.id();
  const node = {
    id,
    type: "dobot-cr-move",
    z: RED.workspaces.active(),
    ...freeSpot(),
    controller,
    motion: "go",
    target,
    targetType: "json",
    wires: [[]],
  };
  // As on a touch screen, it is put down at once and does not stick to the pointer.
  RED.view.importNodes([node], { touchImport: true, applyNodeDefaults: true, notify: false });
  RED.view.reveal(id);
}

export function linkToPendant(): void {
  let told: string | undefined;
  const tell = (): void => {
    const node = selectedNode();
    if (JSON.stringify(node) !== told) tellPendant({ kind: "selected", node });
    told = JSON.stringify(node);
  };
  RED.events.on("view:selection-changed", tell);
  RED.events.on("nodes:change", tell);
  onPendantMessage((message) => {
    if (message.kind === "addMoveNode") addMoveNode(message as unknown as NewMoveNode);
    if (message.kind === "askSelection") told = undefined;
    tell();
  });
}
