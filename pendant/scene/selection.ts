/** The target of the motion node that is selected in the editor. */
import { useEffect, useState } from "preact/hooks";
import type { View } from "../../core/controller/contracts/view.js";
import { compose, fromPose, toPose } from "../../core/geometry/transform.js";
import type { NodeGoal, SelectedNode } from "../../nodes/editor/pendant-messages.js";
import { onEditorMessage, tellEditor } from "../app/editor.js";
import { command, controller, useQuery } from "../link/index.js";
import { errorText } from "../ui/index.js";
import type { Target } from "./model/cell-model.js";
import { t } from "./texts.js";

export interface Selection {
  readonly targets: readonly Target[];
  /** Why there is no target, or why the arm cannot get there. */
  readonly note?: string;
}

export const NO_SELECTION: Selection = { targets: [] };

function inBase(frames: View["frames"], user: number, coordinate: readonly number[]): readonly number[] | undefined {
  const frame = frames.user[user];
  if (user === 0) return coordinate;
  return frame && toPose(compose(fromPose(frame), fromPose(coordinate)));
}

/** A coordinate that the arm cannot reach is still worth seeing. */
function refusedPose({ point, user, offset }: NodeGoal, frames: View["frames"]): readonly number[] | undefined {
  const given = Object(point);
  const coordinate: unknown = given.coordinate ?? given.pose;
  const numbers = Array.isArray(coordinate)
    ? coordinate.map((value) => (String(value).trim() ? Number(value) : Number.NaN))
    : [];
  if (offset || numbers.length !== 6 || !numbers.every(Number.isFinite)) return undefined;
  return inBase(frames, Number(user ?? given.user ?? 0), numbers);
}

async function locate({ name, controller: owner, goal, via }: SelectedNode): Promise<Selection> {
  if (owner !== controller.peek()?.id) return { targets: [], note: t("targetElsewhere", { name }) };
  if (!goal) return { targets: [], note: t("targetAtRunTime", { name }) };
  const { frames } = await command({ type: "settings" });
  let note: string | undefined;
  let inherited = {};
  const find = async (label: string, wanted: NodeGoal): Promise<Target[]> => {
    try {
      const { point } = await command({ type: "readPoint", ...wanted, point: wanted.point as never });
      inherited = { user: point.user, tool: point.tool };
      return [{ name: label, pose: inBase(frames, point.user, point.coordinate) as number[], joint: point.joint }];
    } catch (error) {
      note ??= t("targetFault", { name: label, reason: errorText(error) });
      const pose = refusedPose(wanted, frames);
      return pose ? [{ name: label, pose }] : [];
    }
  };
  const end = await find(name, goal);
  // A via point that names no frames is in those of the target.
  const isBare = typeof via?.point === "object" && !("preset" in Object(via.point));
  const passed = via
    ? await find(t("via"), isBare ? { ...via, point: { ...inherited, ...Object(via.point) } } : via)
    : [];
  return { targets: [...passed, ...end], note };
}

export function useSelection(): Selection {
  const [node, setNode] = useState<SelectedNode>();
  useEffect(() => {
    const stop = onEditorMessage(
      (message) => message.kind === "selected" && setNode(message.node as SelectedNode | undefined),
    );
    tellEditor({ kind: "askSelection" });
    return stop;
  }, []);
  const { data } = useQuery(async () => (node ? locate(node) : NO_SELECTION), {
    parts: ["points", "frames", "settings"],
    deps: [node, t("via")],
  });
  return data ?? NO_SELECTION;
}
