// Fills pallet after pallet, and checks that nothing grows and that every count agrees.
import { join } from "node:path";
import { build } from "esbuild";
import { ROOT } from "../../scripts/project.mjs";
import { checkMessages, checkStarts } from "./checks.mjs";
import { isRunning, PLACES, partsAtPlaces, runUntil, startCell, storedProgress } from "./operator.mjs";
import { now } from "./shared.cjs";
import { until } from "./wait.mjs";

const TICK_SECONDS = 0.008;
const MEASUREMENTS = 48;
/** The most that the last quarter of a run may have over its second, as a factor. The first is for warming up. */
const GROWTH = { nodeRedHeap: 1.05, workerHeap: 1.05, resident: 1.1, descriptors: 1, threads: 1, handles: 1 };

/** The controller's worker as it is shipped, but for its clock. */
export async function useVirtualTime(cell) {
  const outfile = join(cell.userDir, "hurried-worker.cjs");
  const clock = join(ROOT, "test/soak/hurried-clock.mjs");
  const swapClock = ({ importer }) => (importer.endsWith("host/worker.ts") ? { path: clock } : undefined);
  const plugins = [{ name: "clock", setup: (bundler) => bundler.onResolve({ filter: /\/clock\.js$/ }, swapClock) }];
  await build({ entryPoints: [join(ROOT, "core/host/worker.ts")], outfile, bundle: true, platform: "node", plugins });
  await cell.probe("hurry", outfile);
  await cell.deploy("full");
  await cell.status();
}

/** The least of each quarter counts, since a save or a request that is under way adds to one measurement. */
export function checkFlat(witness, measurements) {
  const quarter = Math.ceil(measurements.length / 4);
  const least = (some, name) => Math.min(...some.map((measured) => measured[name]));
  if (measurements.length < 4) witness.miss("length", "The run is too short to show growth");
  const figures = Object.entries(GROWTH).map(([name, factor]) => {
    const [early, late] = [measurements.slice(quarter, 2 * quarter), measurements.slice(-quarter)];
    const [from, to] = [least(early, name), least(late, name)];
    if (to > from * factor) witness.miss(name, `It grew from ${from} to ${to}`);
    return [name, [from, to]];
  });
  return Object.fromEntries(figures);
}

export function checkCounts(witness, counts) {
  if (new Set(Object.values(counts)).size > 1) witness.miss("counts", JSON.stringify(counts));
}

/** Gives the parts that the pallet's file counts, and the places at which just one simulated part lies. */
async function fillPallet(cell) {
  await startCell(cell);
  const isFull = async () => !(await isRunning(cell)) && cell.plc.seen.count === PLACES.length && cell.plc.seen.ready;
  const restarts = await runUntil(cell, "a full pallet", isFull);
  const placed = (await partsAtPlaces(cell)).filter((count) => count === 1).length;
  return { counted: storedProgress(cell).filled, placed, restarts };
}

/** With `changeSeconds` the time is the robot's, and that much of it passes at each change of pallets. */
export async function endure(cell, { seconds, changeSeconds, onProgress }) {
  const { witness, plc, broker } = cell;
  const isVirtual = changeSeconds !== undefined;
  if (isVirtual) await useVirtualTime(cell);
  const clock = async () => (isVirtual ? (await cell.probe("ticks")) * TICK_SECONDS : now() / 1000);
  const [began, measurements] = [await clock(), []];
  const totals = { counted: 0, placed: 0, restarts: 0 };
  let [elapsed, messages] = [0, 0];
  witness.during = "the endurance run";
  while (elapsed < seconds) {
    for (const [name, count] of Object.entries(await fillPallet(cell))) totals[name] += count;
    if (isVirtual) await cell.probe("skip", Math.round(changeSeconds / TICK_SECONDS));
    elapsed = (await clock()) - began;
    if (elapsed < (measurements.length * seconds) / MEASUREMENTS) continue;
    messages += await checkMessages(cell);
    measurements.push(await cell.probe("measure"));
    onProgress?.({ seconds: Math.round(elapsed), parts: totals.counted, ...measurements.at(-1) });
  }
  await until("the last cycles", () => broker.cycles().length >= totals.counted, 20_000).catch(() => undefined);
  const cycles = broker.cycles();
  const counts = { pallet: totals.counted, placed: totals.placed, plc: plc.parts, mqtt: cycles.length };
  checkCounts(witness, { ...counts, mqttTotal: cycles.at(-1)?.cycles });
  checkStarts(cell);
  // The real-arm driver takes a stall of a busy computer for a lost link. A simulated arm has no such excuse.
  if (totals.restarts > 0 && !cell.virtualArm) witness.miss("stops", `It stopped ${totals.restarts} times`);
  const growth = checkFlat(witness, measurements);
  return { seconds: Math.round(elapsed), ...counts, restarts: totals.restarts, messages, ...growth };
}
