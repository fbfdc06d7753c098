import { MODELS } from "../../core/arm/models.js";
import { between, must, percent } from "../editor/checks.js";
import { pointTable } from "../editor/point-table.js";
import { type Dialog, numberRow, optionsOf } from "../editor/row.js";
import { nameOf, t } from "../editor/text.js";

function modelName(stored: string): string | undefined {
  return MODELS.find(({ name }) => name.toLowerCase() === stored.replaceAll(" ", "").toLowerCase())?.name;
}

export const controller: Dialog = {
  rows: ({ model }) => [
    { field: "driver", icon: "plug", options: optionsOf("driver", ["sim"]), hint: "safety" },
    {
      field: "model",
      icon: "cube",
      // The stored spelling stays, because any change restarts the controller.
      options: MODELS.map(({ name }) => ({ value: name === modelName(model) ? model : name, label: name })),
      check: (value) => must(modelName(String(value)) !== undefined, "choose"),
    },
    numberRow("speed", "tachometer", percent, { label: "globalSpeed", types: ["num"], unit: "percent", hint: "speed" }),
    numberRow("tickMs", "clock-o", between(2, 50), { types: ["num"], unit: "ms" }),
  ],
  label: ({ driver, model }) =>
    t("label.controller", { model: modelName(model) ?? model, driver: nameOf("label.driver", driver) }),
  footer: pointTable,
};
