/** The table of signatures, sorted into the groups of the command palette. */
import texts from "lua-call-texts";
import { FORCE_SIGNATURES } from "../../../core/program/calls/force-signatures.js";
import { GRIPPER_SIGNATURES } from "../../../core/program/calls/gripper-signatures.js";
import { MODBUS_SIGNATURES } from "../../../core/program/calls/modbus-signatures.js";
import { PALLET_SIGNATURES } from "../../../core/program/calls/pallet-signatures.js";
import { SOCKET_SIGNATURES } from "../../../core/program/calls/socket-signatures.js";
import type { Dialect } from "../../../core/program/project/project.js";
import { language } from "../../text/texts.js";

const inTable = (table: object) => (name: string) => name in table;
const like = (pattern: RegExp) => (name: string) => pattern.test(name);

/** A call is in the first group that takes it. */
const GROUP_TESTS = {
  pallet: inTable(PALLET_SIGNATURES),
  gripper: inTable(GRIPPER_SIGNATURES),
  force: inTable(FORCE_SIGNATURES),
  sockets: inTable(SOCKET_SIGNATURES),
  modbus: inTable(MODBUS_SIGNATURES),
  moves: like(/^(Go|Mov|Arc\d?$|Circle|Jump|RelMov|RelJointMov|Sync$)|Path|Trace/),
  positions: like(/^(R[PJ]$|Rel|Check|GetPose|GetAngle)|Kin$/),
  ports: like(/D[IO]|A[IO]|[A-Z](n|ut)put/),
  rates: like(/^(Speed|Acc|Vel|CP$|Arch|LimZ)|User|Tool|Collision|Distance|Skin|Avoid|Payload/),
  control: () => true,
};

export type CallGroup = keyof typeof GROUP_TESTS;

export function groupOf(name: string): CallGroup {
  return (Object.keys(GROUP_TESTS) as CallGroup[]).find((group) => GROUP_TESTS[group](name)) as CallGroup;
}

/** A dotted name, such as `flow.get`, exists only in a node of a flow. */
export const isOffered = (name: string): boolean => !name.includes(".");

export const describeCall = (name: string): string => texts[language.value][name] ?? "";

/** Both firmwares' calls run here, but an export runs on only one. Most descriptions end in the firmware that has it. */
export const suits = (name: string, dialect: Dialect): boolean => {
  const firmware = /^Mov[JL]/.test(name) ? "V4" : /\((V\d)\)/.exec(texts["en-US"][name] ?? "")?.[1];
  return firmware === undefined || firmware.toLowerCase() === dialect;
};
