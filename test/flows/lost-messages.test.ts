import { once } from "node:events";
import { createRequire } from "node:module";
import helper from "node-red-node-test-helper";
import { expect, it, vi } from "vitest";
import { ask, flowOf, next, node, register, status } from "./flow.js";

const require = createRequire(import.meta.url);
const { events, hooks } = require("@node-red/util");
const link = require("@node-red/nodes/core/common/60-link.js");
const plain = (id, type, fields = {}) => ({ id, z: "tab", x: 0, y: 0, type, wires: [], ...fields });
const flow = (revision) =>
  flowOf([
    node("start", "program", { name: "cycle" }),
    plain("wired", "helper", { wires: [["restarted"]] }),
    plain("branched", "helper", { wires: [["restarted", "copy"]] }),
    plain("copy", "helper"),
    plain("linked", "link out", { links: ["entry"] }),
    plain("entry", "link in", { links: ["linked"], wires: [["end"]] }),
    plain("end", "helper", { revision }),
    plain("restarted", "helper", { revision }),
  ]);

it("a deploy stops a program whose message it loses, but not one that loses only a copy", async () => {
  await helper.load([link, (RED) => register({ ...RED, hooks })], flow(0));
  let revision = 0;
  const duringDeploy = async (type, action) => {
    events.once("flows:stopped", action);
    const started = once(events, "flows:started");
    // The helper gives up after 0.3 s.
    await helper.setFlows(flow(++revision), type).catch(() => undefined);
    await started;
  };
  const untilStopped = () => vi.waitFor(async () => expect((await status()).program).toBeNull(), { timeout: 20_000 });

  const msg = await ask("start");
  const arrived = next("copy");
  await duringDeploy("nodes", () => helper.getNode("branched").send(msg));
  await arrived;
  expect((await status()).program).toBe("cycle");
  await duringDeploy("nodes", () => helper.getNode("wired").send(msg));
  await untilStopped();

  const second = await ask("start");
  await duringDeploy("flows", () => helper.getNode("linked").receive(second));
  await untilStopped();
});
