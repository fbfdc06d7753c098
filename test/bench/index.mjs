// `npm run bench`: every figure is a ratio or a difference within one run. docs/performance.md gives the methods.

import { tenArms } from "./arms.mjs";
import { blockFlowCycles, importGrowth } from "./block-flows.mjs";
import { chainOverhead } from "./chain.mjs";
import { falseAlarmsInAnHour } from "./collisions.mjs";
import { fleetOf } from "./fleet.mjs";
import { moveGrowth, nodeGrowth, pointGrowth, pointLateness, queueLateness } from "./growth.mjs";
import { endlessMemory, runawayLateness } from "./lua.mjs";
import { slaveThroughput } from "./modbus.mjs";
import { tenPendants } from "./pendants.mjs";
import { lineTime, virtualSpeed } from "./planner.mjs";
import { servoInterval } from "./stream.mjs";
import { tickLateness } from "./tick.mjs";
import { preparationGrowth, preparationLateness } from "./trajectory.mjs";

const atMost = (name, value, limit) => ({ name, value, target: `<= ${limit}`, ok: value <= limit });
const atLeast = (name, value, limit) => ({ name, value, target: `>= ${limit}`, ok: value >= limit });

const growthOf = (item, sizes, { time, memory }) => [
  atMost(`Time for ${item}, ${sizes}`, time, 1.5),
  atMost(`Memory for ${item}, ${sizes}`, memory, 1.5),
];

const onTime = (during, ms) => atMost(`Tick p99 lateness less a bare timer worker's, ${during} (ms)`, ms, 1);

/** By the name that selects it, as in `npm run bench -- tick fleet`. */
const MEASUREMENTS = {
  async modbus() {
    const { ratio, tickLateness } = await slaveThroughput();
    return [
      atLeast("Modbus requests served to eight masters / modbus-serial's server", ratio, 1),
      onTime("eight masters polling", tickLateness),
    ];
  },
  async pendants() {
    const { tickLateness, memory } = await tenPendants();
    return [
      onTime("ten pendants, one stalled", tickLateness),
      atMost("Node-RED's memory with ten pendants, one stalled, after 60 s / after 15 s", memory, 1.05),
    ];
  },
  async arms() {
    const { tickLateness, processorPercent, megabytes } = await tenArms();
    return [
      onTime("the worst of ten moving arms", tickLateness),
      atMost("Processor per moving arm (% of a core)", processorPercent, 10),
      atMost("Memory per moving arm (MB)", megabytes, 60),
    ];
  },
  async fleet() {
    const { missed, longestMs, processorPercent } = await fleetOf(500);
    return [
      atMost("Messages that the fleet flow missed, 500 cells at 1 Hz", missed, 0),
      atMost("Longest time from a cell's message to the fleet page's answer (ms)", longestMs, 1000),
      atMost("Processor of the fleet flow, 500 cells at 1 Hz (% of a core)", processorPercent, 25),
    ];
  },
  tick: async () => [onTime("main thread blocked", await tickLateness())],
  planner: async () => [
    atLeast("Virtual time / real time", await virtualSpeed(), 200),
    atMost("Line time / jerk-free optimum, median", await lineTime(), 1.25),
  ],
  chain: async () => [
    atMost("100 move nodes / direct queue, CP 0", await chainOverhead(0), 1.02),
    atMost("100 move nodes / direct queue, CP 100", await chainOverhead(100), 1.02),
  ],
  lua: async () => [
    onTime("runaway Lua", await runawayLateness()),
    atMost("Memory of an endless Lua loop, hours 22 to 24 / hours 2 to 4", await endlessMemory(), 1.1),
  ],
  stream: async () => [
    atMost("ServoJ interval p99 error less a bare timer worker's, main thread blocked (ms)", await servoInterval(), 2),
  ],
  trajectory: async () => [
    atMost("Time to prepare a minute of a trajectory, 10 minutes / 2 minutes long", await preparationGrowth(), 1.5),
    onTime("preparing a trajectory", await preparationLateness()),
  ],
  blocks: async () => [
    atMost(
      "An imported flow's cycle time / its Lua's, worst of examples 22 to 25",
      Math.max(...(await blockFlowCycles())),
      1.02,
    ),
    atMost("Time to import a block as a flow, 8,000 blocks / 2,000 blocks", await importGrowth(), 1.5),
  ],
  collisions: async () => [atMost("False collisions in a virtual hour at level 5", await falseAlarmsInAnHour(), 0)],
  growth: async () => [
    ...growthOf("a point", "10,000 points / 1,000", await pointGrowth()),
    ...growthOf("a queued move", "10,000 moves / 1,000", await moveGrowth()),
    ...growthOf("a node", "1,000 nodes / 100", await nodeGrowth()),
    onTime("saving 10,000 points", await pointLateness()),
    onTime("queueing 10,000 moves", await queueLateness()),
  ],
};

const all = Object.keys(MEASUREMENTS);
const chosen = process.argv.slice(2).filter((word) => word !== "--json");
const unknown = chosen.find((name) => !all.includes(name));
if (unknown) {
  console.error(`There is no measurement ${unknown}. Choose from: ${all.join(" ")}`);
  process.exit(2);
}

const rows = [];
for (const name of chosen.length > 0 ? chosen : all) {
  const measured = (await MEASUREMENTS[name]()).map((row) => ({ ...row, value: Number(row.value.toPrecision(4)) }));
  console.error(`${name}: ${measured.map(({ value, ok }) => (ok ? value : `${value} (missed)`)).join(", ")}`);
  rows.push(...measured);
}

if (process.argv.includes("--json")) console.log(JSON.stringify(rows, null, 2));
else console.table(rows);
process.exitCode = rows.every((row) => row.ok) ? 0 : 1;
