import { completeName } from "./point-tools.js";
import type { Option, Row } from "./row.js";
import { t } from "./text.js";

const NODE_RED_TYPES = ["msg", "flow", "global", "env", "jsonata", "json", "num", "str"];
const ICONS: Record<string, string> = {
  point: "map-marker",
  pose: "crosshairs",
  joint: "cogs",
  preset: "home",
  list: "arrows",
  choice: "list-ul",
};

/** A stored value that is not on offer joins the list, or opening the dialog would replace it with the first. */
export function optionsWith(row: Row, stored: string): readonly Option[] {
  const { options = [] } = row;
  return options.some(({ value }) => value === stored) ? options : [...options, { value: stored, label: stored }];
}

/** The row's types as Node-RED's typed input takes them. A stored type that is not on offer is kept likewise. */
export function inputTypes(row: Row, storedType: string, stored: string): (string | object)[] {
  return [...new Set([...(row.types ?? []), storedType])].map((value) => {
    if (NODE_RED_TYPES.includes(value)) return value;
    if (value === "default") return { value, label: t(`type.${row.absent ?? value}`), hasValue: false };
    if (!Object.hasOwn(ICONS, value)) return { value, label: value };

    const type = { value, label: t(`type.${value}`), icon: `fa fa-${ICONS[value]}` };
    if (value === "point") return { ...type, autoComplete: completeName };
    if (value !== "choice" && value !== "preset") return type;
    return { ...type, options: value === storedType ? optionsWith(row, stored) : (row.options ?? []) };
  });
}
