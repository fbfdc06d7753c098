/** Compares what the code offers with the list of what has been promised. docs/compatibility.md has the rules. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { CELL_PARTS } from "../../../core/store/cell-files.js";
import { FIELDS } from "../../../nodes/shared/fields.js";
import { ROOT } from "../../../scripts/project.mjs";
import { messageProperties, nodeChoices, nodeFields, pendantServices, routes } from "./node-red.js";
import { mqttTopics, registers, sparkplugMetrics } from "./plant.js";
import { commandLine, commands, errorCodes, libraryExports, luaNames, statusFields } from "./programs.js";

const SECTIONS = {
  "Node fields": nodeFields,
  "Node choices": nodeChoices,
  "Message properties": messageProperties,
  "Lua names": luaNames,
  "Library exports": libraryExports,
  Commands: commands,
  "Status fields": statusFields,
  "Error codes": errorCodes,
  "Command line": commandLine,
  "MQTT topics": mqttTopics,
  "Sparkplug topics and metrics": sparkplugMetrics,
  "Registers and remote signals": registers,
  Routes: routes,
  "Pendant services": pendantServices,
};

const FILE = new URL("surface.txt", import.meta.url);
const accepts = Boolean(process.env.ACCEPT_SURFACE);
const promised = new Map(
  readFileSync(FILE, "utf8")
    .split(/^# /m)
    .slice(1)
    .map((section) => section.trim().split(/\r?\n/))
    .map(([title, ...lines]) => [title, lines]),
);
const without = (lines, others) => lines.filter((line) => !others.includes(line));
const listed = (lines) => lines.map((line) => `\n  ${line}`).join("");

afterAll(() => {
  if (accepts)
    writeFileSync(FILE, [...promised].map(([title, lines]) => `# ${title}\n${lines.join("\n")}\n`).join("\n"));
});

it.each([...new Set([...Object.keys(SECTIONS), ...promised.keys()])])("%s", async (title) => {
  const offered = [...new Set(await SECTIONS[title]?.())];
  const before = promised.get(title) ?? [];
  const [gone, added] = [without(before, offered), without(offered, before)];
  if (gone.length > 0) {
    expect.fail(
      `These have been removed, renamed or changed, and users rely on them:${listed(gone)}\nKeep them working. If the break is meant, delete their lines from test/core/surface/surface.txt.`,
    );
  }
  if (accepts) promised.set(title, offered.sort(new Intl.Collator("en", { numeric: true }).compare));
  else if (added.length > 0) {
    expect.fail(
      `These are new:${listed(added)}\nTo promise them, run \`ACCEPT_SURFACE=1 npx vitest run surface\` and commit test/core/surface/surface.txt.`,
    );
  }
  expect(offered).not.toEqual([]);
});

it("has every node and every part of a cell in the fixtures of some release", () => {
  const releases = join(ROOT, "test/compatibility/releases");
  const held = readdirSync(releases).flatMap((version) => [
    ...JSON.parse(readFileSync(join(releases, version, "flows.json"), "utf8")).map(({ type }) => type),
    ...readdirSync(join(releases, version, "dobot-cr/cells/arm")),
  ]);
  const needed = [
    ...Object.keys(FIELDS).map((name) => `dobot-cr-${name}`),
    ...CELL_PARTS.map((part) => `${part}.json`),
  ];
  expect(without(needed, held), "Record a release that has these, as docs/compatibility.md describes").toEqual([]);
});
