/** Holds a whole curve to the joint ranges and the zones. */
import { limitPassedAt } from "../../arm/workspace.js";
import { Stance } from "../../controller/safety/parts.js";
import type { Boundary, Rules } from "../../controller/safety/rules.js";
import { firstObstruction, slowStretches } from "../../controller/safety/sweep.js";
import { RobotError, shownList } from "../../errors.js";
import { Cell, type Knot, type Task } from "../../motion/spline.js";
import { HEAVY } from "./chores.js";
import type { Curve } from "./curve.js";
import { jointsAt } from "./recording.js";

/** Cells are large, so only this many exist at a time. */
const SEGMENTS_AT_ONCE = 24;
/** The speed varies within a segment, and the sweep takes its mean. */
const SLOW_AIM = 0.95;
const NO_TOOL_RATES = [0, 0, 0, 0, 0, 0];
const ADVICE = "Trim that part off, or teach it again.";

function knotAt(curve: Curve, along: number): Knot {
  const [slope, bend] = [1, 2].map((order) => curve.at(along, order).concat(NO_TOOL_RATES));
  return { joints: curve.at(along), slope, bend };
}

/** Throws if the curve crosses a boundary. Returns the segments per second that slow zones allow in each segment. */
export function* fenceCurve(rules: Rules, curve: Curve, momentAt: (along: number) => string): Task<Float64Array> {
  const { model } = rules;
  const refusal = ({ code, breach }: Boundary, along: number): RobotError => {
    const { a: place } = new Stance(model, curve.at(along)).place(rules.toolPoint);
    return new RobotError(
      code,
      `${momentAt(along)}, at ${shownList(place)} in the base frame, it takes ${breach}. ${ADVICE}`,
    );
  };
  const start = new Stance(model, curve.at(0));
  const crossed = rules.boundaries.find((boundary) => boundary.gapAt(start) < 0);
  if (crossed) throw refusal(crossed, 0);

  const topRates = new Float64Array(curve.segments);
  for (let first = 0; first < curve.segments; first += SEGMENTS_AT_ONCE) {
    const length = Math.min(SEGMENTS_AT_ONCE, curve.segments - first);
    const cells: Cell[] = [];
    let from = knotAt(curve, first);
    for (let i = 0; i < length; i++) {
      const to = knotAt(curve, first + i + 1);
      // A cubic stays between its ends and the two points that their slopes lead to.
      const inner = [1, 2].map((k) => jointsAt({ joints: curve.points }, first + i + k));
      const hull = [1, 2].map((k) => inner[0].map((angle, joint) => angle + ((inner[1][joint] - angle) * k) / 3));
      for (const joints of [from.joints, ...hull, to.joints]) {
        const passed = limitPassedAt(model, joints);
        if (passed) throw new RobotError("JOINT_LIMIT", `${momentAt(first + i)} it needs ${passed}. ${ADVICE}`);
      }
      cells.push(new Cell(i, 1, from, to));
      from = to;
      if (i % HEAVY === 0) yield;
    }
    const obstruction = yield* firstObstruction(rules, { cells, length });
    if (obstruction) throw refusal(obstruction.boundary, first + obstruction.reached);
    topRates.fill(Number.POSITIVE_INFINITY, first, first + length);
    for (const stretch of yield* slowStretches(rules, { cells, length })) {
      for (let i = first + Math.floor(stretch.from); i < first + stretch.to; i++)
        topRates[i] = Math.min(topRates[i], SLOW_AIM * stretch.topSpeed);
    }
  }
  return topRates;
}
