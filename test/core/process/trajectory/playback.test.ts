import { setImmediate as nextTurn } from "node:timers/promises";
import { beforeAll, describe, expect, it } from "vitest";
import { VirtualClock } from "../../../../core/controller/clock.js";
import { Controller } from "../../../../core/controller/controller.js";
import { SimDriver } from "../../../../core/drivers/sim/sim-driver.js";
import { defaultPlayback } from "../../../../core/motion/limits.js";
import { trajectoryFeatures } from "../../../../core/process/trajectory/index.js";
import { handPath, noisyCsv } from "../../../support/hand.mjs";
import { CR5 } from "../../../support/lua.js";
import { seeded } from "../../../support/random.mjs";
import { recorded } from "../../../support/trace.js";
import { zone } from "../zones/support.js";
import { failure, farthest, gap, jointUse, thinned, tipOf, toolUse } from "./support.js";

const LIMITS = defaultPlayback(CR5);
const play = (rest = {}) => ({ type: "playTrajectory", name: "hand", ...rest });

/** Without the other features and the promises of each tick, since these runs last for hours of the robot's time. */
function bareArm() {
  const [clock, driver] = [new VirtualClock(), new SimDriver()];
  const controller = new Controller({ model: CR5, driver, clock, speed: 100, features: [trajectoryFeatures] });
  const run = (command) => clock.run(controller.execute(command), 600);
  return {
    run,
    /** The joints of every tick, from the start of the recording. */
    async replay(options) {
      const { point } = await run({ type: "trajectoryStart", name: "hand" });
      driver.joints = point.joint;
      let report = null;
      const task = controller.execute(play(options));
      task.then(
        (result) => (report = result),
        (error) => (report = error),
      );
      const trace = [driver.joints, driver.joints, driver.joints];
      while (!report) {
        await nextTurn();
        for (let tick = 0; tick < 500; tick++) {
          clock.step();
          trace.push(driver.joints);
        }
      }
      return { report: await task, trace, tips: trace.map(tipOf) };
    },
  };
}

describe("a noisy recording of ten minutes", () => {
  const tip = handPath(600, 1);
  const { csv, tips: samples } = noisyCsv(tip, 600, 2);
  const truePath = thinned(
    Array.from({ length: 36_001 }, (_, i) => tip(i / 60)),
    0.05,
  );
  const arm = bareArm();
  beforeAll(() => arm.run({ type: "importTrajectory", name: "hand", csv }));

  function expectFaithful({ report, trace, tips }, taught = samples, meant = truePath) {
    const played = thinned(tips, 0.1);
    expect(Math.max(farthest(taught, played), farthest(played, meant))).toBeLessThan(1);
    expect(Math.max(...jointUse(trace, LIMITS.joint), ...toolUse(tips, LIMITS.linear))).toBeLessThanOrEqual(1);
    expect(report.deviation).toBeLessThanOrEqual(0.8);
  }

  it.each([0.25, 0.5, 1, 2, 4])(
    "replays within 1 mm and the limits at %s times its speed",
    async (speed) => {
      const played = await arm.replay({ speed });
      expectFaithful(played);
      const stretch = played.report.seconds / (600 / speed);
      expect(Math.abs(played.trace.length * 0.008 - played.report.seconds)).toBeLessThan(9);
      // The hand kept well within the limits, but not at four times its speed.
      if (speed <= 1) expect(stretch).toBeCloseTo(1, 2);
      if (speed === 4) expect(stretch).toBeGreaterThan(1.02);
    },
    240_000,
  );

  const speedShares = ({ tips, report }) =>
    tips.slice(3, report.seconds / 0.008).map((point, k) => gap(point, tips[k + 2]) / 0.008 / report.toolSpeed);

  it("never passes a constant speed by 2% among corners, and holds the path and the limits", async () => {
    await arm.run({ type: "trimTrajectory", name: "hand", to: 120, saveAs: "part" });
    const played = await arm.replay({ name: "part", constant: true });
    expectFaithful(played, samples.slice(0, 2401));
    const shares = speedShares(played);
    expect(shares.reduce((a, b) => Math.max(a, b))).toBeLessThan(1.02);
    expect(shares.filter((share) => share > 0.98).length / shares.length).toBeGreaterThan(0.65);
  }, 240_000);

  it("keeps within 2% of a constant speed all the way where no limit is near, through the hand's pauses", async () => {
    // The hand goes round an ellipse, speeds up and slows down, and rests for a third of the time.
    const way = (now) => 0.9 * (4 * Math.floor(now / 9) + 2 * (1 - Math.cos((Math.PI * Math.min(now % 9, 6)) / 6)));
    const round = (now) => [490 + 110 * Math.cos(way(now)), 160 * Math.sin(way(now)), 330 + 40 * Math.sin(way(now))];
    const other = bareArm();
    const taught = noisyCsv(round, 600, 3);
    await other.run({ type: "importTrajectory", name: "hand", csv: taught.csv });
    const played = await other.replay({ toolSpeed: 150 });
    expectFaithful(
      played,
      taught.tips,
      thinned(
        taught.tips.map((_, i) => round(i * 0.05)),
        0.05,
      ),
    );
    const shares = speedShares(played).slice(60, -60);
    expect(shares.length).toBeGreaterThan(25_000);
    expect(shares.reduce((most, share) => Math.max(most, Math.abs(share - 1)), 0)).toBeLessThan(0.02);
  }, 240_000);
});

