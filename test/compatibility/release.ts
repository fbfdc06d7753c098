/** What a release has stored, and what the present code makes of it. docs/compatibility.md describes the folders. */
import { cpSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { linkPackage } from "../../scripts/node-red.mjs";
import { freePort } from "../support/free-port.js";
import { startMosquitto, until } from "../support/mosquitto.js";
import { realNodeRed, scratchFolder } from "../support/real-node-red.js";

export const core = createRequire(import.meta.url)("../../dist/core.js");
export const RELEASES = fileURLToPath(new URL("releases", import.meta.url));
export const OPERATOR = { role: "operator", password: "only for this test" };

export const cellIn = (userDir) => join(userDir, "dobot-cr", "cells", "arm");
export const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

/** Opening a cell writes to it, so a release's own files are never opened. */
export async function inCopyOf(folder, use) {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return use(copy).finally(() => rmSync(copy, { recursive: true }));
}

const READINGS = [
  ...["settings", "network", "listPoints", "listVariables", "listPortNames", "readProtection", "readSafety"],
  ...["readScene", "readParts", "listGrippers", "listConveyors", "listPallets", "listTrajectories"],
].map((type) => ({ type }));
/** An archive leaves these out. */
export const HISTORY = ["alarmLog", "runLog", "listRecordings", "readRecording"];

/** Everything that the commands and the project store give of a cell. */
export async function readingsOf(host, more = []) {
  const readings = {};
  for (const command of [
    ...READINGS,
    { type: "palletProgress", pallet: "tray" },
    { type: "exportTrajectory", name: "seam" },
    ...more.map((type) => ({ type })),
  ]) {
    const { run, ...result } = await host.execute(command);
    readings[command.type] = result;
  }
  const store = new core.ProjectStore(host.cellFolder);
  for (const project of ["pick", "blocks"]) {
    const files = [...(await store.read(project))].map(([name, bytes]) => [name, String(Buffer.from(bytes))]);
    readings[`project ${project}`] = Object.fromEntries(files);
  }
  return JSON.parse(JSON.stringify(readings));
}

/** Starts Node-RED on a user directory, with a broker, and presses the flow's button. `use` gets what it reported. */
export async function runFlows(userDir, use) {
  const broker = await startMosquitto();
  Object.assign(process.env, { BROKER: broker.url, CAMERA_PORT: String(await freePort()) });
  const published = await broker.watch("spBv1.0/#");
  linkPackage(userDir);
  const red = await realNodeRed({ userDir });
  try {
    await until(() => expect(red.log()).toContain("Started flows"));
    await until(() => expect(published.map(({ topic }) => topic).join()).toContain("/NBIRTH/"));
    await fetch(`${red.url}inject/start`, { method: "POST" });
    await until(() => expect(red.log()).toMatch(/result = |\[error\]/));
    expect(red.log().match(/.*\[(error|warn)\] \[.*/g)).toBeNull();
    const result = JSON.parse(/result = (.*)/.exec(red.log())[1]);
    return await use({ result, red, broker, published });
  } finally {
    await red.stop();
    await broker.close();
  }
}
