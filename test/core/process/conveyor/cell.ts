import { expect } from "vitest";
import { forward } from "../../../../core/arm/kinematics.js";
import { defaultPlayback } from "../../../../core/motion/limits.js";
import { CR5 } from "../../../support/lua.js";
import { differences, limitUse, recorded } from "../../../support/trace.js";

/** It runs along the base's Y, in front of the arm: a part's X is the base's Y + 900, and its Y is 500 - X. */
export const BELT = {
  frame: [500, -900, 200, 0, 0, 90],
  window: [500, 1350],
  speed: 200,
  partHeight: 40,
};
export const WAITING = { coordinate: [500, -300, 320, 180, 0, -90] };
export const toBelt = ([x, y, z]) => [y + 900, 500 - x, z - 200];

export const line = (target, rest = {}) => ({ type: "move", motion: "line", target, answer: "finished", ...rest });
export const by = (values, rest = {}) => line({ preset: "here" }, { offset: { frame: "user", values }, ...rest });
export const DOWN = by([0, 0, -50]);
export const FOLLOW = { type: "followPart" };
export const LEAVE = { type: "leaveConveyor" };
export const CLOSE = { type: "grip", action: "close", expectPart: true };
export const OPEN = { type: "grip", action: "open" };
export const refused = (code, text = "") => ({ code, message: expect.stringContaining(text) });

export async function beltCell(settings = {}, options = {}) {
  const events = [];
  const cell = recorded({ onEvent: (event) => event.type !== "status" && events.push(event), ...options });
  const { run, arm, controller } = cell;
  const cup = { kind: "suction", output: { index: 1 }, holdInput: { index: 2 }, seconds: 0.05 };
  await run({ type: "setGripper", gripper: cup }, line(WAITING));
  await run({ type: "setConveyor", conveyor: { ...BELT, ...settings } });
  // The speed of ordinary moves is not what these tests are about.
  cell.trace.splice(0, cell.trace.length, arm.joints, arm.joints, arm.joints);
  const truth = (name) => toBelt(arm.surroundings.parts.get(name).pose.position);
  const tool = () => toBelt(forward(CR5, arm.joints).position);
  return {
    ...cell,
    events,
    truth,
    tool,
    missed: () => events.filter(({ type }) => type === "partMissed").map(({ message }) => message),
    alarms: () => controller.status.alarms,
    read: async () => (await cell.send({ type: "readConveyor" })).conveyor,
    /** From the middle of the part's top to the tool, in the belt's axes. */
    gap: (name) => tool().map((value, i) => value - truth(name)[i] - (i === 2 ? 20 : 0)),
    /** Lays a part and queues it, as a perfect camera would. */
    async arrive(x = 400, y = 0, angle = 0) {
      const { part } = await cell.send({ type: "simulateBeltPart", x, y, angle });
      await cell.send({ type: "queueParts", parts: [{ x, y, angle }], age: 0 });
      return part;
    },
  };
}

/** The largest part of any joint's or the tool's limits that a trace uses, from its differences alone. */
export function worstUse(trace, ratio = 1) {
  const { joint, linear, rotation } = defaultPlayback(CR5);
  const scaled = (limits) => limits.map((limit) => limit * ratio);
  const uses = limitUse(trace, {
    velocity: scaled(joint.velocity),
    acceleration: scaled(joint.acceleration),
    jerk: joint.jerk,
  });
  const poses = trace.map((joints) => forward(CR5, joints));
  const positions = poses.map(({ position }) => position);
  // With the tool down, all of its turning is about the vertical.
  const yaws = trace.map((joints) => [joints[0] - joints[5]]);
  for (const [samples, limits] of [
    [positions, linear],
    [yaws, rotation],
  ]) {
    let rows = samples;
    for (const limit of [limits.velocity * ratio, limits.acceleration * ratio, limits.jerk]) {
      rows = differences(rows);
      uses.push(rows.reduce((most, row) => Math.max(most, Math.hypot(...row) / limit), 0));
    }
  }
  return Math.max(...uses);
}
