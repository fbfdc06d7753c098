import { between, percent, pointName, wholeBetween } from "../editor/checks.js";
import { brief } from "../editor/labels.js";
import { FRAME_ROWS, pointRow } from "../editor/motion-rows.js";
import {
  AT_RUN_TIME,
  type Dialog,
  flagRow,
  literalOf,
  numberRow,
  optional,
  optionsOf,
  PROPERTY_ROW,
  type Row,
  when,
} from "../editor/row.js";
import { nameOf, t } from "../editor/text.js";
import type { Values } from "../editor/values.js";
import { storedTrajectories } from "./editor/stored-trajectories.js";
import { DRAG_OPERATIONS } from "./fields.js";

const NAMED = ["play", "check", "read", "rename", "trim", "delete", "import", "export", "toLua", "toFlow"];
const HINTED = ["play", "record", "save", "startDrag", "trim", "pull", "pressKey"];

const nameRow = (field: string, icon: string): Row => ({
  field,
  label: `drag.${field}`,
  icon,
  types: ["str", ...AT_RUN_TIME],
  check: pointName,
});
const secondsRow = (field: string, icon: string, check = between(0, 86_400)): Row =>
  numberRow(field, icon, check, { label: `drag.${field}`, unit: "seconds" });
const toleranceRow = (lowest: number, highest: number, hint: string): Row =>
  optional(numberRow("tolerance", "arrows-h", between(lowest, highest), { label: "drag.tolerance", unit: "mm", hint }));

function playbackRows(values: Values): Row[] {
  const isConstant = values.constant === "true";
  const toolSpeed = numberRow("toolSpeed", "tachometer", between(1, 2000), {
    label: "drag.toolSpeed",
    unit: "dragMmPerSecond",
  });
  return [
    ...when(
      !isConstant || values.toolSpeedType === "default",
      numberRow("speed", "tachometer", between(0.25, 4), { unit: "dragTimes", hint: "drag.speed" }),
    ),
    flagRow("constant", "minus", values, { label: "drag.constant" }),
    ...when(isConstant, optional(toolSpeed, "dragMeanSpeed")),
    numberRow("loops", "repeat", wholeBetween(1, 9999), { label: "drag.loops" }),
    flagRow("events", "bolt", values, { label: "drag.events", hint: "drag.events" }),
    optional(numberRow("approachSpeed", "sign-in", percent, { label: "drag.approachSpeed", unit: "percent" })),
    toleranceRow(0.1, 10, "drag.smoothing"),
  ];
}

export const dragTeach: Dialog = {
  rows(values) {
    // An operation that is known only at run time is offered what playback needs.
    const operation = literalOf(values, "operation") ?? "play";
    const is = (...operations: string[]): boolean => operations.includes(operation);
    const [name, newName] = [nameRow("trajectory", "tag"), nameRow("newName", "pencil")];
    return [
      {
        field: "operation",
        icon: "hand-paper-o",
        types: ["choice", ...AT_RUN_TIME],
        options: optionsOf("drag.operation", DRAG_OPERATIONS),
        hint: is(...HINTED) ? `drag.${operation}` : undefined,
      },
      ...when(is(...NAMED), name),
      ...when(is("record"), optional(name, "dragDate")),
      ...when(is("play", "check"), ...playbackRows(values)),
      ...when(
        is("trim"),
        optional(secondsRow("from", "step-backward"), "dragStart"),
        optional(secondsRow("to", "step-forward"), "dragEnd"),
        optional(newName, "dragSameName"),
      ),
      ...when(is("rename"), newName),
      ...when(
        is("import"),
        { field: "csv", label: "drag.csv", icon: "file-text-o", types: AT_RUN_TIME },
        optional(secondsRow("period", "clock-o", between(0.002, 1))),
      ),
      ...when(
        is("record", "import") || (is("trim") && values.newNameType !== "default"),
        flagRow("replace", "exchange", values, { label: "drag.replace" }),
      ),
      ...when(is("pull"), pointRow("target")),
      ...when(is("play", "check", "record", "import", "pull"), ...FRAME_ROWS),
      ...when(is("toLua", "toFlow"), toleranceRow(0.5, 100, "drag.reducing")),
      ...when(is("check", "list", "read", "export", "toLua", "toFlow"), PROPERTY_ROW),
    ];
  },
  label(values) {
    const operation = literalOf(values, "operation");
    if (!operation) return t("label.drag.any", { operation: brief(values, "operation") });
    if (operation === "pull") return t("label.drag.pull", { target: brief(values, "target") });
    const isNamed = NAMED.includes(operation) || (operation === "record" && values.trajectoryType !== "default");
    return isNamed
      ? t(`label.drag.${operation}`, { name: brief(values, "trajectory") })
      : nameOf("drag.operation", operation);
  },
  output: () => "dragDone",
  footer: storedTrajectories,
};
