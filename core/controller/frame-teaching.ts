/** From a `calibrateFrame` command to a frame. */
import { forward } from "../arm/kinematics.js";
import { RobotError, shown } from "../errors.js";
import { type FrameFit, frameByArea, frameByLine, toolFrame } from "../geometry/frame-calibration.js";
import { compose, invert, type Pose, type Transform } from "../geometry/transform.js";
import type { CheckedCommand } from "./commands.js";
import type { Target } from "./point.js";
import { Goal, type Scene, tidyPose } from "./targets.js";

export interface TaughtFrame {
  readonly kind: "user" | "tool";
  readonly pose: Pose;
  /** mm: the furthest that a point is from where the frame has it. */
  readonly residual: number;
  /** mm: how far each is. */
  readonly misses: readonly number[];
}

const FEWEST_POINTS = { point: 1, line: 2, area: 3, tool: 3 };

/** A taught point's joints still tell where the arm was after its frames have been changed. Its coordinate does not. */
export function placeOf(scene: Scene, target: Target, part: "flange" | "tool"): Transform {
  const goal = new Goal(scene, target, {}, "The point");
  if (typeof target !== "string")
    return part === "tool" ? goal.toolInBase() : compose(goal.toolInBase(), invert(goal.toolFrame()));
  const flange = forward(scene.model, goal.ownJoints());
  return part === "tool" ? compose(flange, goal.toolFrame()) : flange;
}

function fitFrame({ method, points, axes }: CheckedCommand<"calibrateFrame">, scene: Scene): FrameFit {
  if (method === "tool") {
    const flangeOf = (target: Target): Transform => placeOf(scene, target, "flange");
    return toolFrame(points.map(flangeOf), axes?.map(flangeOf));
  }
  if (axes) throw new RobotError("INVALID_INPUT", "Only the tool method takes axes. Leave them out.");
  const places = points.map((target) => placeOf(scene, target, "tool"));
  if (method === "point") return { frame: places[0], misses: [0] };
  return method === "line" ? frameByLine(places) : frameByArea(places);
}

export function teachFrame(command: CheckedCommand<"calibrateFrame">, scene: Scene): TaughtFrame {
  const { method, points, tolerance } = command;
  if (points.length < FEWEST_POINTS[method] || (method === "point" && points.length > 1)) {
    const needed = method === "point" ? "one point" : `${FEWEST_POINTS[method]} points or more`;
    throw new RobotError("INVALID_INPUT", `The ${method} method takes ${needed}, but got ${points.length}.`);
  }
  const { frame, misses } = fitFrame(command, scene);
  const residual = Math.max(...misses);
  if (residual > tolerance) {
    const worst = misses.indexOf(residual);
    const name = typeof points[worst] === "string" ? ` ("${points[worst]}")` : "";
    throw new RobotError(
      "DEGENERATE_POINTS",
      `The points disagree by more than the tolerance of ${tolerance} mm. Point ${worst + 1}${name} is furthest off, by ${shown(residual)} mm: teach it again first.`,
    );
  }
  const tidy = (mm: number): number => Number(mm.toFixed(6));
  return {
    kind: method === "tool" ? "tool" : "user",
    pose: tidyPose(frame),
    residual: tidy(residual),
    misses: misses.map(tidy),
  };
}
