import { problemOf } from "./problem.js";
import { type Dialog, type EditorNode, type OpenForm, type Row, typeOf } from "./row.js";
import { type RowView, showRow } from "./row-view.js";
import type { Values } from "./values.js";

/** A row is built anew when this changes. Its tick, hint, note, warning and check can change in place. */
function shapeOf(row: Row): string {
  return JSON.stringify({ ...row, flag: row.flag !== undefined, hint: undefined, note: undefined, warning: undefined });
}

/** Fills the open dialog, and keeps its rows in step with what is entered. */
export function openForm(dialog: Dialog, stored: Values, prefix: string, node: EditorNode): void {
  const form = $(`#${prefix}-name`).closest("form");
  const anchor = form.children(".dobot-cr-row").last();
  const shown = new Map<string, { row: Row; view: RowView }>();
  const values = { ...stored };
  const read = (): Values => Object.assign(values, ...[...shown.values()].map(({ view }) => view.read()));
  const opened: OpenForm = { node, element: form, read };
  let building = false;

  /** A dormant row stays once it has been put right, because Node-RED saves only what is in the dialog. */
  function isShown(row: Row): boolean {
    if (!row.dormant) return !row.custom;
    const type = `${row.field}Type`;
    const unsaved = { ...values, [row.field]: stored[row.field], [type]: stored[type] };
    return shown.get(row.field)?.row.dormant || [values, unsaved].some((each) => problemOf(row, each) !== undefined);
  }

  /** When a row takes on another meaning, as "on" does for an analogue output, the old entry cannot stay. */
  function resetUnfit(row: Row): void {
    const type = typeOf(row, values);
    if (!type || !row.types || row.types.includes(type)) return;
    values[`${row.field}Type`] = row.types[0];
    values[row.field] = row.options?.[0].value ?? "";
  }

  function refresh(): void {
    // A typed input reports a change while it is being built.
    if (building) return;
    building = true;
    const rows = dialog.rows(read()).filter(isShown);
    for (const [field, { row: old, view }] of shown) {
      const row = rows.find((candidate) => candidate.field === field);
      if (row && shapeOf(row) === shapeOf(old)) continue;
      if (row && String(row.types) !== String(old.types)) resetUnfit(row);
      view.element.remove();
      shown.delete(field);
    }
    let previous = anchor;
    for (const row of rows) {
      const view = shown.get(row.field)?.view ?? showRow(row, previous, prefix, values, opened);
      shown.set(row.field, { row, view });
      view.review(row, values);
      previous = view.element;
    }
    building = false;
  }

  refresh();
  form.on("change keyup", refresh);
  if (dialog.footer) form.append(dialog.footer(node.id, opened));
}
