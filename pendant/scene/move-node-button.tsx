import { Workflow } from "lucide-preact";
import type { VNode } from "preact";
import type { NewMoveNode } from "../../nodes/editor/pendant-messages.js";
import { isInEditor, tellEditor } from "../app/editor.js";
import { attachment, command, isLive } from "../link/index.js";
import { jogFrames } from "../pages/jog/choices.js";
import { Button } from "../ui/index.js";
import { t } from "./texts.js";

async function addMoveNode(): Promise<void> {
  const controller = attachment.peek()?.controller as string;
  const { point } = await command({ type: "readPoint", point: { preset: "here" }, ...jogFrames.peek() });
  tellEditor({ kind: "addMoveNode", ...({ controller, point } satisfies NewMoveNode) });
}

/** In the editor's sidebar only: turns the present pose, in the chosen frames, into a move node. */
export function MoveNodeButton(): VNode | null {
  if (!isInEditor) return null;
  return (
    <Button icon={Workflow} disabled={!isLive.value} onClick={addMoveNode}>
      {t("makeMoveNode")}
    </Button>
  );
}
