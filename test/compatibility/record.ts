/** Has the product write a release's folder, in which there is only flows.json at first. */
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { expect } from "vitest";
import { encodePayload } from "../../core/comms/mqtt/sparkplug-payload.js";
import { AccessFile, hash } from "../../nodes/pendant/access-file.js";
import { filesOf } from "../core/program/project/samples.js";
import { until } from "../support/mosquitto.js";
import { FURNISHING } from "./furnishing.js";
import { cellIn, core, HISTORY, inCopyOf, OPERATOR, readingsOf, runFlows } from "./release.js";

const PICK = filesOf({
  "prj.json": { cpus: ["src0.lua"], global: "global.lua" },
  "global.lua": "BATCH = 4\n",
  "src0.lua": "Move(Over)\nSync()\nmsg.batch = BATCH * 2\n",
});

async function furnish(cellFolder) {
  const corrections = Array.from({ length: 7 }, (_, row) => [0.01 * row, 0, -0.02, 0, 0.001, 0]);
  const store = await core.openCell(cellFolder);
  await store.save("calibration", { model: "CR5", time: new Date().toISOString(), errorMm: 0.04, corrections });
  const projects = new core.ProjectStore(cellFolder);
  await projects.save("pick", PICK);
  await projects.save("blocks", filesOf(unzipSync(readFileSync("examples/22 blocks - two-point cycling.zip"))));
  const host = new core.ControllerHost({ cellFolder });
  // The alarm leaves a flight recording.
  for (const command of [{ type: "status" }, { type: "emergencyStop" }, { type: "clearAlarm" }, ...FURNISHING])
    await host.execute(command);
  await until(async () => expect((await host.execute({ type: "listRecordings" })).recordings).toHaveLength(1));
  await host.close();
}

/** The gateway keeps the id of every command that it has taken. */
async function sendCommand({ broker, published }) {
  const command = JSON.stringify({ id: "first", expires: Date.now() + 30_000, command: { type: "listVariables" } });
  const topic = published.find((each) => each.topic.includes("NBIRTH")).topic.replace("NBIRTH", "NCMD");
  await broker.publish(topic, encodePayload([{ name: "command", type: "string", value: command }]));
  await until(() => expect(published.some(({ bytes }) => bytes.includes('"finished"'))).toBe(true));
}

export async function record(folder) {
  await inCopyOf(folder, async (userDir) => {
    await furnish(cellIn(userDir));
    const passwords = { [OPERATOR.role]: await hash(OPERATOR.password) };
    const access = new AccessFile(join(userDir, "dobot-cr", "access.json"));
    await access.change((settings) => ({ ...settings, passwords, lockMinutes: 15 }));
    await runFlows(userDir, sendCommand);
    cpSync(join(userDir, "dobot-cr"), join(folder, "dobot-cr"), { recursive: true });
  });
  const readings = await inCopyOf(folder, async (userDir) => {
    const host = new core.ControllerHost({ cellFolder: cellIn(userDir) });
    writeFileSync(join(folder, "cell.zip"), await core.exportCell(host));
    return readingsOf(host, HISTORY).finally(() => host.close());
  });
  // Its last entries are those of this very start.
  readings.runLog.entries.length = readFileSync(join(cellIn(folder), "run-log.jsonl"), "utf8").match(
    /^\{"time"/gm,
  ).length;
  const result = await inCopyOf(folder, (userDir) => runFlows(userDir, ({ result }) => result));
  const lines = Object.entries({ ...readings, flows: result }).map(
    ([key, value]) => `  "${key}": ${JSON.stringify(value)}`,
  );
  writeFileSync(join(folder, "expected.json"), `{\n${lines.join(",\n")}\n}\n`);
}
