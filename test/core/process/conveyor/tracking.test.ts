import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { forward } from "../../../../core/arm/kinematics.js";
import { IDENTITY } from "../../../../core/geometry/transform.js";
import { createSimulation } from "../../../../core/host/simulation.js";
import { defaultPlayback, toolMoveLimits } from "../../../../core/motion/limits.js";
import { jointBrake } from "../../../../core/process/conveyor/joint-brake.js";
import { movedTo, restingAt } from "../../../../core/process/conveyor/limit-use.js";
import { openCell } from "../../../../core/store/cell-files.js";
import { CR5 } from "../../../support/lua.js";
import { seeded } from "../../../support/random.mjs";
import { differences } from "../../../support/trace.js";
import { MATRIX } from "../pallet/samples.js";
import { BELT, beltCell, by, CLOSE, DOWN, FOLLOW, LEAVE, line, OPEN, refused, WAITING, worstUse } from "./cell.js";

const near = (values, digits = 1) => values.map((value) => expect.closeTo(value, digits));
const speed = (value) => ({ type: "setConveyorSpeed", speed: value });
const dwell = (seconds) => ({ type: "dwell", seconds });
const zone = (kind, pose, size, rest = {}) => ({
  type: "setZone",
  zone: { name: kind, kind, shape: "box", pose: [...pose, 0, 0, 0], size, guards: "tool", ...rest },
});
const lost = (text) => [refused("TRACKING_LOST", text)];
const hasMoved = ({ trace }) => trace.some((joints) => joints !== trace[0]);
const positions = ({ trace }) => trace.map((joints) => forward(CR5, joints).position);

/** Lets it come to rest, by itself and within the limits. */
async function expectRest(cell, ratio = 1) {
  await cell.clock.advance(1.5);
  expect(cell.trace.at(-1)).toBe(cell.trace.at(-10));
  expect(worstUse(cell.trace, ratio)).toBeLessThanOrEqual(1.001);
}

