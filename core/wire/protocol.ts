/** What both ends of Dobot's TCP protocol agree on. Sources: the V3 guide of 2025-05-08, and that of V4.6.5. */
export const GENERATIONS = ["v3", "v4"] as const;
export type Generation = (typeof GENERATIONS)[number];

/** V4 takes motion on the command port. */
export const STANDARD_PORTS = { command: 29999, motion: 30003, status: 30004, status200ms: 30005, statusSlow: 30006 };
export type PortNumbers = typeof STANDARD_PORTS;

/** These come in place of a reply, and without its closing semicolon. */
export const OCCUPIED_TEXT = "Connection refused, IP:Port has been occupied";
export const NOT_TCP_TEXT = "Control Mode Is Not Tcp";

/** V3 has only `failed` for every error of state. */
export const ERROR_IDS = {
  failed: -1,
  alarm: -2,
  emergencyStop: -3,
  poweredOff: -4,
  scriptRunning: -5,
  jogAxis: -6,
  scriptPaused: -7,
  licence: -8,
  noSuchCommand: -10000,
  argumentCount: -20000,
  /** These four count down by the position of the argument. */
  argumentType: -30000,
  argumentRange: -40000,
  optionType: -50000,
  optionRange: -60000,
} as const;

const COMMON_MODES = {
  starting: 1,
  brakeReleased: 2,
  poweredOff: 3,
  disabled: 4,
  idle: 5,
  drag: 6,
  running: 7,
  alarm: 9,
  paused: 10,
};

/** 8 and 11 differ between the generations. */
export const ROBOT_MODES = {
  v3: { ...COMMON_MODES, recording: 8, jogging: 11 },
  v4: { ...COMMON_MODES, jogging: 8, collision: 11 },
} as const;

/** By our model's name: the plain arm first, then the variants that have its geometry. */
export const ROBOT_TYPES: Readonly<Record<string, readonly number[]>> = {
  CR3: [3, 113, 203],
  CR5: [5, 115, 116, 205],
  CR7: [7, 117, 207],
  CR10: [10, 120, 121, 210],
  CR12: [12, 122, 212],
  CR16: [16, 126, 216],
  CR20: [130, 127, 220],
  Nova2: [101, 160],
  Nova5: [103, 161],
};

/** The ids of the alarms for a collision and for a touch of the skin. */
export const CONTACT_ALARMS = { v3: { collision: -2, skin: -3 }, v4: { collision: 117, skin: 119 } } as const;

/** Where a controller's own Modbus masters find the tool's RS485, as RTU over TCP. */
export const TOOL_BRIDGE = { host: "127.0.0.1", port: 60_000 } as const;
/** In one request of such a master. */
export const MOST_TOOL_REGISTERS = 4;
/** The indexes of the Modbus masters that a controller has. */
export const TOOL_MASTERS: readonly number[] = [0, 1, 2, 3, 4];
