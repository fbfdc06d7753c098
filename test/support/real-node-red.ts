import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { linkPackage, startNodeRed } from "../../scripts/node-red.mjs";

export const PACKAGE = "@cellwright/node-red-dobot-cr";

/** Node-RED's own nodes that no test uses, and whose libraries slow its start. */
const nodesExcludes = ["06-httpproxy", "21-httprequest", "70-HTML", "70-XML", "70-YAML", "23-watch"].map(
  (name) => `${name}.js`,
);

export const scratchFolder = () => mkdtempSync(join(tmpdir(), "dobot-cr-"));

/** A real Node-RED in its own process. Without `userDir` it gets a scratch one with this checkout linked in. */
export async function realNodeRed({
  flows = undefined,
  userDir = undefined,
  settings = undefined,
  runtime = process.env.NODE_RED_RUNTIME,
} = {}) {
  const folder = userDir ?? scratchFolder();
  if (!userDir) linkPackage(folder);
  if (flows) writeFileSync(join(folder, "flows.json"), JSON.stringify(flows));
  let log = "";
  const { child, address } = startNodeRed({
    userDir: folder,
    port: 0,
    settings: { nodesExcludes, ...settings },
    runtime,
    onOutput: (text) => (log += text),
  });
  const url = await address;
  return {
    url,
    userDir: folder,
    log: () => log,
    get: (path, headers = {}) => fetch(url + path, { headers }),
    async deploy(nodes, type = "full") {
      const headers = { "Content-Type": "application/json", "Node-RED-Deployment-Type": type };
      const reply = await fetch(`${url}flows`, { method: "POST", headers, body: JSON.stringify(nodes) });
      if (!reply.ok) throw new Error(`deploy failed: ${await reply.text()}`);
    },
    async stop(signal = "SIGINT") {
      if (child.exitCode === null && child.signalCode === null) {
        child.kill(signal);
        await once(child, "exit");
      }
      if (!userDir) rmSync(folder, { recursive: true, force: true });
    },
  };
}
