import { expect, it } from "vitest";
import { forward } from "../../../../core/arm/kinematics.js";
import { conveyorFeatures } from "../../../../core/process/conveyor/index.js";
import { CR5 } from "../../../support/lua.js";
import { seeded } from "../../../support/random.mjs";
import { wired } from "../../../support/wired.js";
import { BELT, beltCell, CLOSE, DOWN, FOLLOW, LEAVE, line, OPEN, toBelt, WAITING, worstUse } from "./cell.js";

const LATENCY_TICKS = 15;

/** The belt's speed changes between 160, 200 and 240 mm/s at random moments, also while the cup is on the part. */
async function pickMany(source, count, speed, seed) {
  const random = seeded(seed);
  const sensing = source === "sensor" ? { sensor: { index: 1, x: 400 } } : { cameraLatency: LATENCY_TICKS * 0.008 };
  const cell = await beltCell({ ...sensing, wrap: 65_536 }, { speed });
  const { clock, arm, send, run } = cell;
  const step = clock.step;
  let [changeAt, beltSpeed, name] = [0, 200, undefined];
  const gaps = [];
  let touching = 0;
  const speeds = new Set();
  clock.step = () => {
    step();
    if (name && arm.surroundings.parts.get(name).isHeld) {
      gaps.push(Math.hypot(...cell.gap(name)));
      speeds.add(beltSpeed);
      name = undefined;
    }
    if (name && Math.abs(cell.gap(name)[2]) < 5) touching = Math.max(touching, Math.abs(cell.gap(name)[0]));
    if (clock.seconds < changeAt) return;
    changeAt = clock.seconds + random.between(0.3, 1.2);
    beltSpeed = beltSpeed === 200 ? random.pick([160, 240]) : 200;
    void send({ type: "setConveyorSpeed", speed: beltSpeed });
  };
  const twists = [];
  for (let pick = 0; pick < count; pick++) {
    const [y, angle] = source === "sensor" ? [0, 0] : [random.between(-60, 60), random.between(-180, 180)];
    const size = [random.between(30, 60), 40, 40];
    const { part } = await send({ type: "simulateBeltPart", x: random.between(355, 365), y, angle, size });
    name = part;
    if (source === "camera") {
      const [x] = cell.truth(part);
      await clock.advance(LATENCY_TICKS * 0.008);
      await send({ type: "queueParts", parts: [{ x, y, angle }] });
    }
    await run({ ...FOLLOW, seconds: 1.2, symmetry: 90 }, DOWN, CLOSE, LEAVE);
    const [toolX] = forward(CR5, arm.joints).rotation;
    const degrees = (Math.atan2(toolX[1], toolX[0]) * 180) / Math.PI - 90 - angle;
    twists.push(Math.abs(degrees - 90 * Math.round(degrees / 90)));
    await send({ type: "removePart", name: part });
    await run(OPEN, line(WAITING));
  }
  return { ...cell, gaps, twists, speeds, touching };
}

it.each([
  ["camera", 100, 100],
  ["sensor", 100, 100],
  ["camera", 8, 50],
])(
  "by %s, is within 1 mm of the part at each of %i picks, at a global speed of %i",
  async (source, count, speed) => {
    const cell = await pickMany(source, count, speed, 7);
    const use = worstUse(cell.trace, speed / 100);
    console.log(
      `${source} at ${speed}%: worst of ${count} picks ${Math.max(...cell.gaps).toFixed(3)} mm; touching ${cell.touching.toFixed(2)}; limits ${use.toFixed(2)}; ${cell.clock.seconds.toFixed(0)} s`,
    );
    expect(cell.gaps).toHaveLength(count);
    expect(Math.max(...cell.gaps)).toBeLessThan(1);
    expect(Math.max(...cell.twists)).toBeLessThan(1e-6);
    // The camera places a part exactly, so this is all the error of following, through every change of speed.
    if (source === "camera") expect(cell.touching).toBeLessThan(1);
    expect(cell.speeds.size).toBe(3);
    expect(use).toBeLessThanOrEqual(1.001);
    // The encoder has wrapped, since that happens every 1.3 m.
    expect(await cell.read()).toMatchObject({
      followed: count,
      missed: 0,
      position: expect.toSatisfy((mm) => mm > 3300),
    });
  },
  120_000,
);

it("follows through a real arm's stream, once the lag is set", async () => {
  const rig = await wired("v4", "native", { features: [conveyorFeatures] });
  const { world, far, run, send } = rig;
  const trailing = async (lag) => {
    await run({ ...line(WAITING), motion: "go" });
    await run({ type: "setConveyor", conveyor: { ...BELT, source: "fixed", lag } });
    await send({ type: "queueParts", parts: [{ x: 450, y: 20 }] });
    const queuedAt = rig.part.due - rig.part.period;
    await run(FOLLOW, DOWN);
    const gaps = [];
    const measure = () => {
      const [x, y, z] = toBelt(forward(CR5, far.driver.joints).position);
      gaps.push([450 + 200 * (world.seconds - queuedAt) - x, y - 20, z - 40]);
    };
    far.tickListeners.push(measure);
    await run({ type: "dwell", seconds: 0.3 });
    far.tickListeners.pop();
    await run(LEAVE);
    return gaps;
  };
  const behind = await trailing(0);
  const lag = behind.reduce((sum, [x]) => sum + x, 0) / behind.length / 200;
  const worst = Math.max(...(await trailing(lag)).map((gap) => Math.hypot(...gap)));
  console.log(`stream: lag ${lag.toFixed(4)} s, then within ${worst.toFixed(3)} mm`);
  expect(lag).toBeGreaterThan(0.02);
  expect(worst).toBeLessThan(1);
  expect(rig.controller.status).toMatchObject({ mode: "idle", alarms: [] });
}, 60_000);
