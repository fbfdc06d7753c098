// Runs in the controller's thread, ahead of the controller.
const { parentPort, workerData } = require("node:worker_threads");
const { SLOT, liveBytes, motionWatcher, shiftDate } = require("./shared.cjs");

const { entry, shared } = workerData.probe;
const post = parentPort.postMessage.bind(parentPort);
const watch = motionWatcher((at) => workerData.dobot || post({ kind: "moved", at }));

shiftDate(shared);
parentPort.postMessage = (reply) => {
  if (reply.id > 0) Atomics.sub(shared, SLOT.awaited, 1n);
  if (reply.kind !== "sample") return post(reply);
  shared[SLOT.ticks]++;
  watch(reply.sample.joint);
  if (shared[SLOT.heap] >= 0n) return;
  globalThis.leaked = Buffer.alloc(Number(shared[SLOT.bytesToLeak]));
  shared[SLOT.heap] = BigInt(liveBytes());
};
require(entry);
