import { describe, expect, it } from "vitest";
import { forward } from "../../../core/arm/kinematics.js";
import { findModel, MODELS } from "../../../core/arm/models.js";
import { degreesBetween } from "../../../core/geometry/rotation.js";
import { distance, norm } from "../../../core/geometry/vector.js";
import { defaultPlayback } from "../../../core/motion/limits.js";
import { seeded } from "../../support/random.mjs";
import { differences, limitUse, recorded } from "../../support/trace.js";

const CR5 = findModel("CR5");
const LIMITS = defaultPlayback(CR5).joint;
const TICK = 0.008;
const at = (x, y, z) => ({ coordinate: [x, y, z, 180, 0, -90] });
const line = (target, options = {}) => ({ type: "move", motion: "line", target, ...options });
const joint = (angles, options = {}) => ({ type: "move", motion: "joint", target: { joint: angles }, ...options });
const positions = (trace) => trace.map((joints) => forward(CR5, joints).position);
const speeds = (trace) => differences(positions(trace)).map(norm);
const SQUARE = [at(473, 59, 469), at(273, 59, 469), at(273, -141, 469), at(473, -141, 469)];

/** The textbook rest-to-rest time of a double-S profile (Biagiotti and Melchiorri, section 3.4.3). */
function optimum(length, v, a, j) {
  const rampTo = (speed) => (speed * j >= a * a ? speed / a + a / j : 2 * Math.sqrt(speed / j));
  if (v * rampTo(v) <= length) return length / v + rampTo(v);
  if (length >= (2 * a ** 3) / j ** 2) return a / j + Math.sqrt((a / j) ** 2 + (4 * length) / a);
  return 4 * Math.cbrt(length / (2 * j));
}

describe("a joint move", () => {
  it("is straight in joint space and within one tick of the optimum", async () => {
    const random = seeded(5);
    for (let i = 0; i < 200; i++) {
      const model = random.pick(MODELS);
      const [ratio, speed, accel] = [random.pick([50, 100]), random.pick([30, 100]), random.pick([30, 100])];
      const { run, clock, trace } = recorded({ model: model.name, speed: ratio });
      const spread = random.pick([0.01, 1, 20, 65]);
      const change = trace[0].map(() => random.between(-spread, spread));
      await run(
        joint(
          trace[0].map((angle, k) => angle + change[k]),
          { speed, accel },
        ),
      );
      const limits = defaultPlayback(model).joint;
      const along = (order) => Math.min(...change.map((angle, k) => limits[order][k] / Math.abs(angle)));
      const best = optimum(
        1,
        (along("velocity") * ratio * speed) / 1e4,
        (along("acceleration") * ratio * accel) / 1e4,
        along("jerk"),
      );
      expect(clock.seconds).toBeGreaterThanOrEqual(best - 1e-9);
      expect(clock.seconds).toBeLessThanOrEqual(best + TICK + 1e-9);
      const parts = trace[trace.length >> 1].map((angle, k) => (angle - trace[0][k]) / change[k]);
      for (const part of parts) expect(part).toBeCloseTo(parts[0], 6);
    }
  });

  it.each(["joint", "go", "line"])("to the present pose completes, as %s", async (motion) => {
    const { run, trace } = recorded();
    const [result] = await run({ type: "move", motion, target: { ...at(473, -141, 469), joint: trace[0] } });
    expect(result.arrived).toBe(true);
    expect(trace.at(-1)).toEqual(trace[0]);
  });
});