describe("in the moving frame", () => {
  it("makes lines, arcs, jumps, outputs and waits beside a turned part", async () => {
    const cell = await beltCell({ speed: 60 });
    const part = await cell.arrive(480, 30, 90);
    const at = (x, y, z) => ({ coordinate: [x, y, z, 180, 0, 0] });
    const [{ part: found }] = await cell.run({ ...FOLLOW, symmetry: 360 });
    expect(found).toMatchObject({ id: 1, x: expect.closeTo(cell.truth(part)[0], 1), y: 30, z: 40, angle: 90 });
    expect(cell.controller.status).toMatchObject({ mode: "running", conveyors: [{ following: 1 }] });

    const moved = cell.send(line(at(20, 0, 10), { triggers: [{ index: 3, value: 1, percent: 50 }] }));
    while (cell.arm.ports.do[2] === 0) await cell.clock.advance(0.008);
    expect(cell.gap(part)[2]).toBeCloseTo(29.5, -0.5);
    await cell.clock.run(moved);
    expect(cell.gap(part)).toEqual(near([0, 20, 10]));
    await cell.run({ type: "arc", via: at(0, 20, 10), target: at(-20, 0, 10) });
    expect(cell.gap(part)).toEqual(near([0, -20, 10]));
    await cell.run({ type: "jump", target: at(0, 15, 5), start: 5, end: 5, zLimit: 25 });
    expect(cell.gap(part)).toEqual(near([-15, 0, 5]));

    const before = cell.clock.seconds;
    await cell.run(dwell(0.4), { type: "output", index: 4, value: 1 });
    expect(cell.clock.seconds - before).toBeCloseTo(0.4, 1);
    expect(cell.arm.ports.do[3]).toBe(1);
    await cell.run(by([30, 0, 0], { toolSpeed: 40 }));
    expect(cell.clock.seconds - before).toBeGreaterThan(0.4 + 30 / 40);
    const [{ point }] = await cell.run(LEAVE);
    expect(point.coordinate[2]).toBeCloseTo(290, 6);
    expect(cell.controller.status).toMatchObject({ mode: "idle" });
    await expectRest(cell);
  });

  it("refuses what makes no sense there, and goes on following", async () => {
    const cell = await beltCell({ speed: 20 });
    await cell.run({ type: "teachPoint", name: "P1" });
    const part = await cell.arrive(600);
    await cell.run(FOLLOW);
    for (const [command, code, text] of [
      [line("P1"), "INVALID_INPUT", "stands still"],
      [line({ ...WAITING, user: 0 }), "INVALID_INPUT", "stands still"],
      [line(WAITING), "INVALID_INPUT", "leave the belt first"],
      [line({ coordinate: [0, 250, 200, 180, 0, 180] }), "INVALID_INPUT", "within 300 mm"],
      [{ ...DOWN, motion: "go" }, "INVALID_INPUT", "no go move"],
      [{ ...DOWN, tool: 1 }, "INVALID_INPUT", "Keep tool 0"],
      [{ type: "jog", axis: "Z+" }, "ARM_BUSY", "in use"],
      [FOLLOW, "ARM_BUSY", "following a part"],
      [{ type: "setConveyor", conveyor: BELT }, "ARM_BUSY", "Leave the belt"],
    ])
      await expect(cell.run(command)).rejects.toMatchObject(refused(code, text));
    await expect(cell.send(DOWN, { role: "manager", owner: "another" })).rejects.toMatchObject(refused("ARM_BUSY"));
    expect(cell.gap(part)).toEqual(near([0, 0, 50]));
    // As when the node that began it is redeployed.
    await cell.run({ type: "cancel" });
    await expectRest(cell);
  });

  it("makes the laps of a circle around the part, through a pause, and refuses one that strays from it", async () => {
    const cell = await beltCell({ speed: 40 });
    const part = await cell.arrive(520);
    const at = (x, y) => ({ coordinate: [x, y, 50, 180, 0, 0] });
    const circle = (via) => ({ type: "circle", via, target: at(-20, 0), count: 2, answer: "finished" });
    await cell.run({ ...FOLLOW, symmetry: 360 }, line(at(20, 0)));
    await expect(cell.run(circle(at(0, 310)))).rejects.toMatchObject(refused("INVALID_INPUT", "within 300 mm"));
    let [isOver, turned, last] = [false, 0, 0];
    const laps = cell.send(circle(at(0, 20))).finally(() => (isOver = true));
    for (let tick = 0; !isOver; tick++) {
      if (tick === 40 || tick === 90) await cell.send({ type: tick === 40 ? "pause" : "resume" });
      await cell.clock.advance(0.008);
      const [x, y] = cell.gap(part);
      const angle = Math.atan2(y, x);
      turned += Math.atan2(Math.sin(angle - last), Math.cos(angle - last));
      last = angle;
      expect(Math.abs(y)).toBeLessThan(20.01);
    }
    await laps;
    expect([turned, ...cell.gap(part)]).toEqual(near([4 * Math.PI, 20, 0, 50], 0));
    await cell.run(LEAVE);
    await expectRest(cell);
  });

  it("stays in the part's frame when a grip fails with moves behind it", async () => {
    const cell = await beltCell({ speed: 60 });
    await cell.send({ type: "queueParts", parts: [{ x: 520, y: 0 }] });
    await cell.run(FOLLOW);
    const outcomes = await cell.clock.run(Promise.allSettled([cell.send(CLOSE), cell.send(DOWN)]));
    expect(outcomes.map(({ reason }) => reason.code)).toEqual(["PART_MISSING", "STOPPED"]);
    await cell.clock.advance(1);
    expect(await cell.read()).toMatchObject({ following: 1 });
  });

  it("drops the moves behind a leave that is refused, since they are meant for the base frame", async () => {
    const cell = await beltCell({ speed: 60 });
    await cell.run(zone("keepOut", [500, 0, 500], [2000, 2000, 100]));
    await cell.arrive(520);
    await cell.run(FOLLOW);
    const outcomes = await cell.clock.run(Promise.allSettled([cell.send({ ...LEAVE, height: 250 }), cell.send(DOWN)]));
    expect(outcomes.map(({ reason }) => reason?.code)).toEqual(["ZONE_VIOLATION", "STOPPED"]);
  });

  it("can cut an accepted move short, as a StopCondition does, and that ends the run", async () => {
    const cell = await beltCell({ speed: 60 });
    await cell.arrive(520);
    const [{ run }] = await cell.run(FOLLOW);
    const script = { role: "manager", owner: "the program", source: "lua", run };
    await cell.clock.run(cell.send({ ...DOWN, speed: 2, answer: "accepted" }, script));
    await cell.clock.advance(0.2);
    await cell.clock.run(cell.send({ type: "brake" }, script));
    expect(cell.tool()[2]).toBeGreaterThan(70);
    await expect(cell.clock.run(cell.send(DOWN, script))).rejects.toMatchObject(refused("RUN_STOPPED"));
    await expectRest(cell);
  });

  it("brakes at a collision, goes back the way that it came, and follows no more", async () => {
    const cell = await beltCell({ speed: 100 });
    await cell.run({ type: "setProtection", collisionLevel: 3, backDistance: 10 });
    await cell.arrive(520);
    await cell.run(FOLLOW);
    await cell.clock.advance(0.3);
    await cell.send({ type: "simulatePush", force: [0, -300, 0], seconds: 0.1 });
    await expectRest(cell);
    const ys = positions(cell).map(([, y]) => y);
    expect(Math.max(...ys.slice(-190)) - ys.at(-1)).toSatisfy((mm) => mm > 9 && mm < 10.1);
    expect([cell.alarms(), (await cell.read()).following]).toMatchObject([[refused("COLLISION")], null]);
  });

  it("refuses other kinds of motion, drag and a change of the zones, and goes on following", async () => {
    const cell = await beltCell({ speed: 30 });
    await cell.run({ type: "setScene", scene: { forceSensor: true } });
    await cell.arrive(520);
    await cell.run(FOLLOW);
    for (const command of [
      { type: "forceLinear" },
      { type: "playTrajectory", name: "any" },
      { type: "enterPallet", pallet: MATRIX },
      { type: "jogTo", target: WAITING },
      { type: "startTrajectory" },
      zone("keepOut", [0, 900, 0], [10, 10, 10]),
    ])
      await expect(cell.run(command), command.type).rejects.toMatchObject(refused("ARM_BUSY"));
    expect(await cell.read()).toMatchObject({ following: 1 });
  });

  it("picks with fingers at the end of a tool", async () => {
    const cell = await beltCell({ speed: 100 });
    await cell.run(
      { type: "setFrame", kind: "tool", index: 1, pose: [10, 0, 70, 0, 0, 30] },
      { type: "setGripper", gripper: { kind: "dh", name: "fingers", reach: 0.5 } },
    );
    const grip = (action) => ({ ...CLOSE, name: "fingers", action });
    await cell.run(grip("initialise"));
    const part = await cell.arrive(450, -20, 25);
    await cell.run({ ...FOLLOW, tool: 1, seconds: 2.5 }, by([0, 0, -70]), grip("close"), LEAVE);
    expect(cell.truth(part).slice(1)).toEqual(near([-20, 90]));
  });

  it("carries parts, and takes back one that is put down", async () => {
    const cell = await beltCell();
    const part = await cell.arrive();
    await cell.run(FOLLOW, DOWN, CLOSE, LEAVE, OPEN);
    const [x, , z] = cell.truth(part);
    await cell.clock.advance(1);
    expect(cell.truth(part)).toEqual(near([x + 200, 0, z]));
    expect(z).toBeCloseTo(20, 6);
    await cell.clock.advance(4);
    expect(cell.arm.surroundings.parts.size).toBe(0);
  });
});

