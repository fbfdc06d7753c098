/** What the editor and the pendant in its sidebar tell each other about motion nodes. */

/** The fields of a `readPoint` command, as they were typed. The controller checks them. */
export interface NodeGoal {
  readonly point: unknown;
  readonly user?: string;
  readonly tool?: string;
  readonly offset?: { readonly frame: "user" | "tool" | "joint"; readonly values: readonly string[] };
}

export interface SelectedNode {
  readonly name: string;
  readonly controller: string;
  /** Absent if any part of it is known only when the node runs. */
  readonly goal?: NodeGoal;
  readonly via?: NodeGoal;
}

export interface NewMoveNode {
  readonly controller: string;
  readonly point: Record<"coordinate" | "joint" | "armOrientation", readonly number[]> &
    Record<"user" | "tool", number>;
}
