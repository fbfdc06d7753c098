import { wholeBetween } from "../editor/checks.js";
import { brief } from "../editor/labels.js";
import { moveOptionRows, pointRow } from "../editor/motion-rows.js";
import { type Dialog, numberRow, optionsOf, when } from "../editor/row.js";
import { t } from "../editor/text.js";

export const arc: Dialog = {
  rows: (values) => [
    { field: "shape", icon: "circle-o-notch", options: optionsOf("shape", ["arc", "circle"]) },
    pointRow("via"),
    pointRow("target"),
    ...when(values.shape === "circle", numberRow("count", "repeat", wholeBetween(1, 999))),
    ...moveOptionRows(values),
  ],
  label(values) {
    const points = { via: brief(values, "via"), target: brief(values, "target") };
    if (values.shape !== "circle") return t("label.arc", points);
    return t("label.circle", points) + (values.count === "1" ? "" : ` ×${brief(values, "count")}`);
  },
  output: () => "arrived",
};
