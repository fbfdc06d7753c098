/** A node as a Node-RED flow file holds it. */
export interface FlowNode {
  id: string;
  type: string;
  z?: string;
  name?: string;
  wires?: string[][];
  [field: string]: unknown;
}

/** A node that has no id, place or wires yet. */
export interface Draft {
  readonly type: string;
  readonly name: string;
  readonly [field: string]: unknown;
}

export const OURS = "dobot-cr-";

export type Step =
  /** It goes on by `by`, which is the first output unless given. `tap` hangs off the second output. */
  | { readonly kind: "node"; readonly node: Draft; readonly by?: readonly number[]; readonly tap?: Draft }
  /** A node without outputs that gets a copy of the message. */
  | { readonly kind: "leaf"; readonly node: Draft }
  | { readonly kind: "branch"; readonly node: Draft; readonly arms: readonly { output: number; steps: Step[] }[] }
  /** `again` names the link that leads back. */
  | {
      readonly kind: "loop";
      readonly node: Draft;
      readonly steps: Step[];
      readonly again: string;
    }
  | { readonly kind: "break" | "continue"; readonly name: string }
  | { readonly kind: "group"; readonly title: string; readonly steps: Step[] }
  | { readonly kind: "comment"; readonly node: Draft; readonly steps: Step[] };

export function outputsOf({ type, outputs }: Draft): number {
  const ours: Record<string, number> = { lua: 3, loop: 2, pallet: 4 };
  if (type.startsWith(OURS)) return ours[type.slice(OURS.length)] ?? 1;
  return type === "switch" ? Number(outputs) : ["debug", "comment", "link out"].includes(type) ? 0 : 1;
}
