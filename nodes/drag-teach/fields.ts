export const DRAG_OPERATIONS = [
  ...["play", "record", "save", "discard", "startDrag", "stopDrag"],
  ...["check", "list", "read", "rename", "trim", "delete", "import", "export", "toLua", "toFlow"],
  ...["pull", "pressKey"],
];

export const DRAG_FIELDS = {
  /** One of DRAG_OPERATIONS. */
  operation: "play",
  operationType: "choice",
  /** Its name. For `record` it may be left out, which takes the date and time. */
  trajectory: "payload",
  trajectoryType: "msg",
  /** For `rename`; and for `trim`, which then leaves the original as it is. */
  newName: "",
  newNameType: "default",
  replace: false,
  user: "",
  userType: "default",
  tool: "",
  toolType: "default",

  /** A multiple of the hand's speed. The fields from here to `events` are for `play` and `check`. */
  speed: "1",
  speedType: "num",
  constant: false,
  /** mm/s, with `constant`. It replaces `speed`. */
  toolSpeed: "",
  toolSpeedType: "default",
  loops: "1",
  loopsType: "num",
  approachSpeed: "",
  approachSpeedType: "default",
  /** mm. Also for `toLua` and `toFlow`. */
  tolerance: "",
  toleranceType: "default",
  events: true,

  /** Seconds, for `trim`. */
  from: "",
  fromType: "default",
  to: "",
  toType: "default",
  /** Text or a buffer, for `import`. */
  csv: "payload",
  csvType: "msg",
  /** Seconds between its rows. */
  period: "",
  periodType: "default",
  /** For `pull`. */
  target: "payload",
  targetType: "msg",
  /** Where readings go. */
  property: "payload",
};
