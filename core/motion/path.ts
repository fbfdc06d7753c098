/** The guide's moves as legs, each checked along its whole length. */
import { forward, inverse, postureOf } from "../arm/kinematics.js";
import type { ArmModel, Joints } from "../arm/models.js";
import { singularityAt, solveJoints } from "../arm/workspace.js";
import { RobotError, shown } from "../errors.js";
import { turnBetween } from "../geometry/rotation.js";
import { compose, invert, type Transform } from "../geometry/transform.js";
import { addScaled, dot, subtract, type Vector, ZERO } from "../geometry/vector.js";
import { blendLegs, jointLeg, type Leg, toolLeg } from "./leg.js";
import type { PathLimits } from "./limits.js";
import type { Task } from "./spline.js";
import { arc, line, type SimpleCurve } from "./tool-curve.js";
import type { Join } from "./track.js";

/** Path length below which a move has nowhere to go. */
export const SHORTEST_LEG = 1e-5;
/** mm of rounding that do not count as being above ZLimit. */
const HEIGHT_TOLERANCE = 1e-6;

export interface Path {
  /** Empty if the arm is already there. The first leg's join is decided when the path is queued. */
  readonly legs: readonly { readonly leg: Leg; readonly join: Join }[];
  readonly end: Joints;
  /** How far a blend with a neighbouring move may reach into the first leg and the last. */
  readonly entryRoom: number;
  readonly exitRoom: number;
}

export interface PathStart {
  readonly model: ArmModel;
  readonly joints: Joints;
  readonly tool: Transform;
  readonly limits: PathLimits;
}

/** Jump heights in mm. `zLimit` is a Z coordinate of the user frame; the others count from the two ends. */
export interface Arch {
  readonly start: number;
  readonly end: number;
  readonly zLimit: number;
}

const roomOf = (leg: Leg): number => leg.tool?.curve.blendRoom ?? leg.length / 2;
const reachOf = (join: Join): number => (typeof join === "string" ? 0 : join.reach);

export function pathOf(start: Joints, legs: Path["legs"]): Path {
  if (legs.length === 0) return { legs, end: start, entryRoom: 0, exitRoom: 0 };
  const first = legs[0].leg;
  const last = legs[legs.length - 1];
  return {
    legs,
    end: last.leg.end,
    entryRoom: Math.min(roomOf(first), (first.length - reachOf(legs[1]?.join ?? "stop")) / 2),
    exitRoom: Math.min(roomOf(last.leg), (last.leg.length - reachOf(last.join)) / 2),
  };
}

export function toolAtStart({ model, joints, tool }: PathStart): Transform {
  return compose(forward(model, joints), tool);
}

function lineBetween(from: Transform, to: Transform): SimpleCurve {
  return line(from, subtract(to.position, from.position), turnBetween(from.rotation, to.rotation));
}

/** Names a fault of the target itself, before the walk along the path meets some symptom of it. */
function checkTarget({ model, joints, tool }: PathStart, target: Transform, subject: string): void {
  const flange = compose(target, invert(tool));
  const posture = postureOf(model, joints);
  const end = inverse(model, flange, posture, joints);
  const [singularAtStart, singular] = [singularityAt(model, joints), end && singularityAt(model, end)];
  if (!end) solveJoints(model, flange, { near: joints, subject });
  if (singularAtStart) {
    throw new RobotError("SINGULAR", `The move starts in ${singularAtStart}. Leave it with a joint move first.`);
  }
  if (singular)
    throw new RobotError("SINGULAR", `${subject} is in ${singular}. Choose another point, or use a joint move.`);
  if (!end) {
    throw new RobotError(
      "UNREACHABLE",
      `${subject} is out of reach in the arm's present posture {${posture.join(", ")}}. Change the posture with a go or joint move first.`,
    );
  }
}

export function jointPath({ model, joints, limits }: Omit<PathStart, "tool">, target: Joints): Path {
  const leg = jointLeg(model, joints, target, limits);
  return pathOf(joints, leg.length < SHORTEST_LEG ? [] : [{ leg, join: "stop" }]);
}

