import { PORT_COUNTS } from "../../core/controller/driver.js";
import {
  anyNumber,
  between,
  type Check,
  isNumbers,
  isRecord,
  must,
  pointName,
  sixNumbers,
  wholeBetween,
} from "../editor/checks.js";
import { brief } from "../editor/labels.js";
import { pointRow } from "../editor/motion-rows.js";
import {
  AT_RUN_TIME,
  atDeploy,
  type Dialog,
  literalOf,
  numberRow,
  optional,
  optionsOf,
  PROPERTY_ROW,
  type Row,
  when,
} from "../editor/row.js";
import { t } from "../editor/text.js";
import type { Values } from "../editor/values.js";
import { CONVEYOR_OPERATIONS, CONVEYOR_SOURCES } from "./fields.js";

const JSON_TYPES = ["json", ...AT_RUN_TIME];
const LIST_TYPES = ["list", ...JSON_TYPES];
/** Joints and presets would not say which tool touched the belt. */
const PLACE_TYPES = ["point", "pose", ...JSON_TYPES];
const frameIndex = wholeBetween(0, 9);
const beltSpeed = between(-2000, 2000);
const pair: Check = (value) => must(isNumbers(value, 2), "conveyor.pair");
const isObject: Check = (value) => must(isRecord(value), "conveyor.object");
const isPart = (value: unknown): boolean => isRecord(value) && isNumbers([value.x, value.y], 2);

/** The catalogue has these under `conveyor`, apart from other nodes' fields of the same name. */
const own = (row: Row, hint = false, key = row.field): Row => ({
  ...row,
  label: `conveyor.${key}`,
  ...(hint && { hint: `conveyor.${key}` }),
});

const TOOL_ROW = optional(numberRow("tool", "wrench", frameIndex, { unit: "digit" }));
const HEIGHT_ROW = own(numberRow("height", "arrows-v", between(0, 1000), { unit: "mm" }));

function followRows(): Row[] {
  return [
    optional(HEIGHT_ROW, "conveyor.height"),
    own(numberRow("seconds", "clock-o", between(0, 60), { unit: "seconds" }), true),
    TOOL_ROW,
    own(numberRow("turn", "repeat", between(-360, 360), { unit: "degrees" })),
    own(numberRow("symmetry", "adjust", between(0, 360), { unit: "degrees" }), true),
    optional(numberRow("timeout", "hourglass-end", between(0.001, 86_400), { unit: "seconds" }), "none"),
  ];
}

function queueRows(values: Values): Row[] {
  const check: Check = (value) => must([value].flat().every(isPart), "conveyor.parts");
  const isLatched = values.latchedType !== "default";
  const age: Check = (value, type) => must(!isLatched, "conveyor.ageOrCount") ?? between(0, 10)(value, type);
  return [
    own({ field: "parts", icon: "cubes", types: JSON_TYPES, check }, true),
    optional(numberRow("seenIn", "th", frameIndex, { label: "user", unit: "digit" }), "conveyor.beltFrame"),
    optional(own(numberRow("age", "clock-o", age, { unit: "seconds" })), "conveyor.cameraLatency"),
    optional(own(numberRow("latched", "thumb-tack", anyNumber), true), "none"),
  ];
}

function setUpRows(values: Values): Row[] {
  const window: Check = (value, type) =>
    pair(value, type) ?? must(Number((value as unknown[])[0]) < Number((value as unknown[])[1]), "conveyor.window");
  const hasEncoder = values.source !== "fixed";
  return [
    optional(
      own({ field: "frame", icon: "crosshairs", types: LIST_TYPES, unit: "mmOrDegrees", check: sixNumbers }, true),
      "conveyor.calibrated",
    ),
    own({ field: "window", icon: "arrows-h", types: LIST_TYPES, unit: "mm", check: window }, true),
    own({ field: "source", icon: "dashboard", options: optionsOf("conveyor.source", CONVEYOR_SOURCES) }),
    ...when(
      hasEncoder,
      optional(own(numberRow("mmPerCount", "cog", between(-10, 10), { unit: "mm" })), "conveyor.calibrated"),
    ),
    optional(
      own(numberRow("speed", "tachometer", beltSpeed, { unit: "conveyor.mmPerSecond" }), hasEncoder),
      "conveyor.standing",
    ),
    own(numberRow("partHeight", "cube", between(0, 1000), { unit: "mm" })),
    optional(own(numberRow("sensorInput", "sign-in", wholeBetween(1, PORT_COUNTS.di))), "none"),
    ...when(
      values.sensorInputType !== "default",
      own({ field: "sensorAt", icon: "map-marker", types: LIST_TYPES, unit: "mm", check: pair }, true),
    ),
    optional(own({ field: "more", icon: "sliders", types: JSON_TYPES, check: isObject }, true), "none"),
  ];
}

function calibrateRows(values: Values): Row[] {
  return [
    { ...TOOL_ROW, hint: "conveyor.touchingTool" },
    ...["pointA", "pointB", "pointC"].map((field) => own({ ...pointRow(field), types: PLACE_TYPES }, true)),
    optional(own({ field: "counts", icon: "cog", types: LIST_TYPES, check: pair }), "none"),
    ...when(
      values.countsType !== "default",
      optional(own(numberRow("originCount", "thumb-tack", anyNumber), true), "conveyor.atA"),
    ),
  ];
}

export const conveyor: Dialog = {
  rows(values) {
    // An operation that is known only at run time is offered what following needs.
    const operation = literalOf(values, "operation") ?? "follow";
    const is = (...operations: string[]): boolean => operations.includes(operation);
    const named = own({ field: "conveyor", icon: "tag", types: ["str", ...AT_RUN_TIME], check: pointName });
    const absent = { setUp: "conveyor.belt", watch: "conveyor.every" }[operation] ?? "conveyor.first";
    const name = is("remove") ? named : optional(named, absent);
    return [
      {
        field: "operation",
        icon: "exchange",
        types: ["choice", ...AT_RUN_TIME],
        options: optionsOf("conveyor.operation", CONVEYOR_OPERATIONS),
        hint: is("follow", "encoder", "setUp") ? `conveyor.${operation}` : undefined,
      },
      ...when(!is("leave"), is("watch") ? atDeploy(name) : name),
      ...when(is("follow"), ...followRows()),
      ...when(is("leave"), optional(HEIGHT_ROW, "conveyor.asFollowed")),
      ...when(is("queue"), ...queueRows(values)),
      ...when(is("encoder"), own(numberRow("value", "cog", anyNumber), false, "count")),
      ...when(
        is("speed"),
        own(numberRow("value", "tachometer", beltSpeed, { unit: "conveyor.mmPerSecond" }), false, "speed"),
      ),
      ...when(is("setUp"), ...setUpRows(values)),
      ...when(is("calibrate"), ...calibrateRows(values)),
      ...when(
        is("simulatePart"),
        own({ field: "parts", icon: "cube", types: JSON_TYPES, check: isObject }, true, "simulatedPart"),
      ),
      ...when(is("read", "watch", "calibrate"), PROPERTY_ROW),
    ];
  },
  label(values) {
    const action = brief(values, "operation", "conveyor.operation");
    const operation = literalOf(values, "operation");
    if (operation === undefined) return t("label.conveyor.action", { action });
    return operation === "speed" ? t("label.conveyor.speed", { speed: brief(values, "value") }) : action;
  },
  output(values, index) {
    if (index > 0) return "conveyor.missed";
    const operation = literalOf(values, "operation");
    return operation === "follow" || operation === "watch" ? `conveyor.${operation}` : "conveyor.done";
  },
};
