import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import core from "../../dist/core.js";
import { handPath, noisyCsv } from "../support/hand.mjs";
import { latenessUnder } from "./tick.mjs";

const fileOf = (minutes) => noisyCsv(handPath(60 * minutes, 1), 60 * minutes, 2).csv;
const MODES = [{ speed: 4 }, { constant: true }];

/** Processor time for each minute of a recording of ten, over that of a recording of two. */
export async function preparationGrowth() {
  const { controller, clock } = core.createSimulation({ speed: 100 });
  const run = (command) => clock.run(controller.execute(command));
  const costOf = async (minutes) => {
    await run({ type: "importTrajectory", name: "hand", csv: fileOf(minutes), replace: true });
    const before = process.cpuUsage();
    for (const mode of MODES) await run({ type: "checkTrajectory", name: "hand", ...mode });
    return process.cpuUsage(before).user / minutes;
  };
  await costOf(2);
  return (await costOf(10)) / (await costOf(2));
}

/** A recording of ten minutes is imported, saved, read, prepared in both ways, exported and played. */
export async function preparationLateness() {
  const cellFolder = mkdtempSync(join(tmpdir(), "dobot-cr-bench-"));
  const csv = fileOf(10);
  const load = async (host) => {
    await host.execute({ type: "importTrajectory", name: "hand", csv });
    for (const mode of MODES) await host.execute({ type: "checkTrajectory", name: "hand", ...mode });
    await host.execute({ type: "exportTrajectory", name: "hand" });
    host.execute({ type: "playTrajectory", name: "hand", speed: 4 }).catch(() => undefined);
    await host.execute({ type: "sleep", seconds: 5 });
    await host.execute({ type: "stop" });
  };
  return latenessUnder(load, { cellFolder }).finally(() => rmSync(cellFolder, { recursive: true }));
}
