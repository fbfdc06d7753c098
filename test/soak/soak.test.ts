// A short pass through `npm run soak`, and proof that each of its checks can fail.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { hasMosquitto } from "../support/mosquitto.js";
import { Cell } from "./cell.mjs";
import { checkAlarms, checkMessages, checkPallet, checkStarts, checkVariables } from "./checks.mjs";
import { checkCounts, checkFlat, endure } from "./endurance.mjs";
import { faultsFor } from "./faults.mjs";
import { isRunning, runUntil, startCell, storedProgress } from "./operator.mjs";
import { undergo } from "./ordeal.mjs";
import { JOB } from "./plc.mjs";
import { until } from "./wait.mjs";

let cell = null;
const missed = () => cell.witness.misses.map(({ check }) => check);
const untilStopped = () => until("a stop", async () => !(await isRunning(cell)));
const stop = () => cell.execute({ type: "stop" }).then(untilStopped);

function open(arm) {
  beforeAll(async () => {
    cell = await Cell.open(arm, 1);
  });
  beforeEach(() => void cell.witness.misses.splice(0));
  afterAll(() => cell?.close());
}

describe.skipIf(!hasMosquitto)("the complete cell through the virtual controller", { timeout: 600_000 }, () => {
  open("virtual");

  it("comes through the loss of the arm", async () => {
    const totals = await undergo(cell, { seeds: [faultsFor("virtual").indexOf("lost arm")] });
    expect([cell.witness.misses, totals.kinds]).toEqual([[], { "lost arm": 1 }]);
  });

  it("misses if a part is gone from the pallet", async () => {
    await runUntil(cell, "a part", () => cell.witness.filled % 8 > 0);
    await stop();
    await cell.world({ type: "resetParts" });
    await checkPallet(cell);
    expect(missed()).toEqual(["counts"]);
  });
});

describe.skipIf(!hasMosquitto)("the complete cell on the simulated arm", { timeout: 600_000 }, () => {
  open("sim");

  it("fills pallets in virtual time, with counts that agree", async () => {
    const figures = await endure(cell, { seconds: 100, changeSeconds: 100 });
    expect(figures).toMatchObject({ pallet: 8, placed: 8, plc: 8, mqtt: 8, restarts: 0 });
    expect(missed()).toEqual(["length"]);
  });

  it("counts no part for a start with a full pallet", async () => {
    const { starts } = cell.witness;
    await cell.plc.start(JOB.carryOn);
    await until("the start", () => cell.witness.starts > starts);
    await untilStopped();
    await startCell(cell);
    await until("the next part", () => cell.broker.cycles().length >= 9);
    await stop();
    expect(cell.broker.cycles().length).toBeLessThanOrEqual(8 + cell.witness.filled);
  });

  it("comes through each other kind of fault, in real time", async () => {
    const kinds = faultsFor("sim");
    await cell.probe("hurry", undefined);
    await cell.deploy("full");
    const totals = await undergo(cell, { seeds: [...kinds.keys()] });
    await stop();
    expect([cell.witness.misses, Object.keys(totals.kinds)]).toEqual([[], kinds]);
    expect(Math.min(totals.saves, totals.messages, totals.stopped)).toBeGreaterThan(0);
  });

  it("misses motion and a start that the PLC did not ask for", async () => {
    await startCell(cell);
    cell.witness.forbidMotion();
    await until("the miss", () => missed().includes("motion"));
    await stop();
    cell.witness.misses.splice(0);
    cell.plc.starts = cell.witness.starts - 1;
    checkStarts(cell);
    expect(missed()).toEqual(["motion"]);
  });

  it("misses a variable or a count that the disk has lost", async () => {
    await cell.execute({ type: "setVariable", name: "kept", value: 2 });
    writeFileSync(join(cell.folder, "variables.json"), '{"format": 1, "variables": [{"name": "kept", "value": 1}]}');
    await checkVariables(cell, new Map([["kept", 2]]));
    cell.witness.during = "another check";
    cell.witness.filled = storedProgress(cell).filled + 1;
    cell.plc.job = JOB.carryOn;
    await checkPallet(cell);
    expect(missed()).toEqual(["save", "save"]);
  });

  it.each(["endTwice", "swallow"])("misses a message after %s", async (sabotage) => {
    await cell.probe(sabotage, "ex27-down");
    await checkMessages(cell, 0);
    await until("the miss", () => missed().includes("message"));
  });

  it("misses a leak, counts that differ, and an alarm that is published twice", async () => {
    const before = await cell.probe("measure");
    await cell.probe("leak");
    const { witness } = cell;
    checkFlat(witness, [before, before, before, before]);
    expect(missed()).toEqual([]);
    checkFlat(witness, [before, before, before, await cell.probe("measure")]);
    checkCounts(witness, { pallet: 8, plc: 8, mqtt: 7 });
    checkAlarms({ witness, broker: { alarms: () => [{ seq: 1 }, { seq: 2 }] } });
    const kinds = ["nodeRedHeap", "workerHeap", "descriptors", "threads", "handles", "counts", "alarms"];
    expect(missed()).toEqual(expect.arrayContaining(kinds));
  });

  it("misses a crash of Node-RED", async () => {
    await cell.probe("crash");
    await until("the end", () => cell.child.exitCode !== null);
    expect(missed()).toEqual(["crash"]);
  });
});

it("the command refuses an empty length", () => {
  const { status, stderr } = spawnSync(process.execPath, ["test/soak/index.mjs", "--hours", ""], { encoding: "utf8" });
  expect([status, stderr]).toEqual([2, '--hours must be a number, not "".\n']);
});
