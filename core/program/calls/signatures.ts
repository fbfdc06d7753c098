/** The parameters of every call, for the editor's completion. It is plain data, so that a browser can load it. */
import { FORCE_SIGNATURES } from "./force-signatures.js";
import { GRIPPER_SIGNATURES } from "./gripper-signatures.js";
import { MODBUS_SIGNATURES } from "./modbus-signatures.js";
import { PALLET_SIGNATURES } from "./pallet-signatures.js";
import { SOCKET_SIGNATURES } from "./socket-signatures.js";

const each = (names: string, parameters: string): Record<string, string> =>
  Object.fromEntries(names.split(" ").map((name) => [name, parameters]));

const V3_JOINT = '"User=0 Tool=0 CP=0 Speed=100 Accel=100 SYNC=0"';
const V3_LINE = '"User=0 Tool=0 CP=0 SpeedS=100 AccelS=100 SYNC=0"';
const V4_JOINT = "{user=0, tool=0, v=100, a=100, cp=0, stopcond=…}";
const V4_LINE = "{user=0, tool=0, v=100, a=100, cp=0, speed=mm/s, r=mm, stopcond=…}";

/** Parameters are separated by semicolons, and one that may be left out ends in a question mark. */
export const SIGNATURES: Readonly<Record<string, string>> = {
  ...each("Go MoveJ CheckGo", `point; ${V3_JOINT}?`),
  ...each("Move CheckMove", `point; ${V3_LINE}?`),
  Arc3: `via; point; ${V3_LINE}?`,
  Circle3: `via; point; count; ${V3_LINE}?`,
  Jump: 'point; "Start=mm ZLimit=mm End=mm Arch=0 User=0 Tool=0 SpeedS=100 AccelS=100 SYNC=0"?',
  GoR: `{x, y, z}; ${V3_JOINT}?`,
  MoveR: `{x, y, z}; ${V3_LINE}?`,
  MoveJR: `{j1, j2, j3, j4, j5, j6}; ${V3_JOINT}?`,

  ...each("MovJ CheckMovJ", `point; ${V4_JOINT}?`),
  ...each("MovL CheckMovL", `point; ${V4_LINE}?`),
  Arc: `via; point; ${V4_LINE}?`,
  Circle: `via; point; count; ${V4_LINE}?`,
  MovJIO: `point; {{mode, distance, index, status}}; ${V4_JOINT}?`,
  MovLIO: `point; {{mode, distance, index, status}}; ${V4_LINE}?`,
  ...each("RelMovJUser RelMovJTool", `{x, y, z, rx, ry, rz}; ${V4_JOINT}?`),
  ...each("RelMovLUser RelMovLTool", `{x, y, z, rx, ry, rz}; ${V4_LINE}?`),
  RelJointMovJ: `{j1, j2, j3, j4, j5, j6}; ${V4_JOINT}?`,

  RP: "point; {x, y, z}",
  ...each("RelPointUser RelPointTool", "point; {x, y, z, rx, ry, rz}"),
  ...each("RJ RelJoint", "point; {j1, j2, j3, j4, j5, j6}"),
  GetPose: "user?; tool?",
  PositiveKin: "point; {user=0, tool=0}?",
  InverseKin: "point; {user=0, tool=0, useJointNear=true, jointNear=point}?",

  ...each("Speed Accel SpeedS AccelS VelJ AccJ VelL AccL CP SpeedFactor", "percent"),
  ...each("Arch User Tool ToolDI AI ToolAI GetDO GetToolDO GetAO", "index"),
  ...each("LimZ SetBackDistance", "mm"),
  ...each("SetUser SetTool", "index; {x, y, z, rx, ry, rz}; lasting?"),
  ...each("CalcUser CalcTool", "index; direction; {x, y, z, rx, ry, rz}"),
  SetCollisionLevel: "level",
  ...each("EnableSafeSkin SetObstacleAvoid", "status"),
  SetSafeSkin: "status or part; level?",
  SetPayload: "kg; {x, y, z}?",

  DI: "index?",
  ...each("DIGroup GetDOGroup", "index; …?"),
  ...each("DO DOExecute DOInstant ToolDO ToolDOExecute", "index; status; pulseMs?"),
  DOGroup: "{index, status}; …?",
  ...each("AO AOExecute", "index; volts"),
  ...each("GetInputBool GetInputInt GetInputFloat GetOutputBool GetOutputInt GetOutputFloat", "address"),
  ...each("SetOutputBool SetOutputInt SetOutputFloat", "address; value"),

  ...each("print Print Log", "value; …?"),
  ...each("GetAngle Sync Pause Halt Systime ResetElapsedTime ElapsedTime", ""),
  Sleep: "ms",
  Wait: "ms or condition; timeoutMs?",
  Popup: "text; title?; type?",
  ...each("GetGlobalVariable GetVal flow.get global.get", "name"),
  ...each("SetGlobalVariable SetVal flow.set global.set", "name; value"),
  StartPath: "name; {multi=1, isConst=0, sample=50, freq=0.2, user=0, tool=0} or const?; cart?",
  GetPathStartPose: "name",
  ...SOCKET_SIGNATURES,
  ...MODBUS_SIGNATURES,
  ...FORCE_SIGNATURES,
  ...GRIPPER_SIGNATURES,
  ...PALLET_SIGNATURES,
  "node.send": "{payload = value}",
};
