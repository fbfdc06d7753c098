import { type Starts, typedFieldsOf } from "../shared/typed-fields.js";

const SKIN_INPUTS = [
  "skin",
  "skinForearm",
  "skinJ4",
  "skinJ5",
  "skinJ6",
  "avoid",
  "avoidSpeed",
  "avoidDistance",
  "avoidAcceleration",
  "recoverySpeed",
  "recoveryAcceleration",
] as const;

/** For each action, the typed inputs that it reads. */
export const SAFETY_ACTIONS = {
  read: [],
  listen: [],
  collision: ["collisionLevel", "dragAfterCollision", "backDistance"],
  skin: SKIN_INPUTS,
  payload: ["kg", "center"],
  mounting: ["slope", "rotation"],
  calibrateMounting: [],
  brake: ["joint", "released"],
  powerOn: [],
  powerOff: [],
  softLimits: ["j1", "j2", "j3", "j4", "j5", "j6"],
  selfCollision: ["on"],
  toolBody: ["toolBody"],
  zone: ["zone", "kind", "shape", "pose", "size", "radius", "height", "guards", "margin", "speed"],
  switchZone: ["zone", "on"],
  deleteZone: ["zone"],
  protectiveStop: ["bank", "index", "stopsWhen", "reaction"],
  heartbeat: ["heartbeat", "seconds"],
  endHeartbeat: ["heartbeat"],
  recorder: ["recorderMegabytes"],
  listRecordings: [],
  readRecording: ["recording"],
  torques: [],
  push: ["force", "torque", "link", "duration"],
  hand: ["position", "duration"],
  simulateArm: ["truth"],
} as const;

export type SafetyAction = keyof typeof SAFETY_ACTIONS;
export type SafetyInput = (typeof SAFETY_ACTIONS)[SafetyAction][number];

/** These put a result in the message. */
export const SAFETY_READINGS: readonly string[] = [
  "read",
  "listen",
  "calibrateMounting",
  "listRecordings",
  "readRecording",
  "torques",
];
export const SAFETY_EVENTS = [
  "collision",
  "skin",
  "wrongPayload",
  "protectiveStop",
  "alarm",
  "flightRecording",
] as const;
/** What gives each shape of zone its size. */
export const ZONE_MEASURES: Readonly<Record<string, readonly SafetyInput[]>> = {
  box: ["size"],
  cylinder: ["radius", "height"],
  sphere: ["radius"],
  plane: [],
};

/** What could weaken a protection has no value to start with. */
const STARTS: Starts<SafetyInput> = {
  kg: ["", "num"],
  slope: ["", "num"],
  rotation: ["0", "num"],
  joint: ["", "num"],
  released: ["off", "choice"],
  on: ["on", "choice"],
  toolBody: ["", "json"],
  zone: ["", "str"],
  kind: ["keepOut", "choice"],
  shape: ["box", "choice"],
  pose: ["", "list"],
  size: ["", "list"],
  radius: ["", "num"],
  height: ["", "num"],
  guards: ["arm", "choice"],
  margin: ["0", "num"],
  speed: ["250", "num"],
  bank: ["di", "choice"],
  index: ["", "num"],
  stopsWhen: ["off", "choice"],
  reaction: ["stop", "choice"],
  heartbeat: ["flow", "str"],
  seconds: ["2", "num"],
  recorderMegabytes: ["20", "num"],
  truth: ["{}", "json"],
};

export const SAFETY_FIELDS = {
  /** A key of SAFETY_ACTIONS. */
  action: "read",
  /** For `listen`: one of SAFETY_EVENTS, or `all`. */
  events: "all",
  property: "payload",
  propertyType: "msg",
  ...typedFieldsOf<SafetyInput>(SAFETY_ACTIONS, STARTS),
};
