import { expect, it } from "vitest";
import { flagsOf, publish } from "../../../core/comms/plc/register-map.js";
import { createSimulation } from "../../../core/host/simulation.js";

it.each([
  ["EMERGENCY_STOP", 1],
  ["INTERNAL", 9],
  ["COLLISION", 10],
  ["PROTECTIVE_STOP", 12],
  ["ZONE_VIOLATION", 14],
  ["PART_DROPPED", 18],
  ["TRACKING_LOST", 19],
  ["TIMEOUT", 999],
])("a PLC reads the alarm %s as %i", (code, number) => {
  const { controller } = createSimulation();
  controller.raiseAlarm(code, "A test.");
  const tables = { discreteInputs: new Uint16Array(8), inputRegisters: new Uint16Array(100) };
  publish(tables, controller.status, flagsOf(controller.status, false), 0);
  expect(tables.inputRegisters[1]).toBe(number);
});
