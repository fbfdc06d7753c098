/** Our blocks for moves, points, frames, force and safety. */
import { call, index, list, literal } from "../build.js";
import { optionText } from "../lua-commands.js";
import { IMPLIED_SYNC } from "../syncs.js";
import type { Expression, Motion, MoveOptions, Rate, Statement } from "../tree.js";
import type { Block } from "../workspace.js";
import {
  choice,
  filled,
  Incomplete,
  numberOf,
  oneOf,
  type Reader,
  type StatementReaders,
  type ValueReaders,
  wholeOf,
} from "./reader.js";

type Ranges = Readonly<Record<string, readonly [number, number]>>;

const MOTIONS: readonly Motion[] = ["go", "joint", "line"];
const RATES: readonly Rate[] = ["jointSpeed", "jointAccel", "linearSpeed", "linearAccel", "cp", "speedFactor"];
const POSE = "X Y Z RX RY RZ";
const JOINTS = "J1 J2 J3 J4 J5 J6";
const MOVE_OPTIONS: Ranges = {
  speed: [1, 100],
  accel: [1, 100],
  cp: [0, 100],
  user: [0, 9],
  tool: [0, 9],
  sync: [0, 1],
};

/** Reads the chain of option blocks in the socket OPTIONS. */
export function optionsOf(block: Block, reader: Reader, ranges: Ranges): Record<string, number> {
  const options: Record<string, number> = {};
  for (let link = reader.inner(block, "OPTIONS"); link; link = reader.inner(link, "OPTIONS")) {
    if (!link.type.endsWith("_option")) throw new Incomplete(`a block ${link.type} is among its options`);
    const [[lowest, highest], key] = [choice(link, "KEY", ranges), link.fields.KEY];
    const subject = `its option ${key}`;
    const value =
      highest < 10 ? wholeOf(link.fields.VALUE, subject, lowest, highest) : numberOf(link.fields.VALUE, subject);
    if (value < lowest || value > highest)
      throw new Incomplete(`${subject} is ${value}, but it must be from ${lowest} to ${highest}`);
    if ((options[key] ?? value) !== value) throw new Incomplete(`${subject} is given twice, with different values`);
    options[key] = value;
  }
  return options;
}

function moveOptions(block: Block, reader: Reader): MoveOptions {
  const { sync, ...options } = optionsOf(block, reader, MOVE_OPTIONS);
  return { ...options, ...(sync === 1 && { sync: true }) };
}

const axisOf = ({ fields }: Block): number => wholeOf(fields.AXIS, "its axis", 1, 6);
const frameOf = ({ fields }: Block, field: string): Expression =>
  literal(wholeOf(fields[field], `its frame ${field}`, 0, 9));
const perform = (name: string, ...args: Expression[]): Statement => ({ kind: "call", name, args });

function arc(block: Block, reader: Reader): Statement {
  const [via, target] = reader.values(block, "VIA TARGET");
  const turns = block.type === "robot_circle" && { turns: reader.value(block, "TURNS") };
  return { kind: "arc", via, target, ...turns, options: moveOptions(block, reader) };
}

/** What these blocks leave out has the values of the guide's examples. */
function forceMove(name: string, block: Block, reader: Reader, own: Readonly<Record<string, number>>): Statement {
  const [SpeedC, Force, MaxValue] = reader.values(block, "SPEED FORCE LIMIT");
  const [User, Tool] = [frameOf(block, "USER"), frameOf(block, "TOOL")];
  const Direction = choice(block, "DIRECTION", { forward: 0, reverse: 1 });
  const target = name === "Linear" ? [] : [reader.value(block, "TARGET")];
  return perform(name, ...target, ...optionText({ User, Tool, Direction, SpeedC, Force, ...own, MaxValue }));
}

export const MOTION_STATEMENTS: StatementReaders = {
  robot_move: (block, reader) => ({
    kind: "move",
    motion: oneOf(block, "MOTION", MOTIONS),
    target: reader.value(block, "TARGET"),
    options: moveOptions(block, reader),
  }),
  robot_move_by: (block, reader) => ({
    kind: "moveBy",
    motion: oneOf(block, "MOTION", ["go", "line"]),
    by: reader.values(block, "X Y Z"),
    options: moveOptions(block, reader),
  }),
  robot_turn_joints: (block, reader) => ({
    kind: "moveBy",
    motion: "joint",
    by: reader.values(block, JOINTS),
    options: moveOptions(block, reader),
  }),
  robot_jump(block, reader) {
    const [target, start, zLimit, end] = reader.values(block, "TARGET START ZLIMIT END");
    return { kind: "jump", target, start, zLimit, end, options: moveOptions(block, reader) };
  },
  robot_arc: arc,
  robot_circle: arc,
  robot_rate: (block, reader) => ({
    kind: "rate",
    rate: oneOf(block, "RATE", RATES),
    percent: reader.value(block, "PERCENT"),
  }),
  robot_set_frame: (block, reader) => [
    IMPLIED_SYNC,
    perform(
      choice(block, "KIND", { user: "SetUser", tool: "SetTool" }),
      frameOf(block, "INDEX"),
      list(reader.values(block, POSE)),
    ),
  ],
  robot_trajectory: (block, reader) =>
    perform("StartPath", literal(filled(block, "NAME")), {
      kind: "record",
      fields: { multi: reader.value(block, "FACTOR") },
    }),
  robot_force_zero: () => [IMPLIED_SYNC, perform("SixForceHome")],
  robot_force_press: (block, reader) => forceMove("Linear", block, reader, {}),
  robot_force_spiral: (block, reader) => forceMove("Spiral", block, reader, { Insertion: 3, Perturn: 0.7 }),
  robot_force_rotate: (block, reader) => forceMove("Rotation", block, reader, { RotationSpeed: 5, MaxTorque: 1 }),
  robot_collision: ({ fields }) => perform("SetCollisionLevel", literal(wholeOf(fields.LEVEL, "its level", 0, 5))),
  robot_skin: (block) => perform("EnableSafeSkin", literal(choice(block, "STATE", { ON: 1, OFF: 0 }))),
  robot_payload: (block, reader) =>
    perform("SetPayload", reader.value(block, "KG"), list(reader.values(block, "X Y Z"))),
};

export const MOTION_VALUES: ValueReaders = {
  robot_point(block, reader) {
    const name = filled(block, "NAME");
    if (!reader.points.has(name)) reader.points.set(name, block);
    return { kind: "point", name };
  },
  robot_here: () => ({ kind: "here" }),
  robot_offset: (block, reader) => ({
    kind: "offset",
    point: reader.value(block, "POINT"),
    by: reader.values(block, "X Y Z"),
  }),
  robot_coordinate: (block, reader) => ({
    kind: "coordinate",
    point: reader.value(block, "POINT"),
    axis: axisOf(block),
  }),
  robot_pose: (block, reader) => ({
    kind: "record",
    fields: {
      [reader.dialect === "v4" ? "pose" : "coordinate"]: list(reader.values(block, POSE)),
      user: frameOf(block, "USER"),
      tool: frameOf(block, "TOOL"),
    },
  }),
  robot_joints: (block, reader) => ({ kind: "record", fields: { joint: list(reader.values(block, JOINTS)) } }),
  robot_angle: (block) => index(index(call("GetAngle"), literal("joint")), literal(axisOf(block))),
  robot_force: (block) => index(call("GetForce"), literal(axisOf(block))),
};
