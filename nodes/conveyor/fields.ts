export const CONVEYOR_OPERATIONS = [
  ...["follow", "leave", "queue", "encoder", "speed", "read", "watch", "clear"],
  ...["setUp", "calibrate", "remove", "simulatePart"],
];
export const CONVEYOR_SOURCES = ["encoder", "fixed"] as const;

export const CONVEYOR_FIELDS = {
  /** One of CONVEYOR_OPERATIONS. `watch` works only as a literal, since it begins on deploy. */
  operation: "follow",
  operationType: "choice",
  /** Its name. Left out, the first; or "belt" for `setUp`. */
  conveyor: "",
  conveyorType: "default",

  /** For `follow` and `leave`, in mm. The fields from here to `timeout` are for `follow`. */
  height: "",
  heightType: "default",
  seconds: "1.5",
  secondsType: "num",
  tool: "",
  toolType: "default",
  turn: "0",
  turnType: "num",
  symmetry: "180",
  symmetryType: "num",
  timeout: "",
  timeoutType: "default",

  /** One part or a list for `queue`, and one part for `simulatePart`. */
  parts: "payload",
  partsType: "msg",
  /** A user frame. Named apart, so that "use current pose" does not capture in it. */
  seenIn: "",
  seenInType: "default",
  /** When the parts were seen: so many seconds ago, or at this count. */
  age: "",
  ageType: "default",
  latched: "",
  latchedType: "default",
  /** The count for `encoder`, and mm/s for `speed`. */
  value: "payload",
  valueType: "msg",

  /** The fields from here to `more` are for `setUp`. Without a frame or a scale, the stored one is kept. */
  frame: "",
  frameType: "default",
  window: "0, 800",
  windowType: "list",
  source: "encoder",
  mmPerCount: "",
  mmPerCountType: "default",
  speed: "",
  speedType: "default",
  partHeight: "0",
  partHeightType: "num",
  sensorInput: "",
  sensorInputType: "default",
  sensorAt: "0, 0",
  sensorAtType: "list",
  /** Further settings, as an object. They overrule the fields above. */
  more: "",
  moreType: "default",

  /** For `calibrate`. */
  pointA: "",
  pointAType: "point",
  pointB: "",
  pointBType: "point",
  pointC: "",
  pointCType: "point",
  counts: "",
  countsType: "default",
  originCount: "",
  originCountType: "default",

  /** Where readings go. */
  property: "payload",
};

/** For a conveyor that has yet to be calibrated. It lies beyond any arm's reach, so no part on it can be followed. */
export const UNCALIBRATED_FRAME = [100_000, 0, 0, 0, 0, 0];
