/** Rows that the nodes about points and motion share. */
import { PRESETS } from "../shared/fields.js";
import {
  between,
  type Check,
  isNumbers,
  isRecord,
  must,
  percent,
  pointName,
  sixNumbers,
  wholeBetween,
} from "./checks.js";
import { AT_RUN_TIME, numberRow, optional, optionsOf, type Row, when } from "./row.js";
import { t } from "./text.js";
import type { Values } from "./values.js";

const point: Check = (value, type) => {
  if (type === "pose" || type === "joint") return sixNumbers(value, type);
  if (typeof value === "string") return pointName(value, type);
  if (!isRecord(value)) return t("problem.point");
  const lists = [value.coordinate, value.pose, value.joint].filter((list) => list !== undefined);
  return must(lists.length > 0 ? lists.every((list) => isNumbers(list, 6)) : "preset" in value, "point");
};

const jointPoint: Check = (value, type) =>
  point(value, type) ?? must(type !== "pose" && (!isRecord(value) || "joint" in value || "preset" in value), "joints");

function isTrigger(trigger: unknown): boolean {
  return (
    isRecord(trigger) && "index" in trigger && "value" in trigger && "percent" in trigger !== "distance" in trigger
  );
}

const triggers: Check = (value) => must(Array.isArray(value) && value.every(isTrigger), "triggers");

export function pointRow(field: string, capture: "pose" | "joint" = "pose"): Row {
  return {
    field,
    icon: "map-marker",
    types: ["point", "pose", "joint", "preset", "json", ...AT_RUN_TIME],
    options: optionsOf("preset", PRESETS),
    taught: "point",
    capture,
    check: capture === "joint" ? jointPoint : point,
  };
}

export function offsetRow({ offsetFrame }: Values): Row {
  const inJoints = offsetFrame === "joint";
  return {
    field: "offset",
    icon: "arrows",
    types: ["list", "json", ...AT_RUN_TIME],
    hint: inJoints ? "joint" : "offset",
    check: inJoints ? sixNumbers : (value) => must(isNumbers(value, 3, 6), "offset"),
  };
}

export function offsetFrameRow(frames: readonly string[]): Row {
  return { field: "offsetFrame", icon: "compass", options: optionsOf("axes", frames) };
}

export function optionalOffsetRows(values: Values, frameRow: Row): Row[] {
  const given = values.offsetType !== "default";
  const row = optional(offsetRow(values), "none");
  return [given ? row : { ...row, hint: undefined }, ...when(given, frameRow)];
}

export const FRAME_ROWS: readonly Row[] = [
  optional(numberRow("user", "th", wholeBetween(0, 9), { unit: "digit" })),
  optional(numberRow("tool", "wrench", wholeBetween(0, 9), { unit: "digit" })),
];

export function moveOptionRows({ triggersType }: Values): Row[] {
  const hint = triggersType === "default" ? undefined : "triggers";
  return [
    ...FRAME_ROWS,
    optional(numberRow("speed", "tachometer", percent, { unit: "percent" })),
    optional(numberRow("accel", "line-chart", percent, { unit: "percent" })),
    optional(numberRow("cp", "share", between(0, 100), { unit: "percent" })),
    optional({ field: "triggers", icon: "bolt", types: ["json", ...AT_RUN_TIME], hint, check: triggers }, "none"),
  ];
}
