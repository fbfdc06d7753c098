import { oneOf } from "../shared/inputs.js";
import { motionBehaviour } from "../shared/motion-node.js";
import type { Behaviour, RobotNode } from "../shared/robot-node.js";

export function arcNode(robot: RobotNode<"arc">): Behaviour {
  return motionBehaviour(robot, async (inputs, common) => {
    const type = oneOf("shape", robot.fields.shape, ["arc", "circle"]);
    return { type, ...common, ...(await (type === "circle" ? inputs.readAll("via", "count") : inputs.readAll("via"))) };
  });
}
