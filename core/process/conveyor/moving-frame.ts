/** What an ordinary move means beside a part. */
import type { Joints } from "../../arm/models.js";
import type { MoveCommand } from "../../controller/commands.js";
import { type MoveContext, type MovePlan, planMove } from "../../controller/move-plan.js";
import { isHere, type Target } from "../../controller/point.js";
import { Fence } from "../../controller/safety/fence.js";
import { Goal } from "../../controller/targets.js";
import { RobotError, shown } from "../../errors.js";
import { type Transform, toPose } from "../../geometry/transform.js";
import { distance } from "../../geometry/vector.js";
import type { Task } from "../../motion/spline.js";

/** The part's frame stands in as a user frame that no command can name. */
const PART_FRAME = -1;

export interface Beside {
  /** The part's frame, and the arm, at one moment. */
  readonly part: Transform;
  readonly here: Joints;
  readonly toolIndex: number;
  readonly tool: Transform;
  /** mm */
  readonly range: number;
}

function refuse(what: string, advice: string): never {
  throw new RobotError("INVALID_INPUT", `The arm is following a part, so ${what}. ${advice}, or leave the belt first.`);
}

function checkMoves(target: Target, toolIndex: number): void {
  if (isHere(target)) return;
  if (
    typeof target === "string" ||
    "preset" in target ||
    !target.coordinate ||
    target.joint ||
    target.user !== undefined
  ) {
    refuse(
      "it cannot go to a point that stands still, such as a taught one or one with joints or a user frame",
      "Give a coordinate in the part's frame or an offset from here",
    );
  }
  checkTool(target.tool, toolIndex);
}

function checkTool(given: number | undefined, toolIndex: number): void {
  if (given !== undefined && given !== toolIndex) refuse(`it cannot change to tool ${given}`, `Keep tool ${toolIndex}`);
}

/** The move as it would be if the belt stood still. The fence is left to the rehearsal, which knows that it does not. */
export function* planBeside(command: MoveCommand, context: MoveContext, beside: Beside): Task<MovePlan> {
  const { part, here, toolIndex, tool, range } = beside;
  if (command.type === "move" && command.motion !== "line") refuse(`it makes no ${command.motion} move`, "Use a line");
  if ("offset" in command && command.offset?.frame === "joint") refuse("it takes no joint offset", "Give one in mm");
  if (command.user !== undefined) refuse("its moves are in the part's frame", "Leave the user frame out");
  checkTool(command.tool, toolIndex);
  checkMoves(command.target, toolIndex);
  if ("via" in command) checkMoves(command.via, toolIndex);

  const fence = new Fence(() => context.model);
  fence.stored = () => ({ selfCollision: 0 });
  const frames = { user: { [PART_FRAME]: toPose(part) }, tool: { [toolIndex]: toPose(tool) } };
  const defaults = { ...context.defaults, user: PART_FRAME, tool: toolIndex };
  const scene = { ...context, cell: { ...context.cell, frames }, defaults, fence, here };
  const distanceOf = (goal: Goal): number => distance(goal.toolInBase().position, part.position);
  const furthest = Math.max(range, distanceOf(new Goal(scene, { preset: "here" }, {})));
  for (const point of "via" in command ? [command.target, command.via] : [command.target]) {
    const away = distanceOf(new Goal(scene, point, command));
    if (away > furthest)
      refuse(
        `it stays within ${range} mm of it, and this point is ${shown(away)} mm away`,
        "Give it in the part's frame",
      );
  }
  return yield* planMove(command, scene, here);
}
