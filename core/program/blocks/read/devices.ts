/** Our blocks for ports, grippers, sockets, Modbus and pallets. */
import { binary, call, index, lengthOf, literal, variable } from "../build.js";
import { IMPLIED_SYNC } from "../syncs.js";
import type { Expression, InputBank, Register, RegisterTable, Statement } from "../tree.js";
import { type Block, mapValues } from "../workspace.js";
import { optionsOf } from "./motion.js";
import {
  choice,
  decimalIn,
  filled,
  Incomplete,
  oneOf,
  type Reader,
  type StatementReaders,
  type ValueReaders,
  wholeOf,
} from "./reader.js";

const LEVELS = { ON: 1, OFF: 0 };
const INPUT_BANKS: readonly InputBank[] = ["di", "toolDi", "ai", "toolAi", "do"];
const MOST_GRID_POINTS = 10_000;
const PERCENT = [1, 100] as const;
const PALLET_OPTIONS = {
  SpeedAB: PERCENT,
  SpeedBC: PERCENT,
  AccAB: PERCENT,
  AccBC: PERCENT,
  CP: [0, 100],
  sync: [0, 1],
} as const;

const isQueued = (block: Block): boolean => choice(block, "WHEN", { queued: true, now: false }, "queued");
const whenDue = (block: Block, statement: Statement): Statement[] =>
  isQueued(block) ? [IMPLIED_SYNC, statement] : [statement];

const socketOf = (block: Block, reader: Reader): string => reader.handle("socket", filled(block, "NAME"));
const palletOf = (block: Block, reader: Reader): string => reader.handle("pallet", filled(block, "NAME"));
/** These two are named as in Dobot's Lua, for raw Lua that uses them. */
const gridOf = (block: Block, reader: Reader): string => reader.handle("grid", `points_${filled(block, "NAME")}`);
function resultOf(block: Block, reader: Reader): string {
  const name = filled(block, "NAME");
  return reader.handle("result", /^socket\d+$/.test(name) ? name.replace("socket", "resultCreate") : `${name}_result`);
}

function registerOf(block: Block, reader: Reader, tables: readonly RegisterTable[]): Register {
  const name = block.fields.NAME?.trim();
  const table = oneOf(block, "TABLE", tables);
  const hasType = (table === "holding" || table === "inputRegisters") && (block.fields.TYPE ?? "U16") !== "U16";
  return {
    ...(name && { connection: reader.handle("connection", name) }),
    table,
    address: reader.value(block, "ADDRESS"),
    ...(hasType && { type: oneOf(block, "TYPE", ["U32", "F32", "F64"] as const) }),
  };
}

function readGrid(block: Block, reader: Reader): Statement {
  const corners = reader.value(block, "CORNERS");
  if (corners.kind !== "list" || ![2, 4, 8].includes(corners.items.length))
    throw new Incomplete("its corners must be a list of 2, 4 or 8 points");
  const counts = ["X", "Y", "Z"].map((axis) =>
    wholeOf(block.fields[axis], `its count along ${axis}`, 1, MOST_GRID_POINTS),
  );
  const unused = counts.splice(Math.log2(corners.items.length));
  if (unused.some((count) => count > 1))
    throw new Incomplete(`its counts need more than ${corners.items.length} corners`);
  if (counts.reduce((a, b) => a * b) > MOST_GRID_POINTS)
    throw new Incomplete(`it has more than ${MOST_GRID_POINTS} points`);
  return { kind: "grid", into: gridOf(block, reader), corners: corners.items, counts };
}

function readPalletMove(block: Block, reader: Reader): Statement[] {
  const move = {
    kind: "palletMove",
    pallet: palletOf(block, reader),
    way: oneOf(block, "WAY", ["in", "out"]),
  } as const;
  const given = reader.inner(block, "OPTIONS");
  if (!given) return [move];
  if (given.type !== "robot_pallet_option") return [{ ...move, options: reader.value(block, "OPTIONS") }];
  const { sync, ...rates } = optionsOf(block, reader, PALLET_OPTIONS);
  return [{ ...move, options: { kind: "record", fields: mapValues(rates, literal) } }, ...(sync ? [IMPLIED_SYNC] : [])];
}

