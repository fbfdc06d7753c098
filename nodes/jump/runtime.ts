import { motionBehaviour } from "../shared/motion-node.js";
import type { Behaviour, RobotNode } from "../shared/robot-node.js";

export function jumpNode(robot: RobotNode<"jump">): Behaviour {
  return motionBehaviour(robot, async (inputs, common) => ({
    type: "jump",
    ...common,
    ...(await inputs.readAll("arch", "start", "zLimit", "end")),
    offset: await inputs.readOffset(robot.fields.offsetFrame),
  }));
}
