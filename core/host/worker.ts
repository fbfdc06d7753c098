/** The entry of a controller's own thread. */
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { findModel } from "../arm/models.js";
import { WallClock } from "../controller/clock.js";
import { Controller } from "../controller/controller.js";
import { SimDriver } from "../drivers/sim/sim-driver.js";
import type { RobotError } from "../errors.js";
import { openCell } from "../store/cell-files.js";
import type { Reply, Request, WorkerSetup } from "./protocol.js";
import { createSimulation } from "./simulation.js";

const WARM_UP_TICKS = 250;

/** Code is slow the first time that it runs. A rehearsal on a virtual arm keeps that out of the real ticks. */
function warmUp(model: string): void {
  const { controller, clock } = createSimulation({ model, speed: 100 });
  for (const values of [
    [-60, 0, -60],
    [0, 60, 0],
    [60, 0, 0],
  ]) {
    void controller.execute({
      type: "move",
      motion: "line",
      target: { preset: "here" },
      offset: { frame: "user", values },
      cp: 50,
    });
  }
  for (let tick = 0; tick < WARM_UP_TICKS; tick++) clock.step();
}

async function serve(port: MessagePort, setup: WorkerSetup): Promise<void> {
  const send = (reply: Reply): void => port.postMessage(reply);
  const store = setup.cellFolder === undefined ? undefined : await openCell(setup.cellFolder);
  warmUp(setup.model);

  const { lateness } = setup;
  const clock = new WallClock(setup.tickMs / 1000);
  clock.onLateness = (ms) => {
    lateness[1 + (lateness[0]++ % (lateness.length - 1))] = ms;
  };
  const driver = new SimDriver(setup.joints);
  const onEvent = (event: Extract<Reply, { kind: "event" }>["event"]): void => send({ kind: "event", event });
  const controller = new Controller({
    model: findModel(setup.model),
    driver,
    clock,
    store,
    speed: setup.speed,
    onEvent,
  });
  if (setup.death) {
    driver.setEnabled(false);
    controller.raiseAlarm(
      "WORKER_DIED",
      `The controller's thread ended (${setup.death}) and has been restarted. Clear the alarm and enable the arm.`,
    );
  }

  port.on("message", (request: Request) => {
    if (request.kind === "close") {
      // The last answers are posted before the port closes.
      void controller.close().then(() => setImmediate(() => port.close()));
      return;
    }
    const { id, command, caller } = request;
    controller.executeChecked(command, caller).then(
      (result) => send({ kind: "result", id, result }),
      ({ code, message, run }: RobotError) => send({ kind: "error", id, code, message, run }),
    );
  });
}

if (parentPort) void serve(parentPort, workerData as WorkerSetup);
