import { motionBehaviour } from "../shared/motion-node.js";
import type { Behaviour, RobotNode } from "../shared/robot-node.js";

export function moveNode(robot: RobotNode<"move">): Behaviour {
  const { motion, offsetFrame } = robot.fields;
  return motionBehaviour(robot, async (inputs, common) => ({
    type: "move",
    motion: motion as never,
    ...common,
    offset: await inputs.readOffset(offsetFrame),
  }));
}
