/** The library's public surface. docs/library.md shows how to use it. */
/// <reference types="node" preserve="true" />
export { armOrientation, forward, inverse, POSTURES, type Posture, postureOf } from "./arm/kinematics.js";
export { type ArmModel, findModel, type Joints, MODELS } from "./arm/models.js";
export { remoteOptions } from "./comms/plc/options.js";
export { virtualOptions } from "./comms/virtual/options.js";
export type { Alarm, Cell, CellStore, NetworkRules, Settings } from "./controller/cell.js";
export { type Clock, VirtualClock, WallClock } from "./controller/clock.js";
export type { Caller, Command, CommandType, MoveResult, Result, Role } from "./controller/commands.js";
export { Controller, type ControllerOptions } from "./controller/controller.js";
export { ANALOGUE_BANKS, type Bank, type Driver, INPUT_BANKS, type Ports } from "./controller/driver.js";
export type { FullPoint, Point, TargetInput } from "./controller/point.js";
export { TABLE_SIZE, TABLES, type Table } from "./controller/registers.js";
export type { Link } from "./controller/remote.js";
export type { ControllerEvent, Mode, Status } from "./controller/status.js";
export { between, isEmpty, quoted, validated } from "./controller/validation.js";
export { probeConnection } from "./drivers/dobot/probe.js";
export { SimDriver } from "./drivers/sim/sim-driver.js";
export { ERROR_CODES, type ErrorCode, messageOf, RobotError, shownList, toRobotError } from "./errors.js";
export { compose, fromPose, invert, type Pose, type Transform, toPose } from "./geometry/transform.js";
export { compareCell, exportCell, importCell } from "./host/archive/index.js";
export {
  type ArchiveSummary,
  CELL_SECTIONS,
  type CellSection,
  type ImportOptions,
  MAX_ARCHIVE_BYTES,
} from "./host/archive/protocol.js";
export { ControllerHost, type HostOptions } from "./host/controller-host.js";
export type { Program, SimulationOptions } from "./host/program-protocol.js";
export type { ProgramThread } from "./host/program-thread.js";
export {
  checkProgram,
  exportProgram,
  importProgram,
  inspectProgram,
  type RunningProgram,
  runForPlc,
  type StartOptions,
  simulateProgram,
  startProgram,
} from "./host/programs.js";
export { type ArmOptions, checkArmOptions, createSimulation, type Simulation } from "./host/simulation.js";
export {
  type AxisLimits,
  type AxisState,
  changeVelocity,
  duration,
  follow,
  type Phase,
  planProfile,
} from "./motion/profile.js";
export { failureOf, type Place, type Problem, ProgramError, withPlace } from "./program/problem.js";
export { MAX_PROJECT_BYTES } from "./program/project/limits.js";
export { DIALECTS, type Dialect, type ProjectFiles } from "./program/project/project.js";
export { ProjectStore } from "./program/project/project-store.js";
export type {
  ContextAccess,
  DebugAnswer,
  DebugCommand,
  MotionLog,
  Outcome,
  ProgramEvent,
  Report,
  Summary,
} from "./program/protocol.js";
export { openCell } from "./store/cell-files.js";
export { portsFrom } from "./wire/ports.js";
