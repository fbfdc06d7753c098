import { describe, expect, it } from "vitest";
import { forward } from "../../../../core/arm/kinematics.js";
import { segmentToSegment } from "../../../../core/geometry/solids.js";
import { compose, fromPose } from "../../../../core/geometry/transform.js";
import { distance } from "../../../../core/geometry/vector.js";
import { doJob } from "../../../../core/host/program-jobs.js";
import { createSimulation } from "../../../../core/host/simulation.js";
import { MOST_PATH_POINTS } from "../../../../core/process/view/planned-path.js";

const DOWN = [180, 0, 90];
const NODE = { role: "manager", owner: "a flow", source: "node" };

function cell(options = {}) {
  const { controller, clock } = createSimulation(options);
  const run = (command, caller = undefined) => clock.run(controller.execute(command, caller), 600);
  return { controller, clock, run, view: async () => (await run({ type: "readView" })).view };
}

const line = (position, fields = {}) => ({
  type: "move",
  motion: "line",
  target: { coordinate: [...position, ...DOWN] },
  answer: "accepted",
  ...fields,
});

describe("the view of a cell", () => {
  it("gives only the sections that have changed", async () => {
    const { run } = cell();
    const { revisions: known } = await run({ type: "readView" });
    await run({ type: "setVariable", name: "count", value: 1 });
    expect((await run({ type: "readView", known })).view).toEqual({});

    await run({ type: "setFrame", kind: "user", index: 1, pose: [400, 0, 100, 0, 0, 90] });
    await run({ type: "teachPoint", name: "P1", user: 1, point: { coordinate: [50, -20, 30, 180, 0, 0] } });
    const { view } = await run({ type: "readView", known });
    expect(Object.keys(view)).toEqual(["frames", "points", "pallets"]);
    expect(view.points).toEqual([{ name: "P1", position: [420, 50, 130] }]);
    // A restarted controller must not take an old revision for its own.
    expect((await cell().run({ type: "readView", known })).view.points).toEqual([]);
  });

  it("plans the way that the tool then takes, blends included", async () => {
    const tool = [0, 20, 120, 0, 0, 0];
    const visited = [];
    const { controller, run, view } = cell({
      onTick: () => visited.push(compose(forward(controller.model, controller.sample.joint), fromPose(tool)).position),
    });
    await run({ type: "setFrame", kind: "tool", index: 1, pose: tool });
    await run({ type: "pause" });
    await run(line([450, 100, 200], { tool: 1, cp: 100 }));
    await run({ type: "output", index: 1, value: 1, answer: "accepted" });
    await run(line([600, 100, 200], { tool: 1, cp: 100 }));
    await run(line([500, -200, 300], { tool: 1, motion: "go" }));
    const [path, ...others] = (await view()).path;
    await run({ type: "resume" });
    await run({ type: "waitMotion" });

    const gapTo = (point) => Math.min(...path.slice(1).map((end, i) => segmentToSegment(path[i], end, point, point)));
    expect(others).toEqual([]);
    expect(Math.max(...visited.map(gapTo))).toBeLessThan(0.5);
    expect(gapTo([450, 100, 200])).toBeGreaterThan(5);
    expect(path.at(-1)).toEqual([500, -200, 300]);
    expect((await view()).path).toEqual([]);
  });

  it("bounds a long path, and draws none for a jog", async () => {
    const { run, view } = cell();
    await run({ type: "jog", axis: "J1+" });
    expect((await view()).path).toEqual([]);
    await run({ type: "stop" });
    await run({ type: "pause" });
    for (let i = 0; i < 30; i++) await run(line([450, i % 2 ? 300 : -300, 300]));
    const { length } = (await view()).path.flat();
    expect(length).toBeGreaterThan(0.9 * MOST_PATH_POINTS);
    expect(length).toBeLessThanOrEqual(MOST_PATH_POINTS);
  });

  it("shows the pallet of a node, with its count, until the node goes", async () => {
    const { run, view, clock } = cell();
    const pallet = {
      name: "cartons",
      layout: "boxes",
      pattern: "column",
      palletSize: [200, 100],
      boxSize: [100, 100, 50],
      layers: 2,
      first: { coordinate: [400, 0, 50, ...DOWN] },
      transition: { coordinate: [400, 0, 300, ...DOWN] },
      approach: [0, 0, 60],
    };
    await run({ type: "definePallets", pallets: [{ ...pallet, name: "untaught", first: "nowhere" }] });
    await run({ type: "resetPallet", pallet, filled: 3 }, NODE);
    await clock.advance(1);
    const { pallets, filled } = await view();
    const centres = ["400,0,25", "500,0,25", "400,0,75", "500,0,75"];
    expect(pallets.map(({ places }) => places.join())).toEqual([
      centres.map((each) => `${each},100,100,50`).join(),
      "",
    ]);
    expect(pallets[0].deck).toEqual({ pose: [450, 0, -30, 0, 0, 0], size: [200, 100, 60] });
    expect(filled).toEqual([3, 0]);
    await run({ type: "cancel" }, NODE);
    expect((await view()).pallets.map(({ name }) => name)).toEqual(["untaught"]);
  });

  it("gives each belt's travel and queue", async () => {
    const { run, view, clock } = cell();
    const conveyor = { frame: [500, -700, 0, 0, 0, 90], window: [400, 1000], source: "fixed", speed: 100 };
    await run({ type: "setConveyor", conveyor });
    await clock.advance(1);
    await run({ type: "queueParts", parts: [{ x: 50, y: 20, angle: 30 }] });
    const [before] = (await view()).belts;
    await clock.advance(2);
    const [after] = (await view()).belts;
    expect(after.position - before.position).toBeCloseTo(200, -1);
    expect(after.parts).toEqual([[expect.closeTo(250, -1), 20, 30]]);
  });

  it("gives a held part from the flange, and not again while it is carried", async () => {
    const { controller, run } = cell();
    const [x, y, z] = controller.status.pose;
    await run({ type: "setGripper", gripper: { kind: "suction", output: { index: 1 }, tip: [0, 0, 100] } });
    await run({ type: "addPart", name: "cube", pose: [x, y, z - 120, 0, 0, 0] });
    await run({ type: "grip", action: "close" });
    const { view, revisions: known } = await run({ type: "readView" });
    expect(view.parts).toMatchObject([{ isHeld: true, size: [40, 40, 40] }]);
    expect(distance(view.parts[0].pose, [0, 0, 120])).toBeLessThan(0.01);
    await run(line([450, 100, 400], { answer: "finished" }));
    expect((await run({ type: "readView", known })).view).not.toHaveProperty("parts");
  });
});

describe("the motion of a dry run", () => {
  const check = (code, options) => doJob({ kind: "check", program: { code }, options }, { onEvent() {}, started() {} });

  it("runs from the start to the last target, with the line of each move", async () => {
    const code = "MoveJ({joint={40,0,-90,0,90,0}})\nMoveJ({joint={40,10,-90,0,90,0}})";
    const { motion, problems } = await check(code, { keepMotion: true, model: "Nova5" });
    expect(problems).toEqual([]);
    expect(motion.model).toBe("Nova5");
    expect(motion.joints[0]).toEqual([0, 0, 0, -90, 0, 90, 0]);
    expect(motion.joints.at(-1).slice(1)).toEqual([40, 10, -90, 0, 90, 0]);
    const second = motion.places.find(({ line }) => line === 2);
    expect(motion.joints.find(([t]) => t >= second.t)[1]).toBeCloseTo(40, 1);
    expect(await check(code, {})).not.toHaveProperty("motion");
  });

  it("is thinned out when the run is long", async () => {
    const { motion } = await check("Sleep(40000)", { keepMotion: true });
    expect(motion.joints.length).toBeLessThanOrEqual(4000);
    expect(motion.joints.at(-1)[0]).toBeCloseTo(40, 1);
  });
});