describe("missed parts", () => {
  it.each([
    ["too late", {}, {}, [1150, 0], "leaves the window"],
    ["out of reach", { width: 2000 }, {}, [400, -600], "reach"],
    ["too fast for the global speed", {}, { speed: 8 }, [100, 0], ""],
  ])("reports one that is %s before the arm starts", async (_, settings, options, [x, y], text) => {
    const cell = await beltCell(settings, options);
    await cell.arrive(x, y);
    const [follow, down] = [cell.send(FOLLOW), cell.send(DOWN)];
    down.catch(() => undefined);
    await expect(cell.clock.run(follow)).rejects.toMatchObject(refused("PART_MISSED", text));
    await expect(down).rejects.toMatchObject(refused("STOPPED"));
    expect(cell.missed()).toHaveLength(1);
    expect(hasMoved(cell)).toBe(false);
    expect(await cell.read()).toMatchObject({ queued: 0, missed: 1 });
  });

  it("waits for a far part, times out without one, and reports those that nobody wanted", async () => {
    const cell = await beltCell();
    await expect(cell.run({ ...FOLLOW, timeout: 0.5 })).rejects.toMatchObject(refused("TIMEOUT"));
    const part = await cell.arrive(0);
    await cell.arrive(0, 100);
    await cell.run(FOLLOW);
    expect(cell.truth(part)[0]).toBeGreaterThan(485);
    expect(cell.truth(part)[0]).toBeLessThan(530);
    await cell.run(LEAVE);
    await cell.clock.advance(4);
    expect(cell.missed()).toEqual([expect.stringContaining("Part 2")]);
  });

  it("brakes inside the window, with an alarm, when the flow never leaves", async () => {
    const cell = await beltCell();
    await cell.arrive();
    await expect(cell.run(FOLLOW, dwell(10))).rejects.toMatchObject(refused("STOPPED", "TRACKING_LOST"));
    await expectRest(cell);
    expect(cell.alarms()).toMatchObject(lost("window"));
    expect(cell.tool()[0]).toBeLessThanOrEqual(1350);
  });

  it("brakes within the limits where the window runs on beyond the arm's reach", async () => {
    const cell = await beltCell({ window: [500, 2500], length: 3000 }, { speed: 50 });
    await cell.arrive();
    await expect(cell.run(FOLLOW, dwell(20))).rejects.toMatchObject(refused("STOPPED"));
    await expectRest(cell, 0.5);
    expect(cell.alarms()).toMatchObject(lost("reach"));
  });

  it("refuses a move that would outlast the window, and can still leave", async () => {
    const cell = await beltCell();
    const part = await cell.arrive();
    await cell.run(FOLLOW, DOWN);
    await expect(cell.run(by([0, 30, 0], { toolSpeed: 5 }))).rejects.toMatchObject(refused("PART_MISSED", "window"));
    while (cell.truth(part)[0] < 1255) await cell.clock.advance(0.008);
    await cell.run(LEAVE);
    expect(cell.tool()).toEqual([expect.toSatisfy((x) => x <= 1350), ...near([0, 90])]);
    await expectRest(cell);
  });
});

