import { type Starts, typedFieldsOf } from "../shared/typed-fields.js";

const PRESSING = ["user", "tool", "direction", "speed", "force"] as const;
const SEARCHING = ["peckMode", "maxValue", "maxDepth", "forceLimit"] as const;

/** For each action, the typed inputs that it reads. They are named as the fields of its command. */
export const FORCE_ACTIONS = {
  read: [],
  zero: [],
  spiral: ["target", ...PRESSING, "insertion", "perTurn", ...SEARCHING],
  rotation: ["target", ...PRESSING, "rotationSpeed", "maxTorque", ...SEARCHING],
  linear: [...PRESSING, "maxValue", "forceLimit"],
  setScene: ["scene"],
  readScene: [],
} as const;

export type ForceAction = keyof typeof FORCE_ACTIONS;
export type ForceInput = (typeof FORCE_ACTIONS)[ForceAction][number];

const STARTS: Starts<ForceInput> = {
  target: ["here", "preset"],
  direction: ["0", "choice"],
  speed: ["5", "num"],
  force: ["10", "num"],
  insertion: ["3", "num"],
  perTurn: ["0.7", "num"],
  rotationSpeed: ["5", "num"],
  maxTorque: ["1", "num"],
  peckMode: ["off", "choice"],
  scene: ["payload", "msg"],
};

export const FORCE_FIELDS = {
  /** A key of FORCE_ACTIONS. */
  action: "read",
  property: "payload",
  propertyType: "msg",
  ...typedFieldsOf<ForceInput>(FORCE_ACTIONS, STARTS),
};
