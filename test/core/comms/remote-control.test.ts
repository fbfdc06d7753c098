import { describe, expect, it } from "vitest";
import { findModel } from "../../../core/arm/models.js";
import { remoteOptions } from "../../../core/comms/plc/options.js";
import { RemoteControl } from "../../../core/comms/plc/remote-control.js";
import { VirtualClock } from "../../../core/controller/clock.js";
import { Controller } from "../../../core/controller/controller.js";
import { SimDriver } from "../../../core/drivers/sim/sim-driver.js";
import { FEATURES } from "../../../core/process/index.js";

const FAR = { type: "move", motion: "joint", target: { joint: [170, 0, -90, 0, 90, 0] }, speed: 10 };
const COIL = { start: 0, pause: 1, resume: 2, stop: 3, emergency: 4, clear: 5 };
const DI = { clear: 11, resume: 12, pause: 13, stop: 14, start: 15, emergency: 16 };

/** The PLC's program is one long move. */
function cell(options, { high = [], isReal = false } = {}) {
  const [clock, driver, warnings, starts] = [new VirtualClock(), new SimDriver(), [], []];
  for (const index of high) driver.simulateInput("di", index, 1);
  if (isReal) Object.defineProperty(driver, "simulated", { value: false });
  let remote = null;
  const onEvent = (event) => {
    remote?.receive(event);
    if (event.type !== "remoteStart") return;
    starts.push({ role: "manager", owner: "the flow", ...event });
    queueMicrotask(() => controller.execute(FAR, starts.at(-1)).catch(() => undefined));
  };
  const controller = new Controller({
    model: findModel("CR5"),
    driver,
    clock,
    mode: options.mode,
    features: FEATURES,
    onEvent,
    onTick: () => remote.tick(),
  });
  remote = new RemoteControl(controller, clock.tickSeconds, remoteOptions.parse(options), (text) =>
    warnings.push(text),
  );
  const ticks = async (count) => {
    for (let i = 0; i < count; i++) {
      clock.step();
      await new Promise(setImmediate);
    }
  };
  const run = async (command, caller) => {
    const answer = controller.execute(command, caller).then(
      () => "ok",
      ({ code }) => code,
    );
    await ticks(3);
    return answer;
  };
  const coils = (address, ...values) => {
    controller.registers.writeFromMaster("coils", address, values);
    return ticks(3);
  };
  const input = (index, value) => run({ type: "simulateInput", index, value });
  return { controller, warnings, starts, ticks, run, coils, input };
}

async function running(options) {
  const world = cell(options);
  await world.ticks(2);
  for (const value of [0, 1]) await (options.mode === "io" ? world.input(DI.start, value) : world.coils(0, value));
  await world.ticks(60);
  expect(world.controller.status).toMatchObject({ mode: "running", program: "remote" });
  return world;
}

describe("a start signal that is high at power-up", () => {
  it("starts nothing on an input, until it has been low", async () => {
    const { starts, ticks, input } = cell({ mode: "io" }, { high: [DI.start] });
    await ticks(200);
    expect(starts).toEqual([]);
    for (const value of [0, 1]) await input(DI.start, value);
    expect(starts).toHaveLength(1);
  });

  it.each([false, true])("starts nothing on a coil that a PLC keeps writing (real arm: %s)", async (isReal) => {
    const { starts, warnings, coils } = cell({ mode: "modbus" }, { isReal });
    for (let cycle = 0; cycle < 60; cycle++) await coils(0, 1, 0, 0, 0, 0, 0);
    expect([starts, warnings]).toEqual([[], [expect.stringMatching(/high from the beginning/)]]);
    for (const value of [0, 1]) await coils(0, value);
    expect(starts).toHaveLength(1);
  });

  it.each([
    [false, 1],
    [true, 0],
  ])("written once, starts only a simulated arm (real arm: %s)", async (isReal, count) => {
    const { starts, coils, ticks } = cell({ mode: "modbus" }, { isReal });
    await coils(0, 1);
    await ticks(200);
    expect(starts).toHaveLength(count);
  });

  it.each(["io", "modbus"])("or on entering remote %s mode, starts nothing", async (mode) => {
    const { starts, coils, input, run, ticks } = cell({ mode: "teaching" });
    for (const value of [0, 1]) await Promise.all([coils(0, value), input(DI.start, value)]);
    expect([await run({ type: "disable" }), await run({ type: "setMode", mode })]).toEqual(["ok", "ok"]);
    await coils(0, 1);
    await ticks(200);
    expect(starts).toEqual([]);
  });
});

