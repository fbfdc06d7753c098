/** The queue plans and answers. A mover takes the arm along: our own planner, or a real arm's controller. */
import type { Transform } from "../geometry/transform.js";
import type { Hold } from "../motion/progress.js";
import type { Cell, Task } from "../motion/spline.js";
import type { CheckedCommand, OutputChange } from "./commands.js";
import type { Drive } from "./driven-mover.js";
import type { MovePlan } from "./move-plan.js";

/** A planned command. It has one of a move, a drive, an output and a dwell. */
export interface Step {
  readonly answer: CheckedCommand<"move">["answer"];
  readonly move?: MovePlan;
  readonly drive?: Drive;
  readonly output?: OutputChange;
  readonly dwellSeconds?: number;
}

/** A piece of the planned path, between two places along its cells. */
export interface Stretch {
  readonly cells: readonly Cell[];
  readonly from: number;
  readonly to: number;
  readonly tool: Transform;
}

/** `steps` is always the queue's planned steps, in order. */
export interface Mover {
  /** It commands no motion just now. A real arm may still be settling. */
  readonly atRest: boolean;
  add(step: Step): Task<void>;
  /** Does between ticks what would make a tick long. */
  prepare?(steps: readonly Step[], seconds: number): void;
  /** False if the arm is waiting for the first step, not moving for it. */
  tick(steps: readonly Step[], seconds: number): boolean;
  /** For the first step: the arm has made its move, or come to its place. */
  hasReached(step: Step): boolean;
  /** For the first step: the arm is meant to be resting at its place, and has not been taken through it. */
  restsAt(step: Step): boolean;
  /** For the first step: the outputs that the queue must write now. Each is given once. */
  takeOutputs(step: Step): OutputChange[];
  /** How many of the first steps must be answered now if the next move is to blend. */
  blendingSteps(steps: readonly Step[]): number;
  setHold(hold: Hold | undefined): void;
  /** Forgets all that was added. */
  reset(): void;
}
