/** Playback of drag-taught trajectories. */
import { trajectoryName } from "../../controller/contracts/trajectory.js";
import { frameIndex } from "../../controller/point.js";
import { between, level, validated } from "../../controller/validation.js";
import { RobotError, toRobotError } from "../../errors.js";
import type { Call } from "../lua/machine.js";
import { type CallContext, type Calls, waiting } from "./context.js";
import { Options } from "./options.js";
import { toLuaPoint } from "./points.js";

/** mm, which is the least that playback takes. */
const NO_SMOOTHING = 0.1;

/** A file in the project's folder comes before the cell's recording of that name. */
function sourceOf({ trajectories }: CallContext, { args }: Call): { name: string; csv?: Uint8Array } {
  const name = validated(trajectoryName, args[0], "The trajectory's name");
  return { name, csv: trajectories?.get(`${name.toLowerCase()}.csv`) };
}

/** V3 has `const, cart`. The path is the same in joints and in poses, so `cart` has nothing to choose. */
function v3Fields({ args: [, constant, cart] }: Call): object {
  if (cart !== undefined) validated(level, cart, "cart");
  return { constant: validated(level, constant, "const") };
}

function v4Fields(context: CallContext, call: Call): object {
  const options = new Options(context, call, call.args[1], ["multi", "isConst", "sample", "freq", "user", "tool"]);
  const [constant, multi] = [options.read("isConst", level), options.read("multi", between(0.25, 4))];
  const [sample, freq] = [options.read("sample", between(8, 1000)), options.read("freq", between(0.001, 1))];
  if (constant && (multi ?? 1) !== 1)
    context.warn(call.place, "UNKNOWN_OPTION", "multi has no effect with isConst = 1.");
  return {
    constant,
    speed: constant ? undefined : multi,
    period: sample && sample / 1000,
    tolerance: freq && Math.max(1 - freq, NO_SMOOTHING),
    user: options.read("user", frameIndex),
    tool: options.read("tool", frameIndex),
  };
}

export function trajectoryCalls(context: CallContext): Calls {
  const { robot } = context;
  return {
    StartPath: waiting(async (call) => {
      if (!call.thread.mayMove)
        throw new RobotError("WRONG_THREAD", "Only the main thread may call StartPath. Set a flag for it instead.");
      const isV3 = ["number", "boolean"].includes(typeof call.args[1]);
      const fields = { ...sourceOf(context, call), ...(isV3 ? v3Fields(call) : v4Fields(context, call)) };
      context.moves(call);
      await robot
        .enqueue({ type: "playTrajectory", ...fields }, call.place)
        .catch((error: unknown) => context.refuseMove(call, toRobotError(error)));
    }),
    GetPathStartPose: waiting(async (call) => {
      const { point } = await robot.execute({ type: "trajectoryStart", ...sourceOf(context, call) }, call.place);
      return [toLuaPoint(point, context.dialect)];
    }),
  };
}
