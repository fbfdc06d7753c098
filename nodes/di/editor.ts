import { INPUT_BANKS, OUTPUT_BANKS } from "../../core/controller/driver.js";
import { between, must } from "../editor/checks.js";
import { portName } from "../editor/labels.js";
import { bankRow, DIGITAL_INPUTS, indexRow } from "../editor/port-rows.js";
import { type Dialog, numberRow, optionsOf, PROPERTY_ROW, type Row, WITHOUT_MESSAGE } from "../editor/row.js";
import { t } from "../editor/text.js";

const EDGES = ["rising", "falling", "both"];

export const di: Dialog = {
  rows(values) {
    const mode: Row = { field: "mode", label: "send", icon: "bolt", options: optionsOf("di", ["request", ...EDGES]) };
    const bank = bankRow([...INPUT_BANKS, ...OUTPUT_BANKS]);
    if (!EDGES.includes(values.mode)) return [mode, bank, indexRow(values), PROPERTY_ROW];
    // The watch begins on deploy, when there is no message to read from.
    const types = ["num", ...WITHOUT_MESSAGE];
    return [
      mode,
      { ...bank, check: (name) => must(DIGITAL_INPUTS.includes(String(name)), "edge") },
      { ...indexRow(values), types },
      numberRow("debounce", "filter", between(0, 60), { types, unit: "seconds", hint: "debounce" }),
      PROPERTY_ROW,
    ];
  },
  label: (values) => t(`label.di.${EDGES.includes(values.mode) ? values.mode : "request"}`, { port: portName(values) }),
  output: () => "reading",
};
