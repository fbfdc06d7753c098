import { forward } from "../../arm/kinematics.js";
import type { ArmModel } from "../../arm/models.js";
import type { View } from "../../controller/contracts/view.js";
import type { Stretch } from "../../controller/mover.js";
import { compose } from "../../geometry/transform.js";
import type { Vector } from "../../geometry/vector.js";
import { cellAt, type Task } from "../../motion/spline.js";
import { coarse, mapInPieces } from "./section.js";

/** Of path length, which is about mm. */
const SPACING = 8;
/** Keeps a small blend or circle round. */
const FEWEST_STEPS = 4;
/** What lies beyond is drawn once the arm has come nearer. */
export const MOST_PATH_POINTS = 1000;

export function* tracePath(model: ArmModel, stretches: Iterable<Stretch>): Task<View["path"]> {
  const lines: Vector[][] = [];
  let room = MOST_PATH_POINTS;
  let lastTool = "";
  for (const { cells, from, to, tool } of stretches) {
    const steps = Math.max(FEWEST_STEPS, Math.ceil((to - from) / SPACING));
    const points = yield* mapInPieces(Math.min(steps + 1, room), (i) => {
      const along = from + ((to - from) * i) / steps;
      return coarse(compose(forward(model, cellAt(cells, along).joints(along)), tool).position);
    });
    if (tool.position.join() === lastTool) lines[lines.length - 1].push(...points.slice(1));
    else lines.push(points);
    lastTool = tool.position.join();
    room -= points.length;
    if (room <= 0) break;
    yield;
  }
  return lines;
}
