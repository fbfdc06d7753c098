import { must } from "./checks.js";
import { AT_RUN_TIME, type Row, typeOf } from "./row.js";
import { t } from "./text.js";
import { isPlaceholder, listItems, type Values } from "./values.js";

const LISTS = ["pose", "joint", "list"];
const LITERALS = [...LISTS, "num", "str", "bool", "json", "choice", "preset", "point"];

function literal(text: string, type: string): unknown {
  if (type === "json") return JSON.parse(text);
  return LISTS.includes(type) ? listItems(text) : text;
}

/** What is wrong with the row's value, or nothing. */
export function problemOf(row: Row, values: Values): string | undefined {
  if (row.flag !== undefined) return undefined;
  const text = values[row.field];
  const type = typeOf(row, values) ?? "choice";
  const offered = row.types?.includes(type) ?? true;
  if (type === "default") return must(offered, "empty");
  if (isPlaceholder(text)) return undefined;
  if (text.trim() === "" && !(row.mayBeBlank && type === "str")) return t("problem.empty");
  if (!offered && !LITERALS.includes(type)) return t("problem.type", { type });

  // Node-RED's own idea of a number is looser than the checks.
  const syntax = type === "num" || RED.utils.validateTypedProperty(text, type, {});
  if (syntax !== true) return syntax;
  if (AT_RUN_TIME.includes(type)) return undefined;
  const value = literal(text, type);
  if (row.check && type !== "preset") return row.check(value, type);
  if (type === "str" && offered && !row.options) return undefined;
  return must(row.options?.some((option) => option.value === value) ?? false, "choose");
}