const input = (block: Block, reader: Reader): Expression => ({
  kind: "input",
  bank: oneOf(block, "BANK", INPUT_BANKS),
  index: reader.value(block, "INDEX"),
});

export const DEVICE_STATEMENTS: StatementReaders = {
  robot_output: (block, reader) => ({
    kind: "output",
    bank: oneOf(block, "BANK", ["do", "toolDo", "ao"]),
    index: reader.value(block, "INDEX"),
    value: reader.value(block, "VALUE"),
    queued: isQueued(block),
  }),
  robot_gripper: (block) => ({
    kind: "call",
    name: choice(block, "ACTION", { init: "DhInit", open: "DhOpen", close: "DhClose" }),
    args: [],
  }),
  robot_gripper_set: (block, reader) => ({
    kind: "call",
    name: choice(block, "WHAT", { position: "DhSetPosition", force: "DhSetForce" }),
    args: [reader.value(block, "PERCENT")],
  }),
  robot_socket_open: (block, reader) => ({
    kind: "socketOpen",
    socket: socketOf(block, reader),
    result: resultOf(block, reader),
    server: choice(block, "ROLE", { server: true, client: false }),
    host: filled(block, "HOST"),
    port: reader.value(block, "PORT"),
  }),
  robot_socket_send: (block, reader) =>
    whenDue(block, { kind: "socketSend", socket: socketOf(block, reader), data: reader.value(block, "DATA") }),
  robot_socket_read: (block, reader) => ({
    kind: "socketRead",
    socket: socketOf(block, reader),
    into: reader.variable(block),
    as: oneOf(block, "AS", ["string", "bytes"]),
    seconds: reader.value(block, "SECONDS"),
  }),
  robot_socket_close: (block, reader) => ({ kind: "socketClose", socket: socketOf(block, reader) }),
  robot_modbus_open: (block, reader) => ({
    kind: "modbusOpen",
    connection: reader.handle("connection", filled(block, "NAME")),
    host: filled(block, "HOST"),
    port: reader.value(block, "PORT"),
    unit: wholeOf(block.fields.UNIT, "its slave id", 0, 255),
  }),
  robot_modbus_write: (block, reader) =>
    whenDue(block, {
      kind: "modbusWrite",
      ...registerOf(block, reader, ["coils", "holding"]),
      value: reader.value(block, "VALUE"),
    }),
  robot_grid: readGrid,
  robot_pallet_open(block, reader) {
    const which = filled(block, "WHICH");
    return {
      kind: "palletOpen",
      pallet: palletOf(block, reader),
      which: decimalIn(which) ?? which,
      unstack: choice(block, "JOB", { stack: false, unstack: true }),
      ...((block.fields.USER ?? "own") !== "own" && { user: wholeOf(block.fields.USER, "its user frame", 0, 9) }),
    };
  },
  robot_pallet_reset: (block, reader) => ({ kind: "palletReset", pallet: palletOf(block, reader) }),
  robot_pallet_move: readPalletMove,
};

export const DEVICE_VALUES: ValueReaders = {
  robot_level: (block) => literal(choice(block, "STATE", LEVELS)),
  robot_input: input,
  robot_input_is: (block, reader) => binary(input(block, reader), "==", literal(choice(block, "STATE", LEVELS))),
  robot_gripper_is: (block) =>
    binary(call("DhGetStatus"), "==", literal(choice(block, "STATE", { moving: 0, empty: 1, holding: 2, dropped: 3 }))),
  robot_socket_result: (block, reader) => variable(resultOf(block, reader)),
  robot_modbus_read: (block, reader) => ({
    kind: "register",
    ...registerOf(block, reader, ["coils", "inputs", "holding", "inputRegisters"]),
  }),
  robot_grid_size: (block, reader) => lengthOf(variable(gridOf(block, reader))),
  robot_grid_point: (block, reader) => index(variable(gridOf(block, reader)), reader.value(block, "INDEX")),
  robot_pallet_done: (block, reader) => ({ kind: "palletDone", pallet: palletOf(block, reader) }),
};