describe("signals that come together", () => {
  it("never start the arm when one request also holds a stop", async () => {
    for (const stop of [COIL.stop, COIL.emergency]) {
      const { starts, coils, ticks } = cell({ mode: "modbus", afterStop: "stay" });
      await coils(0, 0, 0, 0, 0, 0, 0);
      for (const start of [1, 0, 1]) await coils(0, ...[start, 0, 0, 0, 0, start].with(stop, 1));
      await ticks(100);
      expect(starts).toEqual([]);
    }
  });

  it("neither start nor clear while the emergency-stop coil is written with them", async () => {
    const { controller, starts, coils, ticks } = await running({ mode: "modbus", afterStop: "stay" });
    for (const coil of [COIL.clear, COIL.start])
      for (const value of [0, 1]) await coils(0, ...[0, 0, 0, 0, 1, 0].with(coil, value));
    await ticks(100);
    expect([starts.length, controller.status.mode]).toEqual([1, "alarm"]);
  });

  it("neither start nor clear while the emergency-stop input stays high", async () => {
    const { controller, starts, warnings, input } = await running({ mode: "io", afterStop: "stay" });
    await input(DI.emergency, 1);
    for (const index of [DI.clear, DI.start]) for (const value of [0, 1]) await input(index, value);
    expect([starts.length, controller.status.mode]).toEqual([1, "alarm"]);
    expect(warnings).toContainEqual(expect.stringMatching(/still high/));
  });

  it("let a stop overtake a start that is still enabling the arm", async () => {
    const { controller, starts, coils, run, ticks } = cell({ mode: "modbus", afterStop: "stay" });
    await run({ type: "disable" });
    await coils(0, 0);
    await Promise.all([coils(COIL.start, 1), coils(COIL.stop, 1)]);
    await ticks(100);
    expect([starts, controller.status.program]).toEqual([[], null]);
  });
});

describe("the modes", () => {
  it("halts the arm within two ticks of the emergency-stop input", async () => {
    const { controller, ticks } = await running({ mode: "io" });
    void controller.execute({ type: "simulateInput", index: DI.emergency, value: 1 });
    await ticks(2);
    const { joint, mode } = controller.status;
    await ticks(50);
    expect([mode, controller.status.joint]).toEqual(["alarm", joint]);
  });

  it("heeds only its own signals, and the stop coils", async () => {
    const { controller, coils } = await running({ mode: "io" });
    await coils(COIL.pause, 1);
    expect(controller.status.mode).toBe("running");
    await coils(COIL.emergency, 1);
    expect(controller.status.mode).toBe("alarm");

    const other = await running({ mode: "modbus" });
    for (const index of Object.values(DI)) await other.input(index, 1);
    expect(other.controller.status.mode).toBe("running");
  });

  it("changes only while the arm is disabled", async () => {
    const { run } = cell({ mode: "teaching" });
    const enter = { type: "setMode", mode: "io" };
    expect([await run(enter), await run({ type: "disable" }), await run(enter)]).toEqual(["FORBIDDEN", "ok", "ok"]);
  });

  it.each([
    [FAR, "REMOTE_MODE"],
    [{ type: "jog", axis: "J1+" }, "REMOTE_MODE"],
    [{ type: "enable" }, "REMOTE_MODE"],
    [{ type: "outputNow", index: 1, value: 1 }, "REMOTE_MODE"],
    [{ type: "beginProgram", name: "mine" }, "REMOTE_MODE"],
    [{ type: "addPart", name: "box", pose: [0, 400, 0, 0, 0, 0], size: [9, 9, 9], store: true }, "REMOTE_MODE"],
    [{ type: "addPart", name: "box", pose: [0, 400, 0, 0, 0, 0], size: [9, 9, 9] }, "ok"],
    [{ type: "resetParts" }, "ok"],
    [{ type: "status" }, "ok"],
    [{ type: "writeRegisters", table: "holdingRegisters", address: 0, values: [1] }, "ok"],
    [{ type: "stop" }, "ok"],
    [{ type: "emergencyStop" }, "ok"],
  ])("answers %j from outside the PLC's program with %s", async (command, answer) => {
    const { controller, run } = cell({ mode: "modbus" });
    const { joint } = controller.status;
    expect([await run(command), controller.status.joint]).toEqual([answer, joint]);
  });

  it("keeps DO 13 to 16 for the status in remote I/O mode, even from the PLC's program", async () => {
    const { run, starts } = await running({ mode: "io" });
    const write = (index) => run({ type: "outputNow", index, value: 1 }, starts[0]);
    expect([await write(12), await write(13), await write(16)]).toEqual(["ok", "REMOTE_MODE", "REMOTE_MODE"]);
  });
});