describe("the speed", () => {
  it("of a line is its rate times the global ratio", async () => {
    const { run, trace } = recorded({ speed: 50 });
    await run(line(at(473, 259, 469), { speed: 10 }));
    const cruise = speeds(trace).slice(60, -60);
    expect(Math.min(...cruise)).toBeGreaterThan(99.9);
    expect(Math.max(...cruise)).toBeLessThan(100.1);
  });

  it.each([
    ["joint move", joint([170, 0, -90, 0, 90, 0])],
    ["line", line(at(473, 500, 200))],
  ])("of a %s follows a lowered ratio in mid-move", async (_, move) => {
    const { send, clock, trace } = recorded();
    const done = send(move);
    await clock.advance(0.4);
    send({ type: "setSpeed", percent: 5 });
    await clock.advance(0.8);
    const slowed = trace.length;
    await clock.run(done);
    const [velocity, acceleration] = limitUse(trace.slice(slowed), LIMITS);
    expect(velocity).toBeGreaterThan(0.045);
    expect(Math.max(velocity, acceleration)).toBeLessThan(0.051);
  });

  it("drops only where a line passes near the wrist singularity", async () => {
    const { run, trace, controller } = recorded({ joints: [0, -20, -70, -30, 8, 0] });
    const [x, y, z, ...angles] = controller.status.pose;
    const { point } = await controller.execute({ type: "readPoint", point: { joint: [-14, -20, -70, -30, 8, 0] } });
    await run(
      line({ coordinate: [...point.coordinate.slice(0, 3).map((value, i) => 2 * [x, y, z][i] - value), ...angles] }),
    );
    const use = limitUse(trace, LIMITS);
    expect(Math.max(...use)).toBeLessThan(1.02);
    expect(use[1]).toBeGreaterThan(0.9);
  });

  it("is braked by a stop within the next tick, at more than the move's gentle rate", async () => {
    const { send, clock, trace } = recorded();
    const move = send(joint([170, 0, -90, 0, 90, 0], { accel: 5 })).catch((error) => error.code);
    await clock.advance(3);
    const before = trace.length;
    await clock.run(send({ type: "stop" }));
    expect(await move).toBe("STOPPED");
    expect((trace.length - before) * TICK).toBeLessThan(0.3);
    expect(differences(differences(trace))[before - 2][0]).toBeLessThan(9);
  });
});

describe("blending", () => {
  const square = async (cp, options = {}) => {
    const simulation = recorded(options);
    await simulation.finish(...SQUARE.map((target) => line(target, { cp })));
    return simulation;
  };

  it.each([100, 50, 30])(
    "rounds a square at CP %d without stopping, faster than at CP 0 and in its plane",
    async (cp) => {
      const [blended, sharp] = [await square(cp), await square(0)];
      expect(blended.clock.seconds).toBeLessThan(sharp.clock.seconds);
      expect(Math.min(...speeds(blended.trace).slice(25, -25))).toBeGreaterThan(30);
      expect(Math.min(...speeds(sharp.trace).slice(25, -25))).toBeLessThan(1);
      for (const [, , z] of positions(blended.trace)) expect(z).toBeCloseTo(469, 4);
      expect(distance(positions(blended.trace).at(-1), [473, -141, 469])).toBeLessThan(1e-6);
    },
  );

  it("takes the same path at any speed", async () => {
    const nearest = (trace) => Math.min(...positions(trace).map((point) => distance(point, [473, 59, 469])));
    expect(nearest((await square(60, { speed: 3 })).trace)).toBeCloseTo(nearest((await square(60)).trace), 0);
  });

  const kinds = {
    go: (target) => ({ type: "move", motion: "go", target }),
    line: (target) => line(target),
    arc: (target, from) => ({
      type: "arc",
      target,
      via: at(...from.map((value, i) => (value + target.coordinate[i]) / 2 + (i === 2 ? 20 : 0))),
    }),
    circle: (target, from) => ({
      type: "circle",
      target,
      via: at(...from.map((value, i) => (value + target.coordinate[i]) / 2 - (i === 2 ? 90 : 0))),
    }),
    jump: (target) => ({ type: "jump", target, start: 100, end: 100, zLimit: 600 }),
  };
  it.each(Object.keys(kinds).flatMap((first) => Object.keys(kinds).map((second) => [first, second])))(
    "cuts the corner from %s to %s",
    async (first, second) => {
      const corner = first === "circle" ? [473, -141, 469] : [473, 40, 469];
      const times = [];
      const passes = [];
      for (const cp of [0, 100]) {
        const { finish, trace, clock } = recorded();
        await finish(
          { ...kinds[first](at(473, 40, 469), [473, -141, 469]), cp },
          kinds[second](at(330, corner[1] + 40, 469), corner),
        );
        times.push(clock.seconds);
        passes.push(
          Math.min(
            ...positions(trace)
              .slice(60, -60)
              .map((point) => distance(point, corner)),
          ),
        );
      }
      expect(passes[0]).toBeLessThan(1e-6);
      expect(passes[1]).toBeGreaterThan(1);
      expect(times[1]).toBeLessThan(times[0]);
    },
  );

  it("looks far enough ahead to hold its speed over 300 segments of 1 mm, given one at a time", async () => {
    const { send, clock, trace } = recorded();
    const program = async () => {
      for (let i = 1; i <= 300; i++) await send(line(at(473, -141 + i, 469), { cp: 100, speed: 10 }));
      await send({ type: "waitMotion" });
    };
    await clock.run(program(), 60);
    expect(Math.min(...speeds(trace).slice(60, -60))).toBeGreaterThan(190);
  });

  it("stops at the corner when the next move comes too late", async () => {
    const { send, clock, trace, finish } = recorded();
    send(line(SQUARE[0], { cp: 100 }));
    await clock.advance(0.6);
    await finish(line(SQUARE[1]));
    expect(Math.min(...positions(trace).map((point) => distance(point, [473, 59, 469])))).toBeLessThan(1e-6);
  });
});

