// Each growth is the cost of one item at the larger size over that at the smaller. Ten would be quadratic.
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import helper from "node-red-node-test-helper";
import core from "../../dist/core.js";
import { latenessUnder } from "./tick.mjs";

const require = createRequire(import.meta.url);
helper.init(require.resolve("node-red"));
setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const pointsOf = (count) =>
  times(count, (i) => {
    const joint = [i / 300, 0, -90, 0, 90, 0];
    const coordinate = core.toPose(core.forward(core.findModel("CR5"), joint));
    return { name: `P${i}`, joint, coordinate, user: 0, tool: 0, armOrientation: [1, 1, -1, 1] };
  });
const nudge = (i) => ({ type: "move", motion: "joint", target: { joint: [(i % 2) / 100, 0, -90, 0, 90, 0] } });

async function inFolder(use) {
  const folder = mkdtempSync(join(tmpdir(), "dobot-cr-bench-"));
  return use(folder).finally(() => rmSync(folder, { recursive: true }));
}

/** Processor time, and the heap that is held at `atPeak`, both since the meter was made. */
function meter() {
  const heap = () => {
    collect();
    return process.memoryUsage().heapUsed;
  };
  const before = heap();
  let since = process.cpuUsage();
  const cost = { time: 0, memory: 0 };
  return {
    atPeak() {
      cost.time += process.cpuUsage(since).user;
      cost.memory = heap() - before;
      since = process.cpuUsage();
    },
    end: () => ({ ...cost, time: cost.time + process.cpuUsage(since).user }),
  };
}

/** The first runs only warm the code up, which would otherwise flatter the larger size. */
async function growth(costOf, size) {
  for (let round = 0; round < 2; round++) await costOf(size);
  const [small, large] = [await costOf(size), await costOf(10 * size)];
  return { time: large.time / small.time / 10, memory: large.memory / small.memory / 10 };
}

/** The points are stored, read from disk, each used by name, and one more is saved. */
export const pointGrowth = () =>
  growth(
    (count) =>
      inFolder(async (folder) => {
        const points = pointsOf(count);
        const open = async () => core.createSimulation({ store: await core.openCell(folder) }).controller;
        const cost = meter();
        await (await open()).execute({ type: "storePoints", points });
        const controller = await open();
        for (const { name } of points) await controller.execute({ type: "readPoint", point: name });
        cost.atPeak();
        await controller.execute({ type: "teachPoint", name: points[0].name });
        return cost.end();
      }),
    1000,
  );

/** All are queued at once, and then made. */
export const moveGrowth = () =>
  growth(async (count) => {
    const { controller, clock } = core.createSimulation({ speed: 100 });
    const cost = meter();
    const moves = times(count, (i) => controller.execute({ ...nudge(i), answer: "finished" }));
    await clock.advance(0);
    cost.atPeak();
    await clock.run(Promise.all(moves));
    return cost.end();
  }, 1000);

const NODES = [
  { type: "dobot-cr-move", motion: "joint", target: "here", targetType: "preset" },
  { type: "dobot-cr-do", mode: "immediate" },
  { type: "dobot-cr-di" },
  { type: "dobot-cr-status" },
];

/** A chain is deployed beside a running controller, passes a message from end to end, and is removed. */
export async function nodeGrowth() {
  const base = [
    { id: "tab", type: "tab" },
    { id: "c", type: "dobot-cr-controller" },
    { id: "end", z: "tab", x: 0, y: 0, type: "helper" },
  ];
  await helper.load(require("../../dist/nodes/dobot-cr.js").default, base);
  // The helper's spies keep every call, at a cost that grows with their number.
  const end = helper.getNode("end");
  for (const spy of [helper.log(), ...["log", "status", "debug", "trace", "send"].map((name) => end[name])])
    spy.restore?.();
  await helper.getNode("c").host().execute({ type: "status" });
  return growth(async (count) => {
    const chain = times(count, (i) => ({
      ...{ id: `n${i}`, z: "tab", x: 0, y: 0, controller: "c", wires: [[i + 1 < count ? `n${i + 1}` : "end"]] },
      ...NODES[i % NODES.length],
    }));
    const cost = meter();
    await helper.setFlows([...base, ...chain], "nodes");
    await new Promise((resolve) => {
      helper.getNode("end").once("input", resolve);
      helper.getNode("n0").receive({});
    });
    cost.atPeak();
    await helper.setFlows(base, "nodes");
    return cost.end();
  }, 100).finally(() => helper.unload());
}

async function repeatFor(seconds, action) {
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; ) await action();
}

/** 10,000 points are stored, saved again for one more, listed and drawn, again and again. */
export const pointLateness = () =>
  inFolder((cellFolder) => {
    const points = pointsOf(10_000);
    const commands = [{ type: "storePoints", points }, { type: "teachPoint", name: "P0" }, { type: "listPoints" }];
    const load = (host) =>
      repeatFor(8, async () => {
        for (const command of [...commands, { type: "readView" }]) await host.execute(command);
      });
    return latenessUnder(load, { cellFolder });
  });

/** 10,000 moves are queued at once and stopped, again and again. */
export const queueLateness = () =>
  latenessUnder((host) =>
    repeatFor(8, async () => {
      const ends = Promise.allSettled(times(10_000, (i) => host.execute({ ...nudge(i), answer: "finished" })));
      await host.execute({ type: "status" });
      await sleep(100);
      await host.execute({ type: "stop" });
      await ends;
    }),
  );
