/** The controller's own part of the Modbus tables. docs/remote-control.md lists it; PLC programs rely on every number. */
import { maskOf } from "../../controller/driver.js";
import type { Table } from "../../controller/registers.js";
import type { Mode, Status } from "../../controller/status.js";

const MODES: Readonly<Record<Mode, number>> = {
  offline: 0,
  off: 1,
  disabled: 2,
  idle: 3,
  running: 4,
  jogging: 5,
  dragging: 6,
  paused: 7,
  stopping: 8,
  alarm: 9,
};
const CONTROL_MODES = { teaching: 0, io: 1, modbus: 2 };
/** Numbered from 1. New ones go at the end. */
const ALARMS = [
  "EMERGENCY_STOP",
  "PROGRAM_FAILED",
  "ARM_ALARM",
  "LINK_LOST",
  "STREAM_FAULT",
  "MOVE_INCOMPLETE",
  "DAMAGED_FILE",
  "WORKER_DIED",
  "INTERNAL",
  "COLLISION",
  "WRONG_PAYLOAD",
  "PROTECTIVE_STOP",
  "HEARTBEAT_LOST",
  "ZONE_VIOLATION",
  "SOFT_LIMIT",
  "SELF_COLLISION",
  "GRIPPER_FAULT",
  "PART_DROPPED",
  "TRACKING_LOST",
];
const OTHER_ALARM = 999;

export interface Flags {
  readonly autoExit: boolean;
  readonly ready: boolean;
  readonly paused: boolean;
  readonly running: boolean;
  readonly alarm: boolean;
}

/** `ready` means that a start signal would be obeyed. */
export function flagsOf({ mode, control, program }: Status, isStarting: boolean): Flags {
  const paused = mode === "paused";
  const running = isStarting || mode === "running" || mode === "stopping";
  const isAtRest = mode === "idle" || mode === "disabled" || mode === "off";
  return {
    autoExit: control.exited !== undefined,
    ready: control.mode !== "teaching" && isAtRest && !program && !running,
    paused,
    running,
    alarm: mode === "alarm",
  };
}

/** Two registers each, the high word first. */
function floats(values: readonly number[]): number[] {
  const bytes = new DataView(new ArrayBuffer(4));
  return values.flatMap((value) => {
    bytes.setFloat32(0, value);
    return [bytes.getUint16(0), bytes.getUint16(2)];
  });
}

export function publish(
  tables: Readonly<Record<Table, Uint16Array>>,
  status: Status,
  flags: Flags,
  ticks: number,
): void {
  const { mode, control, alarms, speed, link, io, joint, pose } = status;
  const alarm = alarms.length === 0 ? 0 : ALARMS.indexOf(alarms[0].code) + 1 || OTHER_ALARM;
  const state = maskOf([status.powered, status.enabled, status.simulated, link?.stale ?? false].map(Number));
  const { discreteInputs, inputRegisters } = tables;
  discreteInputs.set([flags.autoExit, flags.ready, flags.paused, flags.running, flags.alarm].map(Number));
  inputRegisters.set([MODES[mode], alarm, CONTROL_MODES[control.mode], Math.round(speed), state, ticks % 65_536], 0);
  inputRegisters.set(
    [io.di.slice(0, 16), io.di.slice(16), io.do.slice(0, 16), io.do.slice(16), io.toolDi, io.toolDo].map(maskOf),
    10,
  );
  inputRegisters.set(floats(joint), 20);
  inputRegisters.set(floats(pose), 40);
  inputRegisters.set(floats([...io.ai, ...io.toolAi, ...io.ao]), 60);
}
