import { must } from "../editor/checks.js";
import { withOffset } from "../editor/labels.js";
import { moveOptionRows, offsetFrameRow, optionalOffsetRows, pointRow } from "../editor/motion-rows.js";
import { type Dialog, optionsOf, type Row } from "../editor/row.js";
import { nameOf, t } from "../editor/text.js";
import { MOTIONS, OFFSET_FRAMES } from "../shared/fields.js";

export const move: Dialog = {
  rows(values) {
    const inJoints = values.motion === "joint";
    const onlyJoints: Partial<Row> = { check: (frame) => must(frame === "joint", "jointOffset") };
    return [
      { field: "motion", icon: "location-arrow", options: optionsOf("motion", MOTIONS) },
      pointRow("target", inJoints ? "joint" : "pose"),
      ...optionalOffsetRows(values, { ...offsetFrameRow(OFFSET_FRAMES), ...(inJoints && onlyJoints) }),
      ...moveOptionRows(values),
    ];
  },
  label: (values) =>
    t("label.to", { motion: nameOf("label.motion", values.motion), target: withOffset(values, "target") }),
  output: () => "arrived",
};
