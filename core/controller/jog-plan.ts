/** From a jog command to a checked path. A continuous jog is a move to wherever the arm would have to stop. */
import type { Joints } from "../arm/models.js";
import { checkJointLimits } from "../arm/workspace.js";
import { RobotError } from "../errors.js";
import { RADIANS_PER_DEGREE, scale, ZERO } from "../geometry/vector.js";
import { followCurve } from "../motion/leg.js";
import { jointMoveLimits, type MotionLimits, toolMoveLimits } from "../motion/limits.js";
import { jointPath, type Path, pathOf, toolAtStart } from "../motion/path.js";
import type { Task } from "../motion/spline.js";
import { line } from "../motion/tool-curve.js";
import type { Settings } from "./cell.js";
import type { CheckedCommand } from "./commands.js";
import { type MoveContext, type MovePlan, planMove } from "./move-plan.js";
import { fenceJog, SHORTEST_JOG } from "./safety/fenced-path.js";
import { Goal } from "./targets.js";

type JogCommand = CheckedCommand<"jog">;

const FULL_RATES = { speed: 100, accel: 100 };
/** Further than any arm can go in one direction. */
const ENDLESS_MM = 4000;
const ENDLESS_DEGREES = 720;
/** Near a singularity, a Cartesian jog may turn a joint this many times faster than a joint jog does. */
const JOINT_SPEED_ALLOWANCE = 3;

function jointJog(
  { axis: { axis, direction }, step }: JogCommand,
  { model, settings }: MoveContext,
  here: Joints,
): Path {
  const range = model.jointRange[axis];
  const target = here.with(axis, step === undefined ? direction * range : here[axis] + direction * step);
  checkJointLimits(model, target, "The jog");
  if (step === undefined && range - direction * here[axis] < SHORTEST_JOG) {
    throw new RobotError("JOINT_LIMIT", `J${axis + 1} is at the end of its range of ±${range}°. Jog it the other way.`);
  }
  return jointPath({ model, joints: here, limits: jointMoveLimits(settings.jog, FULL_RATES) }, target);
}

function cartesianLimits({ playback, jog }: Settings): MotionLimits {
  const velocity = jog.joint.velocity.map((speed, i) =>
    Math.min(speed * JOINT_SPEED_ALLOWANCE, playback.joint.velocity[i]),
  );
  return { ...jog, joint: { ...playback.joint, velocity } };
}

function* cartesianJog(command: JogCommand, { model, settings }: MoveContext, here: Joints, frames: Goal): Task<Path> {
  const limits = toolMoveLimits(cartesianLimits(settings), FULL_RATES);
  const tool = frames.toolFrame();
  const from = toolAtStart({ model, joints: here, tool, limits });

  const { axis, direction } = command.axis;
  const unit = scale((command.frame === "tool" ? from : frames.userFrame()).rotation[axis % 3], direction);
  const curve =
    axis < 9
      ? line(from, scale(unit, command.step ?? ENDLESS_MM), ZERO)
      : line(from, ZERO, scale(unit, (command.step ?? ENDLESS_DEGREES) * RADIANS_PER_DEGREE));
  const { cells, reached, end, obstacle } = yield* followCurve(model, here, tool, curve);
  if (obstacle && (command.step !== undefined || reached < SHORTEST_JOG)) throw obstacle;
  return pathOf(here, [{ leg: { length: reached, cells, end, limits, tool: { frame: tool, curve } }, join: "stop" }]);
}

export function* planJog(command: JogCommand, context: MoveContext, here: Joints): Task<MovePlan> {
  const frames = new Goal({ ...context, here }, { preset: "here" }, command);
  const free =
    command.axis.axis < 6 ? jointJog(command, context, here) : yield* cartesianJog(command, context, here, frames);
  const tool = frames.toolFrame();
  const rules = context.fence.rulesFor(tool);
  const path = yield* fenceJog(rules, free, here, command.step === undefined);
  return { path, rules, cp: 0, tool, point: frames.describe(path.end), triggers: [] };
}

/** An ordinary move under the limits of jogging. Its plan has no command, so a real arm gets it as it does a jog. */
export function* planJogTo(command: CheckedCommand<"jogTo">, context: MoveContext, here: Joints): Task<MovePlan> {
  const { target, motion, user, tool } = command;
  const { settings } = context;
  const playback = motion === "line" ? cartesianLimits(settings) : settings.jog;
  const plan = yield* planMove(
    { type: "move", target, motion, user, tool, ...FULL_RATES, cp: 0, answer: "finished" },
    { ...context, settings: { ...settings, playback } },
    here,
  );
  return { ...plan, command: undefined };
}
