/** The two ways in which a program reaches a controller: in its own thread on the virtual clock, or through a port. */
import type { MessagePort } from "node:worker_threads";
import type { VirtualClock } from "../controller/clock.js";
import { checkCommand } from "../controller/commands.js";
import type { Controller, ControllerOptions } from "../controller/controller.js";
import type { ControllerEvent, Status } from "../controller/status.js";
import { RobotError } from "../errors.js";
import type { ArmLink } from "../program/robot.js";
import { Answers } from "./answers.js";
import type { Reply } from "./protocol.js";
import { type ProgramCaller, Session } from "./session.js";
import { type ArmOptions, createSimulation, type Simulation } from "./simulation.js";

/** The virtual clock always starts at this moment, so that a program that asks the time still runs the same. */
const VIRTUAL_EPOCH_MS = Date.UTC(2026, 0, 1);

type Listener = (event: ControllerEvent) => void;

export const SIMULATION_CALLER: Omit<ProgramCaller, "run"> = {
  role: "manager",
  owner: "the program",
  source: "program",
};

export function virtualLink(
  options: ArmOptions & Pick<ControllerOptions, "store" | "onTick">,
): Simulation & { readonly link: ArmLink } {
  const listeners: Listener[] = [];
  const onEvent: Listener = (event) => {
    for (const listener of listeners) listener(event);
  };
  const simulation = createSimulation({ ...options, onEvent });
  const { controller, clock } = simulation;
  return { ...simulation, link: directLink(controller, clock, (listener) => listeners.push(listener)) };
}

/** To a controller in the same thread. `subscribe` gives the controller's events. */
export function directLink(
  controller: Controller,
  clock: VirtualClock,
  subscribe: (listener: Listener) => void,
): ArmLink {
  const session = new Session(controller, { ...SIMULATION_CALLER, run: controller.run });
  return {
    run: controller.run,
    get status() {
      return controller.status;
    },
    execute: async (command, place) => (await session.execute(checkCommand(command), place)) as never,
    listen: (listener) => subscribe((event) => session.concerns(event) && listener(event)),
    now: () => VIRTUAL_EPOCH_MS + clock.seconds * 1000,
    seconds: () => clock.seconds,
    keepPaceWith: (task) => clock.keepPaceWith(task),
  };
}

/** Events wait in the port until there is a listener, so none is lost after `status`. */
export function portLink(port: MessagePort, status: Status): ArmLink {
  const answers = new Answers();
  const gone = new RobotError("NO_CONTROLLER", "The controller is not running.");
  let open = true;
  return {
    run: status.run,
    status,
    execute: async (input, place) => {
      const command = checkCommand(input);
      if (!open) throw gone;
      return (await answers.await((id) => port.postMessage({ id, command, place }))) as never;
    },
    listen: (listener) => {
      port.on("message", (reply: Reply) => {
        if (reply.kind === "event") listener(reply.event);
        else if ("id" in reply) answers.receive(reply);
      });
      port.once("close", () => {
        open = false;
        answers.rejectAll(gone);
      });
    },
    now: Date.now,
    seconds: () => performance.now() / 1000,
  };
}
