import { createRequire } from "node:module";
import { afterEach, describe, expect, it, vi } from "vitest";
import { WallClock } from "../../../core/controller/clock.js";

// The worker exists only in the build.
const { ControllerHost } = createRequire(import.meta.url)("../../../dist/core.js");
const turnBase = (angle) => ({ type: "move", motion: "joint", target: { joint: [angle, 0, -90, 0, 90, 0] } });

describe("a controller in its worker", () => {
  let host = null;
  afterEach(() => host.close());

  it("moves the arm, and refuses commands once closed", async () => {
    host = new ControllerHost({ speed: 100 });
    expect((await host.execute(turnBase(2))).point.joint[0]).toBe(2);
    await host.close();
    await expect(host.execute({ type: "status" })).rejects.toMatchObject({ code: "NO_CONTROLLER" });
  });

  it("comes back disabled, in place and with an alarm when its worker dies", async () => {
    host = new ControllerHost({ speed: 100 });
    const { run } = await host.execute(turnBase(2));
    const wait = host.execute({ type: "sleep", seconds: 100 }).catch((error) => error.code);
    await host.worker.terminate();
    expect(await wait).toBe("WORKER_DIED");
    const { status } = await host.execute({ type: "status" });
    expect(status).toMatchObject({ mode: "alarm", enabled: false, alarms: [{ code: "WORKER_DIED" }] });
    expect(status.joint[0]).toBeCloseTo(2, 9);
    expect(status.run).not.toBe(run);
  });
});

describe("the wall clock", () => {
  afterEach(() => {
    vi.useRealTimers();
    vi.restoreAllMocks();
  });

  it("keeps absolute deadlines, and drops missed ticks instead of making them up", () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    let now = 0;
    vi.spyOn(performance, "now").mockImplementation(() => now);
    vi.spyOn(Atomics, "wait").mockImplementation((_array, _index, _value, ms) => {
      now += ms;
      return "timed-out";
    });
    const ticks = [];
    const clock = new WallClock();
    const tick = () => {
      ticks.push(now);
      now += ticks.length === 2 ? 50 : 3;
    };
    clock.start({ tick, work: () => false });
    for (let i = 0; i < 4; i++) vi.advanceTimersToNextTimer();
    clock.stop();
    expect(ticks).toEqual([8, 16, 72, 80]);
  });
});
