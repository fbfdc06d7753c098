/** What a controller still takes while a deploy holds it. docs/gateways.md describes the hold. */
import { RobotError } from "../errors.js";
import { type CommandType, roleFor } from "./commands.js";

export const HELD = "The arm is held until a deploy to this gateway has finished or been rolled back.";

/** Besides all that an observer may do: ways to a safer state, and what nodes set up when they start. */
const ALLOWED: readonly CommandType[] = [
  "disable",
  "powerOff",
  "exitRemoteMode",
  "heartbeat",
  "endHeartbeat",
  "setSafety",
  "setZone",
  "setProtection",
  "setScene",
  "setParts",
  "setGripper",
  "setConveyor",
  "feedEncoder",
  "definePallets",
];

export function checkAllowedInHold(type: CommandType): void {
  if (roleFor(type) !== "observer" && !ALLOWED.includes(type)) throw new RobotError("DEPLOYING", HELD);
}
