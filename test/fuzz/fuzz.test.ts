/** Every input must give a value with finite numbers or a clear error of ours, within the caps. */
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { afterAll, expect, it } from "vitest";
import { ROOT } from "../../scripts/project.mjs";
import { bundle } from "../support/bundle-tests.mjs";

const scale = Number(process.env.FUZZ_SCALE ?? 1);
const seed = Number(process.env.FUZZ_SEED ?? 1);
/** For one input. Processor time, so that a loaded machine passes too. */
const MOST_SECONDS = 3;
/** An input that waits for ever uses no processor. */
const MOST_WAITED_SECONDS = 60;
const MOST_HEAP_MB = 256;
/** Of the whole process, since buffers lie outside the heap. */
const MOST_RESIDENT_MB = 1024;
const KEPT = join(ROOT, ".generated", "fuzz");

const program = await bundle(join(ROOT, "test/fuzz/worker.ts"));
/** How many inputs have been begun, and the length of the latest. */
const progress = new Int32Array(new SharedArrayBuffer(8));
const latest = new Uint8Array(new SharedArrayBuffer(1 << 20));
let worker = null;

/** Gives the names of the parsers. */
async function startWorker() {
  const resourceLimits = { maxOldGenerationSizeMb: MOST_HEAP_MB, stackSizeMb: 1 };
  worker = new Worker(program, { workerData: { progress, latest }, resourceLimits, execArgv: [] });
  return (await once(worker, "message"))[0];
}

function watchCaps(fail) {
  let since = {};
  return setInterval(() => {
    if (progress[0] !== since.input) since = { input: progress[0], cpu: process.cpuUsage(), time: performance.now() };
    if (process.cpuUsage(since.cpu).user > MOST_SECONDS * 1e6) fail(new Error(`More than ${MOST_SECONDS} s`));
    if (performance.now() - since.time > MOST_WAITED_SECONDS * 1000) fail(new Error("No answer"));
    if (process.memoryUsage.rss() > MOST_RESIDENT_MB * 2 ** 20) fail(new Error(`More than ${MOST_RESIDENT_MB} MB`));
  }, 100);
}

async function fuzz(name) {
  const overrun = new AbortController();
  const watch = watchCaps((error) => overrun.abort(error));
  progress.fill(0);
  worker.postMessage({ name, seed, scale });
  try {
    return (await once(worker, "message", { signal: overrun.signal }))[0];
  } catch (error) {
    await worker.terminate();
    const fault = overrun.signal.reason?.message ?? error.stack;
    const faults = [{ round: progress[0] - 1, fault, input: latest.slice(0, progress[1]) }];
    await startWorker();
    return { faults };
  } finally {
    clearInterval(watch);
  }
}

function report(name, { round, fault, input }) {
  const path = join(KEPT, `${name.replace(/\W+/g, "-")}-${seed}-${round}`);
  mkdirSync(KEPT, { recursive: true });
  writeFileSync(path, input);
  return `${fault}\nThe input is in ${path}`;
}

const names = await startWorker();
afterAll(() => worker.terminate());

it.each(names)("%s", { timeout: 120_000 * scale }, async (name) => {
  const { faults, accepted } = await fuzz(name);
  if (faults.length > 0) expect.fail(faults.map((fault) => report(name, fault)).join("\n\n"));
  expect(accepted, "No mutation got past the first checks").toBeGreaterThan(0);
});
