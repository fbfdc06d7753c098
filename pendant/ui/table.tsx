import type { ComponentChildren, VNode } from "preact";
import { classes } from "./layout.js";

export interface Column<Item> {
  readonly title: string;
  cell(item: Item, index: number): ComponentChildren;
  readonly numeric?: boolean;
  /** For a column of buttons: the title is only read out. */
  readonly hideTitle?: boolean;
}

interface TableProps<Item> {
  readonly label: string;
  readonly columns: readonly Column<Item>[];
  readonly rows: readonly Item[];
  rowKey?(item: Item): string | number;
  isSelected?(item: Item): boolean;
  /** Shown in place of a table without rows. */
  readonly empty?: ComponentChildren;
}

/** Scrolls sideways where it is too wide. */
export function Table<Item>({ label, columns, rows, rowKey, isSelected, empty }: TableProps<Item>): VNode {
  if (rows.length === 0 && empty) return <div class="hint">{empty}</div>;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section class="table" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map(({ title, numeric, hideTitle }) => (
              <th key={title} scope="col" class={classes(numeric && "number")}>
                <span class={classes(hideTitle && "unseen")}>{title}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((item, index) => (
            <tr key={rowKey?.(item) ?? index} class={classes(isSelected?.(item) && "selected")}>
              {columns.map(({ title, numeric, cell }) => (
                <td key={title} class={classes(numeric && "number")}>
                  {cell(item, index)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