describe("a playback", () => {
  const tip = handPath(20, 5);
  const { csv, tips: samples } = noisyCsv(tip, 20, 6);
  async function taught(options = {}) {
    const cell = recorded(options);
    await cell.run({ type: "importTrajectory", name: "hand", csv });
    return cell;
  }
  const nearness = (trace) => {
    const line = thinned(
      Array.from({ length: 1201 }, (_, i) => tip(i / 60)),
      0.05,
    );
    return farthest(thinned(trace.map(tipOf), 0.1), line);
  };

  it.each([{ speed: 4 }, { toolSpeed: 400 }])(
    "pauses, resumes and follows the ratio on its path with %j",
    async (options) => {
      const { run, send, clock, trace, controller, arm } = await taught();
      await run({
        type: "move",
        motion: "joint",
        target: (await run({ type: "trajectoryStart", name: "hand.csv" }))[0].point,
      });
      const from = trace.length;
      const random = seeded(7);
      let isOver = false;
      const task = send(play(options)).finally(() => (isOver = true));
      let longestBraking = 0;
      while (!isOver) {
        await clock.advance(random.between(0.05, 0.7));
        if (random.chance(0.3)) await send({ type: "setSpeed", percent: random.pick([30, 60, 100]) });
        if (random.chance(0.5)) continue;
        await send({ type: "pause" });
        const [begun, waits] = [clock.seconds, random.chance(0.6)];
        do await clock.advance(0.04);
        while (waits && arm.joints !== trace.at(-2));
        longestBraking = Math.max(longestBraking, clock.seconds - begun);
        await send({ type: "resume" });
      }
      expect(gap((await task).point.coordinate, samples.at(-1))).toBeLessThan(0.01);
      expect(
        Math.max(...jointUse(trace, LIMITS.joint), ...toolUse(trace.slice(from).map(tipOf), LIMITS.linear)),
      ).toBeLessThan(1.001);
      expect(nearness(trace.slice(from))).toBeLessThan(1);
      expect(longestBraking).toBeLessThan(0.8);
      expect(controller.status.teaching.playing).toBeUndefined();
    },
  );

  it("stops within the limits at any moment, and ends what is queued behind it", async () => {
    const { run, send, clock, trace } = await taught();
    for (const seconds of [0.3, 1.7, 2.2, 2.9, 3.6]) {
      const ends = [failure(send(play({ speed: 4 }))), failure(send({ type: "output", index: 1, value: 1 }))];
      await clock.advance(seconds);
      const begun = clock.seconds;
      await run({ type: "stop" });
      expect(clock.seconds - begun).toBeLessThan(0.7);
      expect(await Promise.all(ends)).toEqual(Array(2).fill(expect.stringMatching(/^STOPPED/)));
    }
    expect(Math.max(...jointUse(trace, LIMITS.joint))).toBeLessThan(1.001);
  });

  it("keeps to the limits that the global ratio leaves, and loops before the next command", async () => {
    const { run, trace, arm } = await taught({ speed: 20 });
    const [report] = await run(play({ speed: 2, loops: 2 }), {
      type: "move",
      motion: "joint",
      target: { joint: trace[0] },
    });
    const [velocity, acceleration] = jointUse(trace, LIMITS.joint);
    expect(Math.max(velocity, acceleration)).toBeLessThan(0.2002);
    expect(report.slowedSeconds).toBeGreaterThan(1);
    const isAtEnd = trace.map((joints) => gap(tipOf(joints), samples.at(-1)) < 2);
    expect(isAtEnd.filter((is, k) => is && !isAtEnd[k - 1])).toHaveLength(2);
    expect(arm.joints).toEqual(trace[0].map((angle) => expect.closeTo(angle, 6)));
  });

  it("is refused whole, with the moment, if any of it is in a zone or past a soft limit", async () => {
    const { run, trace } = await taught();
    await run(zone("keepOut", "sphere", tip(12), { radius: 3, guards: "tool", margin: 0 }));
    for (const command of [play(), play({ constant: true }), play({ type: "checkTrajectory" })])
      expect(await failure(run(command))).toMatch(/^ZONE_VIOLATION: .* after 11\.\d+ s, .* keep-out zone "keepOut"/);
    await run({ type: "deleteZone", name: "keepOut" });
    await run({ type: "setSafety", softLimits: { j1: [-10, 10] } });
    expect(await failure(run(play()))).toMatch(/^SOFT_LIMIT: .*J1 above/);
    expect(await failure(run(play({ name: "foot" })))).toMatch(/^UNKNOWN_TRAJECTORY: .*"foot". The cell has "hand"/);
    expect(new Set(trace).size).toBe(1);
  });

  it("slows down in a slow zone, and only there", async () => {
    const { run, trace } = await taught();
    await run(zone("slow", "sphere", tip(8), { radius: 40, speed: 30, guards: "tool" }));
    await run(play({ speed: 2 }));
    const tips = trace.map(tipOf);
    const fastest = (isInside) =>
      Math.max(
        ...tips.slice(1).map((point, k) => (gap(point, tip(8)) < 40 === isInside ? gap(point, tips[k]) / 0.008 : 0)),
      );
    expect(fastest(true)).toBeGreaterThan(20);
    expect(fastest(true)).toBeLessThanOrEqual(30);
    expect(fastest(false)).toBeGreaterThan(250);
  });

  it("takes the same poses in another user frame", async () => {
    const { run } = await taught();
    await run(
      { type: "setFrame", kind: "user", index: 2, pose: [10, 20, 30, 0, 0, 0] },
      { type: "setFrame", kind: "user", index: 3, pose: [900, 0, 0, 0, 0, 0] },
    );
    const [{ point }] = await run(play({ user: 2, speed: 4 }));
    expect(gap(point.coordinate, samples.at(-1))).toBeLessThan(0.01);
    expect(
      gap(
        tipOf(point.joint),
        samples.at(-1).map((value, i) => value + 10 * (i + 1)),
      ),
    ).toBeLessThan(0.01);
    expect(await failure(run(play({ user: 3 })))).toMatch(/^UNREACHABLE: With user frame 3/);
  });
});
