import { createRequire } from "node:module";
import helper from "node-red-node-test-helper";
import core from "../../dist/core.js";

const require = createRequire(import.meta.url);
helper.init(require.resolve("node-red"));

/** A 30 mm zigzag: the shorter the moves, the more a delay between them shows. */
const targets = Array.from({ length: 100 }, (_, i) => ({
  coordinate: [473 + (i % 2 ? 0 : 30), -141 + 3 * (i + 1), 469, 180, 0, -90],
}));

async function direct(cp) {
  const host = new core.ControllerHost({ speed: 100 });
  await host.execute({ type: "status" });
  const start = performance.now();
  await Promise.all(
    targets.map((target) => host.execute({ type: "move", motion: "line", target, cp, answer: "finished" })),
  );
  const ms = performance.now() - start;
  await host.close();
  return ms;
}

async function throughNodes(cp) {
  const moves = targets.map((target, i) => ({
    id: `m${i}`,
    type: "dobot-cr-move",
    controller: "c",
    motion: "line",
    target: JSON.stringify(target),
    targetType: "json",
    cp,
    wires: [[`m${i + 1}`]],
  }));
  await helper.load(require("../../dist/nodes/dobot-cr.js").default, [
    { id: "c", type: "dobot-cr-controller", speed: 100 },
    ...moves,
    { id: "m100", type: "dobot-cr-wait", controller: "c", mode: "motion", wires: [["end"]] },
    { id: "end", type: "helper" },
  ]);
  await helper.getNode("c").host().execute({ type: "status" });
  const start = performance.now();
  await new Promise((resolve) => {
    helper.getNode("end").on("input", resolve);
    helper.getNode("m0").receive({});
  });
  const ms = performance.now() - start;
  await helper.unload();
  return ms;
}

export async function chainOverhead(cp) {
  return (await throughNodes(cp)) / (await direct(cp));
}
