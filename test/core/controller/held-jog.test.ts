import { describe, expect, it } from "vitest";
import { HOLD_SECONDS } from "../../../nodes/pendant/protocol.js";
import { differences, recorded } from "../../support/trace.js";

const TICK = 0.008;
const PENDANT = { role: "programmer", owner: "a pendant", source: "one" };
const OTHER = { role: "manager", owner: "another", source: "two" };
const J1 = { type: "jog", axis: "J1+" };
const HOME = { type: "jogTo", target: { preset: "home" } };
const DOWN = { type: "jogTo", motion: "line", target: { coordinate: [473, -141, 200, 180, 0, -90] } };

function cell(options = {}) {
  const events = [];
  const arm = recorded({ ...options, onEvent: (event) => events.push(event) });
  const wait = (seconds) => arm.run({ type: "sleep", seconds });
  return {
    ...arm,
    wait,
    lapses: () => events.filter(({ type }) => type === "jogLapsed"),
    /** Ends just after a renewal. */
    async hold(command, seconds) {
      const answer = arm.send({ ...command, keepAlive: HOLD_SECONDS }, PENDANT);
      answer.catch(() => undefined);
      for (let held = 0; held < seconds; held += 0.04) {
        await wait(0.04);
        await arm.send({ type: "keepJogging" }, PENDANT);
      }
      return { answer };
    },
  };
}

const secondsOfMotion = (rows) => (differences(rows).findLastIndex((row) => row.some(Boolean)) + 1) * TICK;

describe("a held jog", () => {
  const HELD = [J1, { type: "jog", axis: "Z-" }, { type: "jog", axis: "Rz+", frame: "tool" }, HOME, DOWN];

  it.each([1, 50, 100])("is at rest within 300 ms of the last renewal at a ratio of %i", async (speed) => {
    for (const command of HELD) {
      const { hold, wait, trace, lapses } = cell({ speed });
      await hold(command, 1);
      const from = trace.length - 1;
      await wait(1);
      expect(secondsOfMotion(trace.slice(from))).toBeGreaterThan(HOLD_SECONDS);
      expect(secondsOfMotion(trace.slice(from)), JSON.stringify(command)).toBeLessThanOrEqual(0.3);
      expect(lapses()).toEqual([{ type: "jogLapsed", source: "one" }]);
    }
  });

  it("runs to a target at jog speed, and says whether it arrived", async () => {
    const { hold, wait, trace, arm, send } = cell();
    const { answer: cutShort } = await hold(HOME, 1);
    await send({ type: "stopJog" });
    expect((await cutShort).arrived).toBeUndefined();
    await wait(0.3);
    const { answer } = await hold(HOME, 8);
    expect((await answer).arrived).toBe(true);
    expect(arm.joints).toEqual([0, 0, 0, 0, 0, 0]);
    expect(Math.max(...differences(trace).flat().map(Math.abs))).toBeCloseTo(12, 3);
  });

  it("is not moved by late renewals, and goes on only when its caller answers the lapse", async () => {
    const { hold, wait, send, controller } = cell();
    await hold(J1, 0.5);
    await wait(0.4);
    await send({ type: "keepJogging" }, PENDANT);
    await expect(send({ ...J1, afterLapse: true }, OTHER)).rejects.toMatchObject({ code: "TIMEOUT" });
    await wait(0.05);
    expect(controller.status.mode).toBe("idle");
    await hold({ ...J1, afterLapse: true }, 0.2);
    expect(controller.status.mode).toBe("jogging");
  });

  it.each([{ type: "stop" }, { type: "stopJog" }, { type: "dwell", seconds: 0.01 }, { type: "sleep", seconds: 1 }])(
    "cannot be taken up again after $type",
    async (between) => {
      const { hold, wait, run, send } = cell();
      await hold(J1, 0.5);
      await wait(0.4);
      await run(between);
      await expect(send({ ...J1, afterLapse: true }, PENDANT)).rejects.toMatchObject({ code: "TIMEOUT" });
    },
  );
});

describe("taught points", () => {
  it("are renamed in place and stored together, or not at all", async () => {
    const { send } = cell();
    const names = async () => (await send({ type: "listPoints" })).points.map(({ name }) => name);
    const { point } = await send({ type: "teachPoint", name: "A" });
    await send({ type: "storePoints", points: ["B", "A", "C"].map((name) => ({ ...point, name })) });
    await send({ type: "renamePoint", name: "B", to: "D" });
    await expect(send({ type: "renamePoint", name: "D", to: "A" })).rejects.toThrow('There is a point "A" already');
    const tooMany = Array.from({ length: 9998 }, (_, i) => ({ ...point, name: `P${i}` }));
    await expect(send({ type: "storePoints", points: tooMany })).rejects.toThrow("10001 points");
    expect(await names()).toEqual(["A", "D", "C"]);
  });
});
