import { describe, expect, it } from "vitest";
import { advance, changeVelocity, duration, follow, planProfile } from "../../../core/motion/profile.js";
import { seeded } from "../../support/random.mjs";
import { readReference, referenceFolder } from "../../support/reference.js";

function expectWithinLimits(start, phases, limits) {
  let state = start;
  for (const { jerk, seconds } of phases) {
    expect(Math.abs(jerk)).toBeLessThanOrEqual(limits.jerk);
    const samples = [0.25, 0.5, 0.75, 1].map((part) => advance(state, jerk, seconds * part));
    expect(Math.max(...samples.map((s) => Math.abs(s.acceleration)))).toBeLessThan(limits.acceleration * (1 + 1e-9));
    expect(Math.max(...samples.map((s) => s.velocity))).toBeLessThan(limits.velocity * (1 + 1e-9));
    expect(Math.min(...samples.map((s) => s.velocity))).toBeGreaterThan(-1e-9);
    state = samples[3];
  }
}

function expectOptimal(row) {
  const [kind, ...numbers] = row.split(",");
  const [distance, v0, a0, v1, velocity, acceleration, jerk, seconds] = numbers.map(Number);
  const start = { position: 0, velocity: v0, acceleration: a0 };
  const limits = { velocity, acceleration, jerk };
  const phases =
    kind === "stop"
      ? changeVelocity(start, 0, limits)
      : planProfile(start, { position: distance, velocity: v1 }, limits);
  expect(phases, row).toBeDefined();
  const end = follow(start, phases);
  expect(end.position, row).toBeCloseTo(distance, 5);
  expect(end.velocity, row).toBeCloseTo(v1, 8);
  expect(end.acceleration, row).toBeCloseTo(0, 8);
  expect(duration(phases) / seconds, row).toBeLessThanOrEqual(1.001);
  expectWithinLimits(start, phases, limits);
}

describe("one-axis profiles", () => {
  // Durations computed with Ruckig 0.17.3.
  it.each([
    "rest-to-rest,498.843,0,0,0,259.133,545.691,6963.043,2.478287137",
    "moving-to-rest,56.73,53.567,770.876,0,176.257,1562.651,13872.455,0.474727799",
    "moving-to-moving,1.754,37.166,-178.125,20.421,91.156,694.324,20224.881,0.060434715",
    "stop,1.01803131,20.745,-106.652,0,54.735,265.122,5146.311,0.113208296",
  ])("are as short as Ruckig's: %s", expectOptimal);

  it.skipIf(!referenceFolder)("are at most 0.1% longer than all 600 reference rows (needs REFERENCE_DATA)", () => {
    const rows = readReference("optimal-profiles.csv").trim().split(/\r?\n/).slice(1);
    expect(rows).toHaveLength(600);
    rows.forEach(expectOptimal);
  });

  it("can be planned again from any moment without changing the time of arrival", () => {
    const random = seeded(1);
    for (let i = 0; i < 500; i++) {
      const limits = {
        velocity: random.between(1, 300),
        acceleration: random.between(2, 900),
        jerk: random.between(100, 9000),
      };
      const start = { position: 0, velocity: 0, acceleration: 0 };
      const target = { position: 10 ** random.between(-3, 3), velocity: 0 };
      const phases = planProfile(start, target, limits);
      expectWithinLimits(start, phases, limits);
      const index = random.whole(0, phases.length - 1);
      const past = [
        ...phases.slice(0, index),
        { ...phases[index], seconds: phases[index].seconds * random.between(0, 1) },
      ];
      const rest = planProfile(follow(start, past), target, limits);
      expect(duration(past) + duration(rest), JSON.stringify({ limits, target })).toBeCloseTo(duration(phases), 3);
    }
  });

  it("returns to a lowered velocity limit", () => {
    const start = { position: 0, velocity: 100, acceleration: 0 };
    const phases = planProfile(start, { position: 500, velocity: 0 }, { velocity: 20, acceleration: 100, jerk: 1000 });
    expect(follow(start, phases.slice(0, 3)).velocity).toBeCloseTo(20, 9);
    expect(follow(start, phases).position).toBeCloseTo(500, 9);
  });

  it("has no answer where the target is inside the braking distance", () => {
    const start = { position: 0, velocity: 100, acceleration: 0 };
    expect(
      planProfile(start, { position: 1, velocity: 0 }, { velocity: 100, acceleration: 100, jerk: 1000 }),
    ).toBeUndefined();
  });
});
