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

const slave = await slaveThroughput();
const pendants = await tenPendants();
const arms = await tenArms();
const fleet = await fleetOf(500);
const rows = [
  atMost("Tick p99 lateness less a bare timer worker's, main thread blocked (ms)", await tickLateness(), 1),
  atLeast("Virtual time / real time", await virtualSpeed(), 200),
  atMost("Line time / jerk-free optimum, median", await lineTime(), 1.25),
  atMost("100 move nodes / direct queue, CP 0", await chainOverhead(0), 1.02),
  atMost("100 move nodes / direct queue, CP 100", await chainOverhead(100), 1.02),
  atMost("Tick p99 lateness less a bare timer worker's, runaway Lua (ms)", await runawayLateness(), 1),
  atMost("Memory of an endless Lua loop, hours 22 to 24 / hours 2 to 4", await endlessMemory(), 1.1),
  atMost("ServoJ interval p99 error less a bare timer worker's, main thread blocked (ms)", await servoInterval(), 2),
  atLeast("Modbus requests served to eight masters / modbus-serial's server", slave.ratio, 1),
  atMost("Tick p99 lateness less a bare timer worker's, eight masters polling (ms)", slave.tickLateness, 1),
  atMost("Time to prepare a minute of a trajectory, 10 minutes / 2 minutes long", await preparationGrowth(), 1.5),
  atMost("Tick p99 lateness less a bare timer worker's, preparing a trajectory (ms)", await preparationLateness(), 1),
  atMost(
    "An imported flow's cycle time / its Lua's, worst of examples 22 to 25",
    Math.max(...(await blockFlowCycles())),
    1.02,
  ),
  atMost("Time to import a block as a flow, 8,000 blocks / 2,000 blocks", await importGrowth(), 1.5),
  atMost("False collisions in a virtual hour at level 5", await falseAlarmsInAnHour(), 0),
  atMost("Tick p99 lateness less a bare timer worker's, ten pendants, one stalled (ms)", pendants.tickLateness, 1),
  atMost("Node-RED's memory with ten pendants, one stalled, after 60 s / after 15 s", pendants.memory, 1.05),
  atMost("Tick p99 lateness less a bare timer worker's, the worst of ten moving arms (ms)", arms.tickLateness, 1),
  atMost("Processor per moving arm (% of a core)", arms.processorPercent, 10),
  atMost("Memory per moving arm (MB)", arms.megabytes, 60),
  atMost("Messages that the fleet flow missed, 500 cells at 1 Hz", fleet.missed, 0),
  atMost("Longest time from a cell's message to the fleet page's answer (ms)", fleet.longestMs, 1000),
  atMost("Processor of the fleet flow, 500 cells at 1 Hz (% of a core)", fleet.processorPercent, 25),
  ...growthOf("a point", "10,000 points / 1,000", await pointGrowth()),
  ...growthOf("a queued move", "10,000 moves / 1,000", await moveGrowth()),
  ...growthOf("a node", "1,000 nodes / 100", await nodeGrowth()),
  atMost("Tick p99 lateness less a bare timer worker's, saving 10,000 points (ms)", await pointLateness(), 1),
  atMost("Tick p99 lateness less a bare timer worker's, queueing 10,000 moves (ms)", await queueLateness(), 1),
].map((row) => ({ ...row, value: Number(row.value.toPrecision(4)) }));

if (process.argv.includes("--json")) console.log(JSON.stringify(rows, null, 2));
else console.table(rows);
process.exitCode = rows.every((row) => row.ok) ? 0 : 1;
