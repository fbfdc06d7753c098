import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import core from "../../dist/core.js";

const SECONDS = 15;

export const BARE_TIMER = `
const { parentPort } = require("node:worker_threads");
const lateness = [];
let deadline = performance.now();
(function wait() {
  deadline += 8;
  setTimeout(() => { lateness.push(performance.now() - deadline); wait(); }, deadline - performance.now());
})();
parentPort.on("message", () => parentPort.postMessage(lateness));`;

export const p99 = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length * 0.99)];

/** How much later than a bare timer's the ticks are while `load` has its way with a controller. */
export async function latenessUnder(load, options = {}) {
  const host = new core.ControllerHost({ speed: 100, ...options });
  await host.execute({ type: "status" });
  const bare = new Worker(BARE_TIMER, { eval: true, execArgv: [] });
  await load(host);
  const ours = host.tickLateness();
  bare.postMessage("report");
  const [theirs] = await once(bare, "message");
  await Promise.all([bare.terminate(), host.close()]);
  return p99(ours) - p99(theirs);
}

/** The host's thread, which is Node-RED's in a flow, spins for 200 ms in every 500 while the arm moves and plans. */
export const tickLateness = () =>
  latenessUnder(async (host) => {
    const point = (x, y) => ({ coordinate: [x, y, 300, 180, 0, -90] });
    const moves = [];
    for (let round = 0; round < SECONDS * 2; round++) {
      const side = round % 2 ? 1 : -1;
      const move =
        round % 4 === 3 ? { type: "circle", via: point(550, 0), count: 1 } : { type: "move", motion: "line" };
      moves.push(host.execute({ ...move, target: point(450, side * 80), cp: 50, answer: "accepted" }));
      for (const end = performance.now() + 200; performance.now() < end; );
      await sleep(300);
    }
    await Promise.all(moves);
  });
