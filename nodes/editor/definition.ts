import { FIELDS, type NodeName } from "../shared/fields.js";
import { openForm } from "./form.js";
import { problemOf } from "./problem.js";
import type { Dialog, EditorNode } from "./row.js";
import { labelOf } from "./row-view.js";
import { t } from "./text.js";
import { valuesOf } from "./values.js";

function propertyOf(name: NodeName, dialog: Dialog, field: string, fallback: unknown): object {
  if (field === "controller") return { value: fallback, type: "dobot-cr-controller", required: true };
  if (field === "tls") return { value: fallback, type: "tls-config", required: false };
  return {
    // An import fills in these values. It must leave an optional type out, or `"cp": 100` would lose its meaning.
    value: fallback === "default" ? undefined : fallback,
    // Node-RED takes a sentence as the answer only from a validator that has two parameters.
    validate(this: EditorNode, _value: unknown, _options: unknown): true | string {
      const values = valuesOf(name, this);
      const row = dialog.rows(values).find((candidate) => candidate.field === field);
      const problem = row && problemOf(row, values);
      return problem ? t("problem.inField", { field: labelOf(row), problem }) : true;
    },
  };
}

/** The parts of a node's definition that are not literals. scripts/build-editor.mjs registers them. */
export function definition(name: NodeName, dialog: Dialog): object {
  const prefix = dialog.output ? "node-input" : "node-config-input";
  const fields = Object.entries(FIELDS[name]);
  return {
    defaults: Object.fromEntries(fields.map(([field, value]) => [field, propertyOf(name, dialog, field, value)])),
    paletteLabel: () => t(`node.${name}`),
    label(this: EditorNode): string {
      const values = valuesOf(name, this);
      const label = this.name || dialog.label(values);
      return dialog.marked?.(label, values) ?? label;
    },
    labelStyle(this: EditorNode): string {
      return this.name ? "node_label_italic" : "";
    },
    inputLabels: () => t(`port.input.${name}`),
    outputLabels(this: EditorNode, index: number): string {
      const values = valuesOf(name, this);
      return t(`port.${dialog.output?.(values, index)}`, { property: values.property });
    },
    oneditprepare(this: EditorNode): void {
      openForm(dialog, valuesOf(name, this), prefix, this);
    },
  };
}
