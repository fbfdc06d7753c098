import { between } from "../editor/checks.js";
import { brief } from "../editor/labels.js";
import { type Dialog, numberRow, optionsOf, PROPERTY_ROW, WITHOUT_MESSAGE, when } from "../editor/row.js";
import { t } from "../editor/text.js";

const MODES = ["request", "change", "interval", "alarm", "log", "production"];

export const status: Dialog = {
  rows: ({ mode }) => [
    { field: "mode", label: "send", icon: "bolt", options: optionsOf("status", MODES) },
    ...when(
      mode === "interval",
      numberRow("interval", "repeat", between(0.05, 3600), { types: ["num", ...WITHOUT_MESSAGE], unit: "seconds" }),
    ),
    PROPERTY_ROW,
  ],
  label: (values) =>
    t(`label.status.${MODES.includes(values.mode) ? values.mode : "request"}`, { seconds: brief(values, "interval") }),
  output: ({ mode }) => (["alarm", "log", "production"].includes(mode) ? mode : "status"),
};
