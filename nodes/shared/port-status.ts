import type { RobotNode } from "./robot-node.js";

export function showPort(robot: Pick<RobotNode<"di">, "show">, bank: string, value: number): void {
  if (["ai", "toolAi", "ao"].includes(bank)) robot.show("green", "", { text: `${value} V` });
  else robot.show(value ? "green" : "grey", value ? "on" : "low");
}
