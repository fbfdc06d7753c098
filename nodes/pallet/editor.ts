import { between, type Check, isNumbers, must, percent, pointName, wholeBetween } from "../editor/checks.js";
import { brief } from "../editor/labels.js";
import { FRAME_ROWS, pointRow } from "../editor/motion-rows.js";
import {
  AT_RUN_TIME,
  atDeploy,
  type Dialog,
  flagRow,
  literalOf,
  numberRow,
  optional,
  optionsOf,
  type Row,
  when,
} from "../editor/row.js";
import { t } from "../editor/text.js";
import type { Values } from "../editor/values.js";
import { layerPanel } from "./editor/layer-panel.js";
import { storedPallets } from "./editor/stored-pallets.js";
import { PALLET_ACTIONS, PALLET_LAYOUTS } from "./fields.js";

const OUTPUTS = ["atPlace", "layerDone", "palletDone", "carryOn"];
const amount = wholeBetween(1, 100);
const size = between(1, 5000);

/** The catalogue has these under `pallet`, apart from other nodes' fields of the same name. */
const own = (row: Row, hint = false): Row => ({
  ...row,
  label: `pallet.${row.field}`,
  ...(hint && { hint: `pallet.${row.field}` }),
});

function choiceRow(field: string, icon: string, choices: readonly string[]): Row {
  return own({ field, icon, types: ["choice", ...AT_RUN_TIME], options: optionsOf(`pallet.${field}`, choices) });
}

function listRow(field: string, icon: string, lengths: number[], item?: Check): Row {
  const check: Check = (value, type) =>
    must(isNumbers(value, ...lengths), "palletList", { length: lengths.join(" / ") }) ??
    (value as unknown[]).map((each) => item?.(each, type)).find(Boolean);
  return own(
    { field, icon, types: ["list", "json", ...AT_RUN_TIME], check, unit: field === "count" ? undefined : "mm" },
    true,
  );
}

function placeRow(field: string, hint = false): Row {
  const row = pointRow(field);
  return own({ ...row, types: row.types?.filter((type) => type !== "preset") }, hint);
}

function layoutRows(values: Values): Row[] {
  const { layout } = values;
  return [
    { ...placeRow("first"), hint: layout === "boxes" ? "pallet.firstBox" : "pallet.first" },
    ...when(
      layout === "corners",
      placeRow("alongX"),
      placeRow("alongY"),
      optional(placeRow("opposite"), "parallelogram"),
    ),
    ...when(layout !== "boxes", listRow("count", "th", [3], amount)),
    ...when(layout === "matrix", listRow("pitch", "arrows", [3])),
    ...when(layout === "corners", own(numberRow("layerHeight", "arrows-v", between(-5000, 5000), { unit: "mm" }))),
    ...when(
      layout === "boxes",
      listRow("palletSize", "square-o", [2], size),
      listRow("boxSize", "cube", [3], size),
      own(numberRow("layers", "bars", amount)),
      choiceRow("pattern", "th-large", ["column", "interlocked", "pinwheel"]),
      own(numberRow("gap", "arrows-h", between(0, 500), { unit: "mm" })),
      own(flagRow("alternate", "retweet", values)),
    ),
    own({ field: "order", icon: "sort-numeric-asc", options: optionsOf("pallet.order", ["xy", "yx"]) }),
    own(flagRow("snake", "exchange", values)),
    own(optional(numberRow("sheetEvery", "file-o", amount, { unit: "palletLayers" }), "none")),
    ...when(
      values.sheetEveryType !== "default",
      own(numberRow("sheetThickness", "arrows-v", between(0, 100), { unit: "mm" })),
    ),
    own(optional(numberRow("parts", "cubes", wholeBetween(1, 5000)), "fullPallet")),
    { ...placeRow("transition", true), heading: "palletPath" },
    own(flagRow("followsLayer", "level-up", values)),
    listRow("approach", "long-arrow-down", [3, 6]),
    ...FRAME_ROWS,
    own(
      atDeploy(optional(numberRow("luaIndex", "code", wholeBetween(0, 99)), "none")),
      values.luaIndexType !== "default",
    ),
  ];
}

function rateRows(): Row[] {
  const [first, ...rest] = ["speedAB", "speedBC", "accelAB", "accelBC"].map((field) =>
    own(
      optional(numberRow(field, field.startsWith("speed") ? "tachometer" : "line-chart", percent, { unit: "percent" })),
    ),
  );
  const cp = optional(numberRow("cp", "share", between(0, 100), { unit: "percent" }));
  return [{ ...first, heading: "palletRates" }, ...rest, cp];
}

export const pallet: Dialog = {
  rows(values) {
    const action = literalOf(values, "action");
    const isNamed = values.layout === "named";
    return [
      {
        ...choiceRow("action", "play", PALLET_ACTIONS),
        hint: PALLET_ACTIONS.includes(action as never) ? `pallet.action.${action}` : undefined,
      },
      own({
        field: "pallet",
        icon: "tag",
        types: ["str", ...(isNamed ? ["num"] : []), ...AT_RUN_TIME],
        check: pointName,
      }),
      choiceRow("direction", "sort", ["stack", "unstack"]),
      ...when(
        action === undefined || action === "reset",
        own(optional(numberRow("filled", "cubes", wholeBetween(0, 10_000)), "newPallet")),
      ),
      own({
        field: "layout",
        icon: "th",
        heading: "palletLayout",
        options: optionsOf("pallet.layout", PALLET_LAYOUTS),
        ...(isNamed && { hint: "pallet.named", tools: storedPallets, icon: "link" }),
      }),
      ...when(!isNamed, ...layoutRows(values)),
      ...when(!["progress", "check", "reset"].includes(action ?? ""), ...rateRows()),
    ];
  },
  label(values) {
    const action = literalOf(values, "action");
    const what =
      action === "auto" ? brief(values, "direction", "pallet.direction") : brief(values, "action", "pallet.action");
    return t("label.pallet", { what, pallet: brief(values, "pallet") });
  },
  output: (_values, index) => `pallet.${OUTPUTS[index]}`,
  footer: (_id, form) => layerPanel(form),
};
