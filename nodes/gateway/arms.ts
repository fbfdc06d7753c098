import type { ControllerHost } from "../../core/index.js";
import { type ControllerNode, runningControllers } from "../controller/runtime.js";

export const nameOf = ({ name, id }: ControllerNode): string => name?.trim() || id;

export function openHostOf(controller: ControllerNode): ControllerHost | undefined {
  try {
    const host = controller.host();
    return host.isOpen ? host : undefined;
  } catch {
    return undefined;
  }
}

/** The controllers that can move an arm. */
export function openArms(): { controller: ControllerNode; host: ControllerHost }[] {
  return [...runningControllers].flatMap((controller) => {
    const host = openHostOf(controller);
    return host ? [{ controller, host }] : [];
  });
}
