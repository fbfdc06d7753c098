/** Feeds one parser at a time. It has a thread of its own, so that a hang or a flood of memory can be ended. */
import { parentPort, workerData } from "node:worker_threads";
import { seeded } from "../support/random.mjs";
import { mutated } from "./mutate.js";
import { PARSERS } from "./parsers.js";
import { faultOfError, faultOfValue } from "./verdict.js";

const HOSTILE_EVERY = 24;
const { progress, latest } = workerData;

async function fuzz({ name, seed, scale }) {
  const { form, rounds, throwsCause, ...parser } = PARSERS[name];
  const samples = [];
  for (const sample of await parser.samples()) {
    const [content, about] = Array.isArray(sample) ? sample : [sample];
    const bytes = Buffer.from(content);
    // A sample that is refused as it stands would test only the first check.
    await parser.read(bytes, about);
    samples.push({ bytes, about });
  }
  const tally = { accepted: 0, refused: 0, faults: [] };
  const known = new Set();
  for (let round = 0; round < rounds * scale; round++) {
    const random = seeded(seed * 1_000_003 + round);
    const { bytes, about } = random.pick(samples);
    const input = mutated(bytes, form, random, round % HOSTILE_EVERY === 0);
    progress[1] = input.copy(latest);
    Atomics.add(progress, 0, 1);
    let fault = null;
    try {
      fault = faultOfValue(await parser.read(input, about));
      tally.accepted++;
    } catch (error) {
      fault = faultOfError(error, throwsCause);
      tally.refused++;
    }
    const kind = fault?.replace(/\d+|"[^"]*"/g, "").slice(0, 200);
    if (fault && !known.has(kind)) tally.faults.push({ round, fault, input });
    known.add(kind);
  }
  return tally;
}

parentPort.on("message", async (job) => parentPort.postMessage(await fuzz(job)));
parentPort.postMessage(Object.keys(PARSERS));
