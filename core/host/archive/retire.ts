import type { Controller } from "../../controller/controller.js";
import type { Status } from "../../controller/status.js";
import { RobotError } from "../../errors.js";

/** A restart forgets alarms, so none may be active but the one that an import mends. */
export function checkMayRestart({ owner, mode, control, alarms, releasedBrakes, teaching }: Status): void {
  const refuse = (code: RobotError["code"], cause: string): never => {
    throw new RobotError(code, `The cell cannot be replaced while ${cause} first.`);
  };
  const alarm = alarms.find(({ code }) => code !== "DAMAGED_FILE");
  if (owner !== null) refuse("ARM_BUSY", `the arm is in use by ${owner}. Stop that`);
  if (mode === "dragging") refuse("ARM_BUSY", "the arm is being dragged. End the drag");
  if (teaching?.recording) refuse("ARM_BUSY", "a trajectory is being recorded. End the recording");
  if (releasedBrakes.includes(1)) refuse("ARM_BUSY", "a brake is released. Lock it");
  if (control.mode !== "teaching") refuse("REMOTE_MODE", "a PLC may start the arm. Set the teaching mode");
  if (alarm) refuse("ALARM_ACTIVE", `the alarm ${alarm.code} is active. Clear it`);
}

/** The check and the hold are one step on the controller's thread, so no command can come between them. */
export function hold(controller: Controller, isHeld: boolean): void {
  if (isHeld) checkMayRestart(controller.status);
  controller.hold(isHeld);
}

/** Leaves the arm disabled, for the controller to be closed. */
export async function retire(controller: Controller): Promise<void> {
  checkMayRestart(controller.status);
  if (!controller.status.enabled) return;
  await controller.execute({ type: "disable" });
  // A real arm takes a while to answer.
  checkMayRestart(controller.status);
}
