import { nameOf, rounded, t } from "./text.js";
import { listItems, type Values } from "./values.js";

const LONGEST = 28;

function shortened(text: string): string {
  const characters = [...text];
  return characters.length > LONGEST ? `${characters.slice(0, LONGEST - 1).join("")}…` : text;
}

/** A position is known by its x, y and z, so a pose drops its angles. */
function tuple(text: string, length: number): string {
  const numbers = listItems(text).map((part) => Number.parseFloat(part));
  return `(${numbers.every(Number.isFinite) ? rounded(numbers.slice(0, length), 1).join(", ") : shortened(text)})`;
}

/** A typed input in a few characters. `group` is where the catalogue names the field's choices. */
export function brief(values: Values, field: string, group?: string): string {
  const text = values[field];
  const type = values[`${field}Type`];
  if (text.trim() === "") return "?";
  if (type === "msg" || type === "flow" || type === "global") {
    return shortened(`${type}.${text.replace(/^#:\(.*?\)::/, "")}`);
  }
  if (type === "env") return shortened(`$${text}`);
  if (type === "jsonata") return t("label.expression");
  if (type === "pose") return tuple(text, 3);
  const coordinate = type === "json" && /"coordinate":\s*(\[[^\]]*\])/.exec(text)?.[1];
  if (coordinate) return tuple(coordinate, 3);
  if (type === "joint") return `J${tuple(text, 6)}`;
  if (type === "list") return tuple(text, 6);
  if (type === "preset") return nameOf("label.preset", text);
  return type === "choice" && group ? nameOf(group, text) : shortened(text);
}

export function withOffset(values: Values, field: string): string {
  return values.offsetType === "default"
    ? brief(values, field)
    : `${brief(values, field)} + ${brief(values, "offset")}`;
}

export function portName(values: Values): string {
  return `${nameOf("label.bank", values.bank)} ${brief(values, "index")}`;
}
