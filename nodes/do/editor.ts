import { ANALOGUE_BANKS, type Bank, INPUT_BANKS, OUTPUT_BANKS } from "../../core/controller/driver.js";
import { between } from "../editor/checks.js";
import { brief, portName } from "../editor/labels.js";
import { bankRow, indexRow, LEVEL_ROW } from "../editor/port-rows.js";
import { type Dialog, numberRow, optionsOf, when } from "../editor/row.js";
import { t } from "../editor/text.js";
import type { Values } from "../editor/values.js";

const MODES = ["queued", "immediate", "pulse"];

const isAnalogue = ({ bank }: Values): boolean => ANALOGUE_BANKS.includes(bank as Bank);

/** An input of the simulated arm is set at once, whatever the mode. */
function modeOf({ bank, mode }: Values): string {
  if (INPUT_BANKS.some((name) => name === bank)) return "simulate";
  return MODES.includes(mode) ? mode : "queued";
}

export const output: Dialog = {
  rows(values) {
    const mode = modeOf(values);
    const analogue = isAnalogue(values);
    return [
      { ...bankRow([...OUTPUT_BANKS, ...INPUT_BANKS]), hint: mode === "simulate" ? "simulated" : undefined },
      indexRow(values),
      analogue ? numberRow("value", "sliders", between(0, 10), { unit: "volts" }) : LEVEL_ROW,
      ...when(mode !== "simulate", {
        field: "mode",
        label: "timing",
        icon: "clock-o",
        options: optionsOf("do", MODES),
        check: analogue && mode === "pulse" ? () => t("problem.pulse") : undefined,
      }),
      ...when(mode === "pulse", numberRow("seconds", "hourglass-half", between(0.001, 3600), { unit: "seconds" })),
    ];
  },
  label: (values) =>
    t(`label.do.${modeOf(values)}`, {
      port: portName(values),
      value: brief(values, "value", "level") + (isAnalogue(values) ? " V" : ""),
      seconds: brief(values, "seconds"),
    }),
  output: () => "set",
};
