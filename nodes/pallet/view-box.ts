import type { PalletDrawing } from "../../core/process/pallet/drawing.js";

/** The same for every layer, so that they can be compared. */
export function viewBoxOf({ pallet, places }: PalletDrawing): string {
  const outlines = pallet ? [pallet] : places.flatMap(({ outline }) => outline ?? []);
  const left = Math.min(...outlines.map(({ x }) => x));
  const top = Math.max(...outlines.map(({ y, sizeY }) => y + sizeY));
  const width = Math.max(...outlines.map(({ x, sizeX }) => x + sizeX)) - left;
  const height = top - Math.min(...outlines.map(({ y }) => y));
  const margin = Math.max(width, height) / 50;
  return [left - margin, -top - margin, width + 2 * margin, height + 2 * margin].join(" ");
}
