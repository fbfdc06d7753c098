import { DIALECTS } from "../../core/program/project/project.js";
import { type Check, must, pointName } from "../editor/checks.js";
import { brief } from "../editor/labels.js";
import { AT_RUN_TIME, type Dialog, flagRow, optionsOf, PROPERTY_ROW, when } from "../editor/row.js";
import { t } from "../editor/text.js";
import { PROGRAM_SOURCES } from "../shared/fields.js";
import { programPanel } from "./editor/program-panel.js";

const OUTPUTS = ["result", "printed", "sent"];

const names: Check = (value) => must(/^[\s,]*([A-Za-z_]\w*([\s,]+|$))*$/.test(String(value)), "luaNames");

export const lua: Dialog = {
  rows: ({ source, ...values }) => [
    { field: "source", label: "program", icon: "file-code-o", options: optionsOf("lua.source", PROGRAM_SOURCES) },
    { field: "dialect", icon: "language", options: optionsOf("lua.dialect", ["auto", ...DIALECTS]) },
    ...when(source !== "project", flagRow("shared", "link", values, { label: "luaShared" })),
    ...when(
      source !== "project" && values.shared === "true",
      {
        field: "variables",
        label: "luaVariables",
        icon: "exchange",
        types: ["str"],
        mayBeBlank: true,
        hint: "luaVariables",
        check: names,
      },
      PROPERTY_ROW,
    ),
    source === "project"
      ? { field: "project", icon: "folder-o", types: ["str", ...AT_RUN_TIME], check: pointName }
      : // Any text that is not empty will do. Its faults are found by the runtime.
        { field: "code", icon: "code", custom: true, check: () => undefined },
  ],
  label: (values) => (values.source === "project" && values.project.trim() ? brief(values, "project") : t("node.lua")),
  output: (_, index) => OUTPUTS[index],
  footer: (_, form) => programPanel(form),
};
