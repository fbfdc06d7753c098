import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocket } from "ws";
import { linkPackage, startNodeRed } from "../../scripts/node-red.mjs";
import { BARE_TIMER, p99 } from "./tick.mjs";

/** A node that reports from inside Node-RED. */
const PROBE = `
const { Worker } = require("node:worker_threads");
require("node:v8").setFlagsFromString("--expose-gc");
const gc = require("node:vm").runInNewContext("gc");
module.exports = (RED) => {
  const bare = new Worker(${JSON.stringify(BARE_TIMER)}, { eval: true });
  RED.httpAdmin.get("/probe", (_, response) => {
    const ours = RED.nodes.getNode("arm").host().tickLateness();
    bare.once("message", (theirs) => {
      gc();
      gc();
      const { heapUsed, external } = process.memoryUsage();
      response.json({ ours, theirs: theirs.slice(-ours.length), bytes: heapUsed + external });
    });
    bare.postMessage("report");
  });
};`;

async function openPendant(url) {
  const { session } = await (await fetch(`${url}dobot-cr/pendant/api/enter`, { method: "POST" })).json();
  const socket = new WebSocket(`${url.replace("http", "ws")}dobot-cr/pendant/socket`);
  const send = (message) => socket.send(JSON.stringify(message));
  const pendant = { socket, statuses: 0, command: (command) => send({ kind: "command", serial, command }) };
  let serial = 0;
  socket.on("error", () => undefined).on("open", () => send({ kind: "hello", session }));
  socket.on("message", (data) => {
    const { kind, attachment } = JSON.parse(data);
    if (kind === "attached") ({ serial } = attachment);
    if (kind === "status") pendant.statuses++;
    if (kind === "status" || kind === "beat") send({ kind: "ack" });
  });
  while (pendant.statuses === 0) await sleep(20);
  return pendant;
}

/** Nine pendants read and one does not, while the arm moves and an output changes 100 times a second. */
export async function tenPendants() {
  const userDir = mkdtempSync(join(tmpdir(), "dobot-cr-"));
  linkPackage(userDir);
  mkdirSync(join(userDir, "nodes"));
  writeFileSync(join(userDir, "nodes/probe.js"), PROBE);
  writeFileSync(join(userDir, "nodes/probe.html"), "");
  writeFileSync(join(userDir, "flows.json"), JSON.stringify([{ id: "arm", type: "dobot-cr-controller" }]));
  const { child, address } = startNodeRed({ userDir, port: 0, onOutput: () => undefined });
  const url = await address;
  const readers = await Promise.all(Array.from({ length: 9 }, () => openPendant(url)));

  for (let i = 0; i < 100; i++) {
    const target = { coordinate: [450, i % 2 ? 200 : -200, 300, 180, 0, -90] };
    readers[0].command({ type: "move", motion: "line", target, cp: 50, answer: "accepted" });
  }
  let changes = 0;
  const toggling = setInterval(() => readers[0].command({ type: "outputNow", index: 1, value: ++changes % 2 }), 10);
  const probes = [];
  // A stalled pendant is cut off after 20 s, so another takes its place before that.
  for (let round = 0; round < 4; round++) {
    const { socket } = await openPendant(url);
    socket.pause();
    await sleep(15_000);
    probes.push(await (await fetch(`${url}probe`)).json());
    socket.terminate();
  }
  clearInterval(toggling);
  child.kill();
  await once(child, "exit");
  rmSync(userDir, { recursive: true });

  if (readers.some(({ statuses }) => statuses < changes / 2)) throw new Error("A pendant that reads was starved.");
  const [first, last] = [probes[0], probes.at(-1)];
  return { tickLateness: p99(last.ours) - p99(last.theirs), memory: last.bytes / first.bytes };
}
