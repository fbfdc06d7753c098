/** How large Node-RED's editor draws a node, in pixels. A flow file gives only its centre. */
import type { FlowNode } from "./flow-node.js";

/** Helvetica's at 14 px, rounded up. */
const WIDTHS: readonly [RegExp, number][] = [
  [/[ijl'|]/, 3.2],
  [/[ ftI.,:;![\]/\\]/, 4],
  [/[r()"{}*-]/, 5],
  [/[cksvxyzJ]/, 7],
  [/[mwMW%@…]/, 13],
  [/[A-Z&]/, 10.2],
  [/[=+<>~]/, 8.2],
  [/[ -~]/, 7.8],
];
const OTHER_WIDTH = 14;

export const textWidth = (text: string): number =>
  [...text].reduce((sum, character) => sum + (WIDTHS.find(([set]) => set.test(character))?.[1] ?? OTHER_WIDTH), 0);

export function widthOf({ type, name = "", l: isLabelled }: FlowNode): number {
  if (type === "junction") return 0;
  if ((type === "link in" || type === "link out") && !isLabelled) return 30;
  return Math.max(
    100,
    20 * Math.ceil((textWidth(name) + (type === "inject" || type === "comment" || type === "link in" ? 50 : 57)) / 20),
  );
}

export const heightOf = ({ wires = [] }: FlowNode): number => Math.max(30, 15 * wires.length);