describe("a jump", () => {
  it.each([
    [30, 50],
    [0, 0],
    [81, 250],
  ])("rises straight by %d, tops out at ZLimit and descends straight by %d", async (start, end) => {
    const { run, trace } = recorded();
    await run({ type: "jump", target: at(400, 250, 300), start, end, zLimit: 550 });
    const path = positions(trace);
    expect(Math.max(...path.map(([, , z]) => z))).toBeCloseTo(550, 4);
    const aside = ([x, y], to) => Math.hypot(x - to[0], y - to[1]);
    const leaves = path.find((point) => aside(point, [473, -141]) > 1e-4);
    const meets = path.findLast((point) => aside(point, [400, 250]) > 1e-4);
    expect(leaves[2]).toBeGreaterThan(469 + start - 1e-4);
    expect(leaves[2]).toBeLessThan(469 + start + 15);
    expect(meets[2]).toBeGreaterThan(300 + end - 1e-4);
    if (start < 81) expect(Math.min(...speeds(trace).slice(25, -25))).toBeGreaterThan(30);
  });
});

describe("a circle", () => {
  it("makes its laps without stopping, keeps the tool's orientation and ends where it began", async () => {
    const { run, trace } = recorded();
    await run({ type: "circle", via: at(423, -91, 469), target: at(373, -141, 469), count: 3 });
    const travel = speeds(trace).reduce((sum, speed) => sum + speed * TICK, 0);
    expect(travel / (3 * Math.PI * 100)).toBeCloseTo(1, 3);
    expect(Math.min(...speeds(trace).slice(25, -25))).toBeGreaterThan(100);
    for (const joints of trace)
      expect(degreesBetween(forward(CR5, joints).rotation, forward(CR5, trace[0]).rotation)).toBeLessThan(1e-5);
    expect(distance(positions(trace).at(-1), [473, -141, 469])).toBeLessThan(1e-6);
  });
});

describe("a move that cannot be made", () => {
  it.each([
    ["UNREACHABLE", line(at(2000, 0, 0)), /2000.*out of the CR5's reach/],
    ["SINGULAR", line(at(-473, 141, 469)), /shoulder singularity/],
    ["SINGULAR", line({ joint: [0, 0, -90, 0, 0, 0] }), /wrist singularity/],
    ["JOINT_LIMIT", joint([0, 0, -170, 0, 90, 0]), /J3 at -170°.*±160/],
    ["JOINT_LIMIT", { type: "circle", via: at(0, 480, 469), target: at(-480, 0, 469), count: 2 }, /J[16]/],
    ["COLLINEAR_POINTS", { type: "arc", via: at(473, 0, 469), target: at(473, 100, 469) }, /one line/],
    ["ABOVE_Z_LIMIT", { type: "jump", target: at(400, 0, 600), zLimit: 550 }, /Z 600.*ZLimit 550/],
  ])("is refused as %s before the arm moves", async (code, move, message) => {
    const { run, trace, clock } = recorded();
    await expect(run(move)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
    await clock.advance(0.1);
    expect(trace.at(-1)).toEqual(trace[0]);
  });
});
