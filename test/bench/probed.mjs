import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startBroker } from "../../scripts/broker.mjs";
import { linkPackage, startNodeRed } from "../../scripts/node-red.mjs";
import { BARE_TIMER } from "./tick.mjs";

const PROBE = `
const { Worker } = require("node:worker_threads");
module.exports = (RED) => {
  let bare;
  RED.httpAdmin.get("/probe/usage", (_, response) => {
    const { user, system } = process.cpuUsage();
    response.json({ ms: performance.now(), processorMs: (user + system) / 1000, bytes: process.memoryUsage.rss() });
  });
  RED.httpAdmin.get("/probe/ticks", (_, response) => {
    bare ??= new Worker(${JSON.stringify(BARE_TIMER)}, { eval: true });
    const arms = [];
    RED.nodes.eachNode(({ id, type }) => {
      const arm = type === "dobot-cr-controller" && RED.nodes.getNode(id);
      if (arm) arms.push({ ticks: arm.host().tickLateness(), running: arm.production.figures.runningSeconds });
    });
    bare.once("message", (theirs) => response.json({ arms, theirs }));
    bare.postMessage("report");
  });
};`;

export const processorPercent = (from, to) => (100 * (to.processorMs - from.processorMs)) / (to.ms - from.ms);

/** Lends `use` a real Node-RED without flows, which reports on itself, and a broker in this process. */
export async function withProbedNodeRed(use) {
  const userDir = mkdtempSync(join(tmpdir(), "dobot-cr-"));
  linkPackage(userDir);
  mkdirSync(join(userDir, "nodes"));
  for (const [file, text] of Object.entries({ "probe.js": PROBE, "probe.html": "" }))
    writeFileSync(join(userDir, "nodes", file), text);
  const broker = await startBroker(0);
  let log = "";
  const { child, address } = startNodeRed({ userDir, port: 0, onOutput: (text) => (log += text) });
  const ended = once(child, "exit");
  try {
    const url = await address;
    while (!log.includes("Started flows") && child.exitCode === null) await sleep(50);
    const headers = { "Content-Type": "application/json" };
    return await use({
      url,
      brokerUrl: broker.url,
      probe: async (what) => (await fetch(`${url}probe/${what}`)).json(),
      deploy: (flows) => fetch(`${url}flows`, { method: "POST", headers, body: JSON.stringify(flows) }),
    });
  } finally {
    child.kill();
    await ended;
    broker.close();
    rmSync(userDir, { recursive: true });
  }
}
