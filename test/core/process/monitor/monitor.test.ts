import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { createSimulation } from "../../../../core/host/simulation.js";
import { LogFile } from "../../../../core/process/monitor/log-file.js";
import { openCell } from "../../../../core/store/cell-files.js";

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), "monitor-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function cellIn(folder) {
  const { controller, clock } = createSimulation({ store: folder && (await openCell(folder)), speed: 100 });
  const ask = (command, owner = "Ann") => controller.execute(command, { role: "manager", owner });
  const run = (command, owner) => clock.run(ask(command, owner));
  return { controller, clock, ask, run };
}

describe("names of ports", () => {
  it("are kept in the cell, replaced and removed", async () => {
    const folder = newFolder();
    const { ask, controller } = await cellIn(folder);
    await ask({ type: "namePort", bank: "do", index: 2, name: "Lamp" });
    await ask({ type: "namePort", bank: "di", index: 2, name: "old" });
    await ask({ type: "namePort", bank: "di", index: "2", name: " 门 <b> " });
    await ask({ type: "namePort", bank: "ai", index: 1, name: "gone" });
    await ask({ type: "namePort", bank: "ai", index: 1, name: null });
    await expect(ask({ type: "namePort", bank: "toolDo", index: 3, name: "x" })).rejects.toThrow("index of toolDo");
    await expect(ask({ type: "namePort", bank: "do", index: 2, name: "" })).rejects.toThrow("name");
    await expect(
      controller.execute({ type: "namePort", bank: "do", index: 2, name: "x" }, { role: "operator", owner: "Bo" }),
    ).rejects.toMatchObject({ code: "FORBIDDEN" });
    expect((await (await cellIn(folder)).ask({ type: "listPortNames" })).names).toEqual([
      { bank: "di", index: 2, name: "门 <b>" },
      { bank: "do", index: 2, name: "Lamp" },
    ]);
  });
});

describe("telemetry", () => {
  async function samplesOf({ ask }, after) {
    const { samples } = await ask({ type: "readTelemetry", after });
    return samples.length === 0 ? [] : [...samples, ...(await samplesOf({ ask }, samples.at(-1).t))];
  }

  it("has speeds that add up to the move, and the load and force of a push", async () => {
    const cell = await cellIn();
    expect(await samplesOf(cell)).toEqual([]);
    await cell.run({ type: "sleep", seconds: 0.1 });
    await cell.run({ type: "move", motion: "joint", target: { joint: [60, 0, -90, 0, 70, 0] }, answer: "finished" });
    await cell.run({ type: "sleep", seconds: 0.1 });
    const moved = await samplesOf(cell);
    const travel = (joint) => moved.reduce((sum, { speed }) => sum + (speed?.[joint] ?? 0) * 0.04, 0);
    expect([0, 1, 4].map(travel)).toEqual([60, 0, -20].map((degrees) => expect.closeTo(degrees, 2)));
    expect(moved.filter(({ force }) => force)).toEqual([]);

    await cell.ask({ type: "setScene", scene: { forceSensor: true, noise: 0 } });
    await cell.ask({ type: "simulatePush", force: [0, 0, -12] });
    await cell.run({ type: "sleep", seconds: 0.2 });
    const pushed = (await samplesOf(cell, moved.at(-1).t)).at(-1);
    expect(Math.hypot(...pushed.force.slice(0, 3))).toBeCloseTo(12, 2);
    expect(Math.abs(pushed.torque[2] - moved.at(-1).torque[2])).toBeGreaterThan(3);
  });

  it("keeps two minutes, in order", async () => {
    const cell = await cellIn();
    await samplesOf(cell);
    await cell.run({ type: "sleep", seconds: 130 });
    const times = (await samplesOf(cell)).map(({ t }) => t);
    expect(times).toHaveLength(3000);
    expect(times.at(-1) - times[0]).toBeCloseTo(119.96, 3);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
  });
});

describe("the run log", () => {
  const told = async ({ ask }) =>
    (await ask({ type: "runLog" })).entries.map(({ event, detail, by }) =>
      [event, detail?.slice(0, 14), by].filter(Boolean).join(" | "),
    );

  it("tells what happened and who asked, leaves out what was refused, and outlives a restart", async () => {
    const folder = newFolder();
    const cell = await cellIn(folder);
    const { ask, run, controller, clock } = cell;
    await ask({ type: "setSpeed", percent: 30 });
    for (const j1 of [1, 2])
      await run({ type: "move", motion: "joint", target: { joint: [j1, 0, -90, 0, 90, 0] }, answer: "finished" }, "Bo");
    const { program } = await ask({ type: "beginProgram", name: "pick" });
    await ask({ type: "pause" }, "Bo");
    await ask({ type: "resume" });
    await clock.run(
      controller.execute({ type: "endProgram", error: "src0.lua:3: no" }, { role: "manager", owner: "x", program }),
    );
    await ask({ type: "emergencyStop" }, "Bo");
    await expect(ask({ type: "enable" })).rejects.toThrow();
    await ask({ type: "clearAlarm" });
    const expected = [
      "started | CR5",
      "speed | 30 | Ann",
      "owner | Bo",
      "programBegan | pick | Ann",
      "paused | Bo",
      "resumed | Ann",
      "programFailed | src0.lua:3: no",
      "programEnded | pick",
      "alarm | EMERGENCY_STOP | Bo",
      "poweredOff",
      "disabled",
      "alarmCleared | Ann",
    ];
    expect((await told(cell)).toSorted()).toEqual(expected.toSorted());
    const before = await told(cell);
    await clock.run(controller.close());

    appendFileSync(join(folder, "run-log.jsonl"), '{"time":"2026-');
    const second = await cellIn(folder);
    await second.clock.run(second.controller.close());
    expect(await told(await cellIn(folder))).toEqual([...before, "started | CR5", "started | CR5"]);
  });

  it("takes no more room as it grows", async () => {
    const folder = newFolder();
    const file = new LogFile(folder);
    const entry = (n) => ({ time: "2026-01-01T00:00:00.000Z", event: "warning", detail: `${n}`.padEnd(200) });
    for (let n = 0; n < 4000; n += 100) await file.append(Array.from({ length: 100 }, (_, i) => entry(n + i)));
    expect(readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0)).toBeLessThan(320_000);
    expect(readFileSync(join(folder, "run-log.jsonl"), "utf8")).toMatch(/^\{"format":1\}\n/);
    expect(await file.read(500)).toEqual(Array.from({ length: 500 }, (_, i) => entry(3500 + i)));
  });

  it("warns once if it cannot be saved, and carries on", async () => {
    const blocked = join(newFolder(), "file");
    writeFileSync(blocked, "");
    const { controller, clock, ask } = await cellIn(blocked);
    for (let round = 0; round < 3; round++) {
      await clock.run(ask({ type: "stop" }));
      await clock.run(ask({ type: "sleep", seconds: 2.1 }));
    }
    const isOurs = ({ detail }) => detail?.startsWith("The run log was not saved");
    await expect.poll(async () => (await ask({ type: "runLog" })).entries.filter(isOurs)).toHaveLength(1);
    await clock.run(controller.close());
  });
});
