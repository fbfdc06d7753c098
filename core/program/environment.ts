/** The globals that a program finds when it starts. */
import type { Cell } from "../controller/cell.js";
import type { CallContext, Calls } from "./calls/context.js";
import { controlCalls } from "./calls/control.js";
import { forceCalls } from "./calls/force.js";
import { gripperCalls } from "./calls/gripper.js";
import { modbusCalls } from "./calls/modbus.js";
import { moveCalls } from "./calls/moves.js";
import { palletCalls } from "./calls/pallet.js";
import { toLuaPoint } from "./calls/points.js";
import { portCalls } from "./calls/ports.js";
import { positionCalls } from "./calls/positions.js";
import { settingCalls } from "./calls/settings.js";
import { watchedForSlips } from "./calls/slips.js";
import { socketCalls } from "./calls/sockets.js";
import { trajectoryCalls } from "./calls/trajectory.js";
import { globalNames } from "./lua/chunks.js";
import type { Machine } from "./lua/machine.js";
import type { Project } from "./project/project.js";

export function defineAll(context: CallContext, calls: Calls): void {
  for (const [name, builtin] of Object.entries(calls))
    context.machine.define(name, watchedForSlips(context, name, builtin));
}

/** Both dialects' calls exist in either, and a program may use any of the names for something of its own. */
export function defineDobotCalls(context: CallContext, variables: Cell["variables"]): void {
  const { machine } = context;
  const kept = new Map(variables.map(({ name, value }) => [name, value]));
  defineAll(context, {
    ...moveCalls(context),
    ...positionCalls(context),
    ...settingCalls(context),
    ...portCalls(context),
    ...socketCalls(context),
    ...modbusCalls(context),
    ...forceCalls(context),
    ...gripperCalls(context),
    ...palletCalls(context),
    ...trajectoryCalls(context),
    ...controlCalls(context, kept),
  });
  machine.setGlobal("ON", 1);
  machine.setGlobal("OFF", 0);
}

/** A project with points of its own never sees the cell's, so that a missing P5 cannot become another job's P5. */
export function defineData(
  machine: Machine,
  { points, dialect }: Project,
  cell: Pick<Cell, "points" | "variables">,
): void {
  const builtIn = new Set(globalNames(machine.root));
  const define = (name: string, value: unknown): void => {
    if (!builtIn.has(name)) machine.setGlobal(name, value);
  };
  for (const { name, value } of cell.variables) define(name, value);
  for (const point of points.length > 0 ? points : cell.points) {
    define(point.name, { ...toLuaPoint(point, dialect), name: dialect === "v4" ? point.name : undefined });
  }
}
