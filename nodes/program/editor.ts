import { type Dialog, dormantUnless, flagRow, optionsOf, when } from "../editor/row.js";
import { t } from "../editor/text.js";
import { PROGRAM_MARKS, PROGRAM_STYLES } from "../shared/fields.js";

const TEXTS = {
  start: { hint: "programStart", port: "started" },
  end: { hint: "programEnd", port: "ended" },
  thread: { hint: "programThread", port: "threadStarted" },
  pause: { hint: "programPause", port: "resumed" },
  fault: { hint: "programFault", port: "programFault" },
};

const markOf = (marks: string): keyof typeof TEXTS => PROGRAM_MARKS.find((known) => known === marks) ?? "start";

export const program: Dialog = {
  rows(values) {
    const mark = markOf(values.marks);
    const isStart = mark === "start";
    return [
      {
        field: "marks",
        icon: "flag-checkered",
        options: optionsOf("program.marks", PROGRAM_MARKS),
        hint: TEXTS[mark].hint,
      },
      ...when(
        isStart,
        {
          field: "style",
          label: "programStyle",
          icon: "list-ol",
          options: optionsOf("program.style", PROGRAM_STYLES),
          hint: values.style === "flow" ? undefined : "script",
        },
        flagRow("remote", "exchange", values, { hint: "remote" }),
      ),
      ...dormantUnless(isStart, {
        field: "onError",
        icon: "exclamation-triangle",
        options: optionsOf("program.onError", ["end", "catch"]),
        hint: values.onError === "catch" ? "catch" : undefined,
      }),
    ];
  },
  label: ({ marks, remote }) =>
    t(`label.program.${markOf(marks) === "start" && remote === "true" ? "remote" : markOf(marks)}`),
  output: ({ marks }) => TEXTS[markOf(marks)].port,
};
