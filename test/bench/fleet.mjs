import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import mqtt from "mqtt";
import { processorPercent, withProbedNodeRed } from "./probed.mjs";

const [WARM_SECONDS, SECONDS] = [3, 12];
const MOST_CONNECTIONS = 500;
const STATE = {
  ...{ mode: "running", model: "CR5", simulated: false, powered: true, enabled: true, owner: "the flow" },
  ...{ program: null, speed: 50, stale: false, alarms: [] },
  joint: [23.412, -7.035, -110.718, 27.753, 90.001, 23.412],
};

/** Asks as the page does, over socket.io's long polling. */
async function openPage(url) {
  const address = `${url}dashboard/socket.io/?EIO=4&transport=polling`;
  const { sid } = JSON.parse((await (await fetch(address)).text()).slice(1));
  const exchange = async (body) => (await fetch(`${address}&sid=${sid}`, body && { method: "POST", body })).text();
  await exchange("40");
  while (!(await exchange()).includes("ui-config"));
  return async (query) => {
    await exchange(`42${JSON.stringify(["widget-send", "fleet-template", { payload: { viewer: 1, query } }])}`);
    for (;;) {
      const packets = (await exchange()).split("\x1e");
      if (packets.includes("2")) await exchange("3");
      const answer = packets.find((packet) => packet.startsWith('42["msg-input:'));
      if (answer) return JSON.parse(answer.slice(2))[1].payload.view;
    }
  };
}

/** The fleet example, while every cell sends its state each second and its production figures every ten. */
export const fleetOf = (cells) =>
  withProbedNodeRed(async ({ url, brokerUrl, probe, deploy }) => {
    const example = readFileSync(new URL("../../examples/dashboards/fleet.json", import.meta.url), "utf8");
    await deploy(JSON.parse(example.replaceAll("mqtt://127.0.0.1:1883", brokerUrl)));
    const clients = [];
    try {
      while (clients.length < Math.min(cells, MOST_CONNECTIONS)) clients.push(await mqtt.connectAsync(brokerUrl));
      await sleep(1000);
      const ask = await openPage(url);
      let sent = 0;
      const publish = (cell, kind, fields) => {
        const payload = JSON.stringify({ time: new Date().toISOString(), ...fields });
        clients[cell % clients.length].publish(`dobot-cr/cell ${cell}/${kind}`, payload, { retain: true });
        sent++;
      };

      // The last message of each second waits behind all the others, so it shows any backlog.
      const delayOf = async (second) => {
        const sentAt = performance.now();
        const isShown = ({ rows }) => rows[0]?.position?.[0] >= second;
        while (!isShown(await ask({ search: `cell ${cells - 1}` })) && performance.now() - sentAt < 5000)
          await sleep(20);
        return performance.now() - sentAt;
      };
      const start = performance.now();
      let [from, delays] = [undefined, []];
      for (let second = 0; second < WARM_SECONDS + SECONDS; second++) {
        if (second === WARM_SECONDS) [from, delays] = [await probe("usage"), []];
        for (let cell = 0; cell < cells; cell++) {
          const wait = start + 1000 * (second + cell / cells) - performance.now();
          if (wait > 5) await sleep(wait);
          if ((cell + second) % 10 === 0) publish(cell, "production", { cycles: second, availability: 0.98 });
          publish(cell, "state", { ...STATE, pose: [second, 63.042, 300.117, 180, 0, -90] });
        }
        delays.push(await delayOf(second));
      }
      const to = await probe("usage");
      const slip = performance.now() - start - 1000 * (WARM_SECONDS + SECONDS);
      await sleep(500);
      const { received, totals } = await ask({});
      if (totals.running !== cells) throw new Error(`The page shows ${totals.running} of ${cells} cells as running.`);
      return {
        missed: sent - received,
        // Waiting for the page holds the cells back, which must not hide a backlog.
        longestMs: Math.max(...delays, slip),
        processorPercent: processorPercent(from, to),
      };
    } finally {
      for (const client of clients) client.end(true);
    }
  });