describe("the belt", () => {
  it("is followed as it stops, reverses and goes on, and is waited for", async () => {
    const cell = await beltCell({ speed: 0 });
    const part = await cell.arrive(450);
    const following = cell.send(FOLLOW);
    await cell.clock.advance(2);
    expect(hasMoved(cell)).toBe(false);
    await cell.send(speed(200));
    await cell.clock.run(following);
    await cell.run(DOWN, dwell(0.5));
    for (const [value, state] of [
      [0, "stopped"],
      [-100, "reversing"],
      [100, "running"],
    ]) {
      await cell.send(speed(value));
      for (let tick = 0; tick < 160; tick++) {
        await cell.clock.advance(0.008);
        expect(Math.hypot(...cell.gap(part))).toBeLessThan(1);
      }
      expect(await cell.read()).toMatchObject({ state });
    }
    await cell.send(speed(-200));
    await cell.clock.advance(4);
    expect(cell.alarms()).toMatchObject(lost("window"));
    expect(cell.tool()[0]).toBeGreaterThanOrEqual(500);
    await expectRest(cell);
  });

  it("gives up within the limits when it stops dead", async () => {
    const cell = await beltCell({ acceleration: 10_000 });
    await cell.arrive();
    await cell.run(FOLLOW);
    await cell.send(speed(0));
    await expectRest(cell);
    expect(cell.alarms()).toMatchObject(lost("over 5 mm"));
  });

  it("counts a part once, however it passes the sensor", async () => {
    const cell = await beltCell({ sensor: { index: 1, x: 100, level: 0 }, acceleration: 2000 });
    const { part } = await cell.send({ type: "simulateBeltPart", x: 50 });
    for (const value of [200, -200, 200]) {
      await cell.send(speed(value));
      await cell.clock.advance(0.6);
    }
    expect((await cell.read()).parts).toMatchObject([{ id: 1, x: expect.closeTo(cell.truth(part)[0], -0.3) }]);
  });

  /** A PLC's signed 16-bit counter that counts down, read every 24 ms, with counts that are 0 to 4 ms old. */
  async function fedCell() {
    const [random, latency] = [seeded(5), 0.002];
    const cell = await beltCell({ simulatedEncoder: 0, encoderLatency: latency, wrap: 65_536, mmPerCount: -0.05 });
    const plc = {
      isUp: true,
      offset: -29_000,
      count: (age = 0) => (Math.round(plc.offset - 4000 * (cell.clock.seconds - start - age)) << 16) >> 16,
    };
    const [start, step] = [cell.clock.seconds, cell.clock.step];
    let ticks = 0;
    cell.clock.step = () => {
      const count = plc.count(random.between(0, 2 * latency));
      if (plc.isUp && ticks++ % 3 === 0) void cell.send({ type: "feedEncoder", count });
      step();
    };
    await expect(cell.run(FOLLOW)).rejects.toMatchObject(refused("ENCODER_STALE"));
    await cell.clock.advance(0.7);
    return { ...cell, plc };
  }

  it("takes counts from outside through their wrap, and a part at a latched count", async () => {
    const cell = await fedCell();
    const { part } = await cell.send({ type: "simulateBeltPart", x: 300 });
    const count = cell.plc.count();
    await cell.clock.advance(0.5);
    expect(Math.sign(cell.plc.count())).toBe(-Math.sign(count));
    await cell.send({ type: "queueParts", parts: [{ x: 300, y: 0 }], count });
    await cell.run(FOLLOW, DOWN);
    for (let tick = 0; tick < 100; tick++) {
      await cell.clock.advance(0.008);
      expect(Math.hypot(...cell.gap(part))).toBeLessThan(1);
    }
  });

  it.each([1, 10, 22])(
    "trusts no position while it recovers from a jump in the count after %i readings",
    async (before) => {
      const cell = await beltCell({ simulatedEncoder: 0 });
      let known = 0;
      for (let reading = 0; reading < 70; reading++) {
        await cell.send({ type: "feedEncoder", count: 240 * reading + (reading < before ? 0 : 5e6) });
        await cell.clock.advance(0.024);
        const { state, speed } = await cell.read();
        if (state === "stale") continue;
        known++;
        expect(Math.abs(speed - 200)).toBeLessThan(10);
      }
      expect(known).toBeGreaterThan(10);
    },
  );

  it.each([
    ["stop coming", (plc) => Object.assign(plc, { isUp: false })],
    ["are reset", (plc) => Object.assign(plc, { offset: 0 })],
  ])("gives up its parts when the counts %s", async (_, fail) => {
    const cell = await fedCell();
    await cell.arrive(400);
    await cell.arrive(100);
    await cell.run(FOLLOW);
    fail(cell.plc);
    await expectRest(cell);
    expect(cell.alarms()).toMatchObject(lost("no longer known"));
    expect(cell.missed()).toEqual([expect.stringContaining("no longer known")]);
    cell.plc.isUp = true;
    await cell.clock.advance(1);
    expect(await cell.read()).toMatchObject({ state: "running", speed: expect.closeTo(200, -1), queued: 0 });
  });
});