/** `subject` names the target in messages. */
export function* linePath(start: PathStart, target: Transform, subject: string): Task<Path> {
  const curve = lineBetween(toolAtStart(start), target);
  if (curve.length < SHORTEST_LEG) return pathOf(start.joints, []);
  checkTarget(start, target, subject);
  return pathOf(start.joints, [
    { leg: yield* toolLeg(start.model, start.joints, start.tool, curve, start.limits), join: "stop" },
  ]);
}

/** The tool turns evenly from its present orientation to the target's. */
export function* arcPath(start: PathStart, via: Vector, target: Transform, subject: string): Task<Path> {
  const from = toolAtStart(start);
  const curve = arc(from, via, target.position, {
    turn: turnBetween(from.rotation, target.rotation),
    fullCircle: false,
  });
  checkTarget(start, target, subject);
  return pathOf(start.joints, [
    { leg: yield* toolLeg(start.model, start.joints, start.tool, curve, start.limits), join: "stop" },
  ]);
}

/** The tool keeps its orientation. */
export function* circlePath(
  start: PathStart,
  via: Vector,
  opposite: Vector,
  laps: number,
  subject: string,
): Task<Path> {
  const from = toolAtStart(start);
  const curve = arc(from, via, opposite, { turn: ZERO, fullCircle: true });
  checkTarget(start, { ...from, position: opposite }, subject);
  const legs: Path["legs"][number][] = [];
  let leg: Leg | undefined;
  let repeats = false;
  for (let lap = 0; lap < laps; lap++) {
    // A lap that winds no joint up serves for all the rest.
    if (!leg || !repeats) {
      const lapStart: Joints = leg?.end ?? start.joints;
      leg = yield* toolLeg(start.model, lapStart, start.tool, curve, start.limits);
      repeats = leg.end.every((angle, i) => Math.abs(angle - lapStart[i]) < 1);
    }
    legs.push({ leg, join: lap === 0 ? "stop" : "smooth" });
  }
  return pathOf(start.joints, legs);
}

/** Up, across and down along Z of the user frame, with the corners rounded above the two straight parts. */
export function* jumpPath(
  start: PathStart,
  target: Transform,
  user: Transform,
  arch: Arch,
  subject: string,
): Task<Path> {
  const up = user.rotation[2];
  const from = toolAtStart(start);
  const [rise, descent] = [
    { point: from, straight: arch.start, what: "starts", option: "Start" },
    { point: target, straight: arch.end, what: "ends", option: "End" },
  ].map(({ point, straight, what, option }) => {
    const z = dot(subtract(point.position, user.position), up);
    if (z + straight > arch.zLimit + HEIGHT_TOLERANCE) {
      throw new RobotError(
        "ABOVE_Z_LIMIT",
        `The jump ${what} at Z ${shown(z)} and ${option} is ${shown(straight)}, which together are above ZLimit ${shown(arch.zLimit)}. ZLimit is a height in the user frame: raise it to ${shown(z + straight)} or more.`,
      );
    }
    const height = arch.zLimit - z;
    return { top: { ...point, position: addScaled(point.position, up, height) }, spare: height - straight };
  });
  checkTarget(start, target, subject);
  checkTarget(start, rise.top, `The top of the jump above its start (ZLimit ${shown(arch.zLimit)})`);
  checkTarget(start, descent.top, `The top of the jump above its target (ZLimit ${shown(arch.zLimit)})`);

  const across = lineBetween(rise.top, descent.top);
  const curves = [
    { curve: lineBetween(from, rise.top), rounding: 0 },
    { curve: across, rounding: rise.spare },
    { curve: lineBetween(descent.top, target), rounding: descent.spare },
  ].filter(({ curve }) => curve.length >= SHORTEST_LEG);

  const legs: Path["legs"][number][] = [];
  for (const { curve, rounding } of curves) {
    const before = legs.at(-1)?.leg;
    const leg = yield* toolLeg(start.model, before?.end ?? start.joints, start.tool, curve, start.limits);
    const blend = before && (yield* blendLegs(start.model, before, leg, Math.min(rounding, across.blendRoom)));
    legs.push({ leg, join: blend ?? "stop" });
  }
  return pathOf(start.joints, legs);
}
