// `npm start`: Node-RED with the demo flows. PORT and USER_DIR override where it listens and keeps its files,
// and MQTT_URL names a broker to use in place of the embedded one.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { startBroker } from "./broker.mjs";
import { demoFlows } from "./dashboards/flows.mjs";
import { linkPackage, startNodeRed } from "./node-red.mjs";
import { ROOT } from "./project.mjs";

/** @param {string} message @returns {never} */
function refuse(message) {
  console.error(message);
  process.exit(2);
}

const port = Number(process.env.PORT || 1880);
if (!Number.isInteger(port) || port < 0 || port > 65535)
  refuse(`PORT must be a whole number from 0 to 65535, but it is "${process.env.PORT}".`);

const ownUrl = process.env.MQTT_URL?.trim();
if (ownUrl?.includes("@"))
  refuse("MQTT_URL must not hold a user name or password. Enter them in the mqtt node and in the fleet's broker node.");
if (ownUrl && !(/^(mqtts?|wss?):\/\/[^/]/.test(ownUrl) && URL.canParse(ownUrl)))
  refuse(`MQTT_URL must be an address such as mqtt://host:1883 (or mqtts, ws, wss), but it is "${ownUrl}".`);

const userDir = resolve(process.env.USER_DIR || join(ROOT, ".node-red"));
linkPackage(userDir);
const flows = join(userDir, "flows.json");
if (!existsSync(flows)) writeFileSync(flows, JSON.stringify(demoFlows(), null, 2));
const hasDashboard = readFileSync(flows, "utf8").includes('"ui-base"');

const broker = ownUrl ? undefined : await startBroker(port === 0 ? 0 : 1883);
process.env.MQTT_URL = broker?.url ?? ownUrl;

const { child, address } = startNodeRed({ userDir, port, onOutput: (text) => process.stdout.write(text) });
for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM"])) process.on(signal, () => child.kill(signal));
child.on("close", (code) => {
  process.exitCode = code ?? 1;
  broker?.close();
});

address.then(
  (url) => {
    const lines = [
      `Open the pendant at ${url}dobot-cr/pendant/`,
      `Open the editor at ${url}`,
      hasDashboard
        ? `Open the dashboards at ${url}dashboard/`
        : "These flows have no dashboards. Add them in the editor, from Import > Examples",
      `The ${broker ? "embedded " : ""}MQTT broker is at ${process.env.MQTT_URL}`,
      `Your flows and cells are kept in ${userDir}`,
    ];
    console.log(`\n${lines.map((line) => `  ${line}\n`).join("")}`);
  },
  () => console.error(`\nNode-RED did not start. If port ${port} is in use, choose another: PORT=1881 npm start`),
);