describe("stops and pauses", () => {
  it("keeps the limits and the tool's height at a stop in any moment of a pick", async () => {
    const random = seeded(3);
    for (const ratio of [100, 50, 30]) {
      const cell = await beltCell({}, { speed: ratio });
      for (let round = 0; round < 6; round++) {
        const part = await cell.arrive(random.between(400, 560), random.between(-80, 80), random.between(-90, 90));
        const pick = Promise.allSettled(
          [{ ...FOLLOW, seconds: 0.8 }, DOWN, dwell(0.1), LEAVE].map((command) => cell.send(command)),
        );
        await cell.clock.advance(0.45 * round + random.between(0.05, 0.45));
        await cell.run({ type: "stop" });
        await pick;
        expect(cell.controller.status).toMatchObject({ mode: "idle", conveyors: [{ following: null }] });
        await cell.run({ type: "clearParts" }, { type: "removePart", name: part }, line(WAITING));
      }
      expect(worstUse(cell.trace, ratio / 100)).toBeLessThanOrEqual(1.001);
      expect(Math.min(...positions(cell).map(([, , z]) => z))).toBeGreaterThan(240 - 1e-3);
    }
  });

  it.each([0.3, 1.4])("comes to rest at a pause %f s after setting off, and catches the part up", async (seconds) => {
    const cell = await beltCell({ speed: 100 });
    const part = await cell.arrive(520, 50);
    const picked = Promise.all([FOLLOW, dwell(1), DOWN].map((command) => cell.send(command)));
    await cell.clock.advance(seconds);
    await cell.send({ type: "pause" });
    await expectRest(cell);
    await cell.send({ type: "resume" });
    await cell.clock.run(picked, 20);
    expect(cell.gap(part)).toEqual(near([0, 0, 0]));
    await cell.run(LEAVE);
    await expectRest(cell);
  });

  it.each([0, 100])("resumes down at the part only if the belt stood still (%i mm/s)", async (value) => {
    const cell = await beltCell({ speed: value });
    const part = await cell.arrive(600);
    await cell.run(FOLLOW);
    const picked = Promise.allSettled([cell.send(DOWN), cell.send(CLOSE)]);
    await cell.clock.advance(0.12);
    await cell.send({ type: "pause" });
    await expectRest(cell);
    expect(cell.gap(part)[2]).toBeGreaterThan(5);
    await cell.send({ type: "resume" });
    await cell.clock.run(picked, 20);
    expect(cell.arm.surroundings.parts.get(part).isHeld).toBe(value === 0);
    expect(cell.alarms()).toMatchObject(value === 0 ? [] : lost("ran on"));
  });

  it("has a last resort in joint space that keeps the limits from any motion", () => {
    const random = seeded(11);
    const limits = toolMoveLimits(defaultPlayback(CR5), { speed: 100, accel: 100 });
    for (let round = 0; round < 20; round++) {
      // J4 keeps the tool pointing down.
      const rates = (most) => {
        const [a, b, c, f] = [1, 1, 1, 2].map((factor) => factor * random.between(-most, most));
        return [a, b, c, -b - c, 0, f];
      };
      const [velocity, acceleration] = [rates(round && 50), rates(round && 150)];
      const past = [-0.016, -0.008, 0].map((t) =>
        [0, 0, -90, 0, 90, 0].map((angle, i) => angle + t * (velocity[i] + (acceleration[i] * t) / 2)),
      );
      const motion = past.reduce(
        (before, joints) => movedTo(before, joints, forward(CR5, joints), 0.008),
        restingAt(past[0], forward(CR5, past[0])),
      );
      const trace = [...past, ...jointBrake({ model: CR5, tool: IDENTITY, limits }, motion, 0.008)];
      expect(worstUse([...trace, trace.at(-1), trace.at(-1)])).toBeLessThanOrEqual(1);
    }
  });

  it("obeys a lowered global speed, and gives up where the belt is too fast for it", async () => {
    const cell = await beltCell({ speed: 100 });
    const part = await cell.arrive(520);
    await cell.run(FOLLOW);
    await cell.run({ type: "setSpeed", percent: 30 }, dwell(0.1));
    const from = cell.trace.length;
    await cell.run(DOWN);
    expect(cell.gap(part)).toEqual(near([0, 0, 0]));
    await cell.send({ type: "setSpeed", percent: 2 });
    await cell.clock.advance(2);
    expect(cell.alarms()).toMatchObject(lost("too fast"));
    expect(worstUse(cell.trace.slice(from), 0.3)).toBeLessThanOrEqual(1.001);
  });

  it("ends at an emergency stop, and picks again afterwards", async () => {
    const cell = await beltCell();
    await cell.arrive();
    await cell.run(FOLLOW);
    await cell.run({ type: "emergencyStop" });
    for (const type of ["clearAlarm", "powerOn", "enable"]) await cell.run({ type });
    const part = await cell.arrive();
    await cell.run(FOLLOW, DOWN);
    expect(cell.gap(part)).toEqual(near([0, 0, 0]));
  });
});

