import { setTimeout as sleep } from "node:timers/promises";
import { reportingCell } from "../../scripts/dashboards/flows.mjs";
import { processorPercent, withProbedNodeRed } from "./probed.mjs";
import { p99 } from "./tick.mjs";

const ARMS = 10;
const SECONDS = 13;

/** Ten copies of the demo cell pick, place and report over MQTT. */
export const tenArms = () =>
  withProbedNodeRed(async ({ brokerUrl, probe, deploy }) => {
    await probe("ticks");
    const empty = await probe("usage");
    const cell = JSON.stringify(reportingCell(brokerUrl));
    const copies = Array.from({ length: ARMS }, (_, i) =>
      cell.replace(/"([0-9a-f]{16}|plant[\w-]*)"/g, `"$1-${i}"`).replace("CR5 (pick and place)", `arm ${i}`),
    );
    await deploy(copies.flatMap((copy) => JSON.parse(copy)));
    const haveRun = ({ arms }) => arms.length === ARMS && arms.every(({ running }) => running > 3);
    for (let tries = 0; tries < 30 && !haveRun(await probe("ticks")); tries++) await sleep(500);
    const [before, from] = [await probe("ticks"), await probe("usage")];
    await sleep(1000 * SECONDS);
    const [to, after] = [await probe("usage"), await probe("ticks")];

    const moving = after.arms.filter(({ running }, i) => running - before.arms[i].running > 0.8 * SECONDS);
    if (moving.length !== ARMS) throw new Error(`Only ${moving.length} arms kept running.`);
    // A controller keeps 4,096 ticks, in order until then, which is 32 s.
    const worst = Math.max(...after.arms.map(({ ticks }, i) => p99(ticks.slice(before.arms[i].ticks.length))));
    return {
      tickLateness: worst - p99(after.theirs.slice(before.theirs.length)),
      processorPercent: processorPercent(from, to) / ARMS,
      megabytes: (to.bytes - empty.bytes) / 1e6 / ARMS,
    };
  });
