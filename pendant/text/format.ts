import { language } from "./texts.js";

/** A real arm's position is NaN until it has been heard from. */
export function fixed(value: number | null | undefined, decimals = 2): string {
  return typeof value === "number" && Number.isFinite(value)
    ? value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "")
    : "–";
}

export function dateTime(iso: string): string {
  return new Date(iso).toLocaleString(language.value, { dateStyle: "short", timeStyle: "medium" });
}