describe("zones", () => {
  it("meets the part beyond a keep-out zone, and misses it where there is no room", async () => {
    const cell = await beltCell();
    await cell.run(line({ coordinate: [500, -100, 320, 180, 0, -90] }));
    await cell.run(zone("keepOut", [500, -400, 280], [300, 300, 100]));
    await cell.arrive(100);
    await cell.run(FOLLOW, DOWN, LEAVE);
    expect(
      Math.min(
        ...positions(cell)
          .map(([, y, z]) => (z > 330 ? 0 : y))
          .slice(100),
      ),
    ).toBeGreaterThan(-250);

    await cell.run(line({ coordinate: [500, -100, 320, 180, 0, -90] }));
    await cell.run(zone("keepOut", [500, 0, 270], [300, 2000, 50]));
    await cell.arrive(400);
    await expect(cell.run(FOLLOW)).rejects.toMatchObject(refused("PART_MISSED", "keep-out"));
  });

  it("refuses a move into one, and brakes before a thin one that the belt leads into", async () => {
    const cell = await beltCell();
    await cell.run(
      zone("keepOut", [500, 250, 300], [300, 0.5, 300]),
      zone("keepOut", [500, 0, 200], [300, 2000, 100], { name: "floor" }),
    );
    await cell.arrive();
    await cell.run(FOLLOW);
    await expect(cell.run(DOWN)).rejects.toMatchObject(refused("ZONE_VIOLATION", "floor"));
    await cell.clock.advance(3);
    await expectRest(cell);
    expect(cell.alarms()).toMatchObject(lost("keep-out"));
    expect(Math.max(...positions(cell).map(([, y]) => y))).toBeLessThan(250);
  });

  it("keeps to a slow zone, and misses a part that is faster", async () => {
    const cell = await beltCell({ speed: 100 });
    await cell.run(zone("slow", [500, 0, 300], [600, 2000, 400], { speed: 150 }));
    const part = await cell.arrive();
    await cell.run(FOLLOW, DOWN, CLOSE, LEAVE);
    expect(cell.arm.surroundings.parts.get(part).isHeld).toBe(true);
    await cell.run(speed(200), dwell(1));
    await cell.arrive();
    await expect(cell.run(FOLLOW)).rejects.toMatchObject(refused("PART_MISSED", "slow zone"));
    await cell.run(speed(100), dwell(1));
    await cell.arrive(cell.tool()[0] - 100);
    await cell.run(FOLLOW);
    await cell.send(speed(200));
    await expectRest(cell);
    expect(cell.alarms()).toMatchObject(lost("slow zone"));
    expect(Math.max(...differences(positions(cell)).map((rate) => Math.hypot(...rate)))).toBeLessThanOrEqual(150);
  });
});

