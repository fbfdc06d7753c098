import { createSimulation } from "../../core/host/simulation.js";

/** A simulation that records the commanded joints of every tick, from rest. */
export function recorded(options = {}) {
  const simulation = createSimulation({ speed: 100, ...options });
  const { controller, clock, arm } = simulation;
  const trace = [arm.joints, arm.joints, arm.joints];
  const step = clock.step.bind(clock);
  clock.step = () => {
    step();
    trace.push(arm.joints);
  };
  const send = (command, caller = undefined) => controller.execute(command, caller);
  const run = (...commands) => clock.run(Promise.all(commands.map((command) => send(command))), 600);
  const finish = async (...commands) => (await run(...commands, { type: "waitMotion" })).slice(0, -1);
  return { ...simulation, trace, send, run, finish };
}

export const differences = (rows, seconds = 0.008) =>
  rows.slice(1).map((row, k) => row.map((value, i) => (value - rows[k][i]) / seconds));

/** For velocity, acceleration and jerk, the largest part of its limit that any joint uses. */
export function limitUse(trace, limits) {
  let rows = trace;
  return ["velocity", "acceleration", "jerk"].map((order) => {
    rows = differences(rows);
    return rows.reduce((most, row) => Math.max(most, ...row.map((value, i) => Math.abs(value) / limits[order][i])), 0);
  });
}
