import { strict as assert } from "node:assert";
import { createSimulation } from "../../core/host/simulation.js";

const SECONDS = 0.04;

/** A simulated arm, on which what a parser has let through is tried for a few ticks. */
export function watchedArm(options = {}) {
  const { controller, clock } = createSimulation({ speed: 100, ...options });
  return {
    controller,
    clock,
    /** Throws if `task` has failed by then, or if the controller has faulted. Gives the status. */
    async run(task = undefined) {
      let failure = null;
      task?.catch((error) => (failure = error));
      await clock.advance(SECONDS);
      const { status } = controller;
      assert.deepEqual(
        status.alarms.filter(({ code }) => code === "INTERNAL"),
        [],
      );
      if (failure) throw failure;
      return status;
    },
  };
}
