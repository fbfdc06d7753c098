import type { Transform } from "../geometry/transform.js";
import type { Task } from "../motion/spline.js";
import type { MoveCommand } from "./commands.js";
import type { MoveContext } from "./move-plan.js";
import type { Mover } from "./mover.js";
import type { FullPoint } from "./point.js";

/** What a job asks of a ride, in place of its own plan. */
export type RideRequest =
  { readonly move: MoveCommand; readonly context: MoveContext } | { readonly leave: { readonly height?: number } };

/** Keeps the arm moving with something else, through many jobs and the gaps between them. It takes one job at a time. */
export interface Ride extends Mover {
  /** From the flange. */
  readonly tool: Transform;
  /** It is in step, and has nothing else to do. */
  readonly isReady: boolean;
  readonly isOver: boolean;
  /** Where the tool is now, in the base frame. */
  readonly point: FullPoint;
  /** Checks the motion and begins it, unless it is only to be checked. Returns where it would end if nothing moved. */
  begin(request: RideRequest): Task<FullPoint>;
}
