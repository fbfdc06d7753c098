import { anyNumber, between, wholeBetween } from "../editor/checks.js";
import { withOffset } from "../editor/labels.js";
import { moveOptionRows, offsetFrameRow, optionalOffsetRows, pointRow } from "../editor/motion-rows.js";
import { type Dialog, numberRow, optional } from "../editor/row.js";
import { t } from "../editor/text.js";

const height = between(0, 10_000);

export const jump: Dialog = {
  rows: (values) => [
    pointRow("target"),
    ...optionalOffsetRows(values, offsetFrameRow(["user", "tool"])),
    optional(numberRow("arch", "bookmark-o", wholeBetween(0, 9), { unit: "digit" })),
    optional(numberRow("start", "long-arrow-up", height, { unit: "mm" }), "fromArch"),
    optional(numberRow("zLimit", "arrows-h", anyNumber, { unit: "mm", hint: "zLimit" }), "fromArch"),
    optional(numberRow("end", "long-arrow-down", height, { unit: "mm" }), "fromArch"),
    ...moveOptionRows(values),
  ],
  label: (values) => t("label.to", { motion: t("label.motion.jump"), target: withOffset(values, "target") }),
  output: () => "arrived",
};
