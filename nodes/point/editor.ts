import { pointName } from "../editor/checks.js";
import { brief, withOffset } from "../editor/labels.js";
import { FRAME_ROWS, offsetFrameRow, offsetRow, pointRow } from "../editor/motion-rows.js";
import { AT_RUN_TIME, type Dialog, optionsOf, PROPERTY_ROW, type Row, when } from "../editor/row.js";
import { t } from "../editor/text.js";
import { OFFSET_FRAMES } from "../shared/fields.js";

const OPERATIONS = ["read", "teach", "offset", "delete", "list"];
const NAME_ROW: Row = { field: "point", icon: "font", types: ["str", ...AT_RUN_TIME], taught: "str", check: pointName };

export const point: Dialog = {
  rows(values) {
    const { operation } = values;
    const hasSource = operation !== "delete" && operation !== "list";
    return [
      { field: "operation", icon: "hand-pointer-o", options: optionsOf("operation", OPERATIONS) },
      ...when(operation === "teach" || operation === "delete", NAME_ROW),
      ...when(hasSource, pointRow("source")),
      ...when(operation === "offset", offsetRow(values), offsetFrameRow(OFFSET_FRAMES)),
      ...when(hasSource, ...FRAME_ROWS),
      ...when(operation !== "delete", PROPERTY_ROW),
    ];
  },
  label: (values) =>
    t(`label.point.${OPERATIONS.includes(values.operation) ? values.operation : "read"}`, {
      source: values.operation === "offset" ? withOffset(values, "source") : brief(values, "source"),
      name: brief(values, "point"),
    }),
  output: ({ operation }) => (operation === "delete" ? "done" : operation === "list" ? "points" : "point"),
};
