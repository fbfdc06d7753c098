import { anyNumber, must } from "../editor/checks.js";
import { brief } from "../editor/labels.js";
import { AT_RUN_TIME, type Dialog, numberRow, optionsOf, when } from "../editor/row.js";
import { t } from "../editor/text.js";
import { LOOP_MODES } from "./fields.js";

export const loop: Dialog = {
  rows: ({ mode }) => [
    { field: "mode", label: "loop", icon: "repeat", options: optionsOf("loop.mode", LOOP_MODES), hint: "loop" },
    ...when(mode === "repeat", numberRow("times", "hashtag", anyNumber, { label: "loopTimes" })),
    ...when(
      mode === "range",
      numberRow("from", "step-backward", anyNumber, { label: "loopFrom" }),
      numberRow("to", "step-forward", anyNumber, { label: "loopTo" }),
      numberRow("step", "plus", (value, type) => anyNumber(value, type) ?? must(Number(value) !== 0, "loopStep"), {
        label: "loopStep",
      }),
      { field: "counter", label: "loopCounter", icon: "sign-out", types: ["msg", "flow"] },
    ),
    ...when(mode === "while" || mode === "until", {
      field: "condition",
      label: "loopCondition",
      icon: "question",
      types: AT_RUN_TIME.filter((type) => type !== "env"),
      hint: "loopCondition",
    }),
  ],
  label(values) {
    const mode = LOOP_MODES.find((known) => known === values.mode) ?? "repeat";
    const fields = ["times", "from", "to", "condition"];
    return t(`label.loop.${mode}`, Object.fromEntries(fields.map((field) => [field, brief(values, field)])));
  },
  output: (_, index) => (index === 0 ? "loopRound" : "loopDone"),
};