describe("set-up and queue", () => {
  it("calibrates the frame and the scale, from either side and through a wrap", async () => {
    const cell = await beltCell({ wrap: 65_536 });
    const at = (x, y) => ({ coordinate: [x, y, 100, 180, 0, 0] });
    for (const side of [400, 600]) {
      const points = [at(500, 200), at(500, -100), at(side, 0)];
      const [{ conveyor }] = await cell.run({
        type: "calibrateConveyor",
        points,
        counts: [1000, 60_536],
        originCount: 9000,
      });
      expect(conveyor).toMatchObject({
        frame: near([500, 600, 100, 0, 0, -90], 6),
        mmPerCount: expect.closeTo(-0.05, 9),
      });
    }
    for (const [points, counts] of [
      [[at(500, 0), at(500, 100), at(500, 200)]],
      [
        [at(500, 0), at(500, 100), at(400, 0)],
        [5, 9],
      ],
    ])
      await expect(cell.run({ type: "calibrateConveyor", points, counts })).rejects.toMatchObject(
        refused("DEGENERATE_POINTS"),
      );
  });

  it("orders parts, passes over those seen before, converts frames, and is bounded", async () => {
    const cell = await beltCell({ speed: 0, spacing: 5 });
    const queue = async (parts, rest = {}) => (await cell.send({ type: "queueParts", parts, ...rest })).parts;
    await queue([
      { x: 100, y: 0, data: { kind: "lid" } },
      { x: "300", y: 0 },
    ]);
    expect(await queue([{ x: 102, y: 2 }])).toEqual([]);
    expect(await queue([{ x: 480, y: -700, angle: 100 }], { user: 0 })).toMatchObject([
      { x: expect.closeTo(200), y: expect.closeTo(20), z: 40, angle: expect.closeTo(10) },
    ]);
    expect((await cell.read()).parts).toMatchObject([{ id: 2 }, { id: 3 }, { id: 1, data: { kind: "lid" } }]);
    const batch = (row, length) => Array.from({ length }, (_, i) => ({ x: -10 * i, y: 10 * row }));
    for (let row = 0; row < 10; row++) await queue(batch(row, row === 0 ? 97 : 100));
    await expect(queue(batch(11, 1))).rejects.toMatchObject(refused("QUEUE_FULL"));
    await expect(queue([{ x: "", y: 0 }])).rejects.toMatchObject(refused("EMPTY_FIELD"));
    await expect(queue([], { name: "other" })).rejects.toMatchObject(refused("UNKNOWN_CONVEYOR", "belt"));
    expect(await cell.read()).toMatchObject({ queued: 1000 });
  });

  it("keeps its settings through a restart, but no parts, and nothing moves", async () => {
    const folder = mkdtempSync(join(tmpdir(), "conveyor-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const first = createSimulation({ store: await openCell(folder) });
    await first.controller.execute({ type: "setConveyor", conveyor: BELT });
    await first.controller.execute({ type: "queueParts", parts: [{ x: 600, y: 0 }] });
    await first.clock.run(first.controller.close());
    const { controller, clock } = createSimulation({ store: await openCell(folder) });
    await clock.advance(0.1);
    expect((await controller.execute({ type: "listConveyors" })).conveyors).toMatchObject([BELT]);
    expect(controller.status).toMatchObject({ mode: "idle", conveyors: [{ state: "running", queued: 0 }] });
  });

  it("plans between the ticks, in many short pieces", async () => {
    const cell = await beltCell();
    await cell.arrive();
    const { loop } = cell.clock;
    const { work } = loop;
    let pieces = 0;
    loop.work = () => work() && ++pieces > 0;
    await cell.run(FOLLOW);
    // A piece is one step of a rehearsal, which covers 16 ms of the entry.
    expect(pieces).toBeGreaterThan(60);
  });
});
