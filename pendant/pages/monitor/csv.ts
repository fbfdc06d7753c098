import { download } from "../../ui/index.js";

type Cell = string | number | undefined;

/** A spreadsheet would run text that begins like a formula. */
function cellText(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  return `"${cell.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
}

/** The byte-order mark makes Excel read it as UTF-8. */
export function downloadCsv(name: string, rows: readonly (readonly Cell[])[]): void {
  download(name, `\ufeff${rows.map((row) => `${row.map(cellText).join(",")}\r\n`).join("")}`);
}
