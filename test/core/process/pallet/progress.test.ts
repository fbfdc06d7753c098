import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "tsup";
import { afterEach, beforeEach, expect, it } from "vitest";
import { palletDefinition } from "../../../../core/controller/contracts/pallet.js";
import { createSimulation } from "../../../../core/host/simulation.js";
import { openCell } from "../../../../core/store/cell-files.js";
import { near, START } from "../../../support/lua.js";
import { seeded } from "../../../support/random.mjs";
import { scratchFolder } from "../../../support/real-node-red.js";
import { zone } from "../zones/support.js";
import { PLACES, MATRIX as pallet } from "./samples.js";

const CALLER = { role: "manager", owner: "the flow", source: "node" };
const enter = { type: "enterPallet", pallet };
const leave = { type: "leavePallet", name: "tray" };
const refused = (answer, code) => expect(answer).rejects.toMatchObject({ code });

let folder = "";
beforeEach(() => {
  folder = scratchFolder();
});
afterEach(() => rmSync(folder, { recursive: true }));

async function start() {
  const { controller, clock } = createSimulation({ speed: 100, tickMs: 20, store: await openCell(folder) });
  const give = (command) => controller.execute(command, CALLER);
  const progress = async () => (await give({ type: "palletProgress", pallet })).progress;
  return { controller, clock, give, progress, send: (command) => clock.run(give(command)) };
}

it.each(["stop", "cancel"])("a %s at the place leaves it uncertain until somebody decides", async (type) => {
  const { send, progress, controller } = await start();
  await send(enter);
  await send({ type });
  await refused(send(leave), "PALLET_UNCERTAIN");
  await refused(send(enter), "PALLET_UNCERTAIN");
  expect(await (await start()).progress()).toMatchObject({ state: "uncertain", filled: 0 });
  expect(await send({ type: "backOutOfPallet", pallet })).toMatchObject({ moved: true });
  expect(controller.status.pose).toEqual(near(pallet.transition.coordinate));
  await send({ type: "decidePallet", pallet, done: type === "stop" });
  await refused(send({ type: "decidePallet", pallet, done: true }), "INVALID_INPUT");
  expect(await progress()).toMatchObject({ state: "ready", filled: type === "stop" ? 1 : 0 });
});

it.each(["stop", "cancel"])("a %s during the check lets nothing move afterwards", async (type) => {
  const { give, clock, controller } = await start();
  const entering = refused(give(enter), "STOPPED");
  await clock.run(Promise.all([give({ type }), entering]));
  await clock.advance(1);
  expect(controller.status.joint).toEqual(START);
});

it.each([
  ["is still braking", [{ type: "stop" }]],
  ["has a wait queued", [{ type: "stop" }, { type: "dwell", seconds: 1 }]],
])("backs out of a place also while the arm %s", async (_, commands) => {
  const { give, send, clock, controller } = await start();
  const entering = refused(give({ ...enter, speedBC: 5 }), "STOPPED");
  while (controller.status.pose[2] > 240) await clock.advance(0.02);
  for (const command of commands) void give(command);
  await entering;
  if (commands.length > 1) await clock.advance(0.5);
  const backing = give({ type: "backOutOfPallet", pallet });
  await give({ type: "palletProgress", pallet });
  expect(await clock.run(backing)).toMatchObject({ moved: true });
  await send({ type: "waitMotion" });
  expect(controller.status.pose).toEqual(near(pallet.transition.coordinate));
});

it("checks the remaining places again when a zone has been added", async () => {
  const { send } = await start();
  await send(enter);
  await send(leave);
  await send(zone("keepOut", "sphere", [500, -60, 200], { radius: 5, guards: "tool" }));
  await refused(send(enter), "ZONE_VIOLATION");
});

it("a stop in the descent counts nothing and needs no decision", async () => {
  const { give, send, clock, controller, progress } = await start();
  const entering = refused(give({ ...enter, speedBC: 1 }), "STOPPED");
  while (controller.status.pose[2] > 230) await clock.advance(0.02);
  await send({ type: "stop" });
  await entering;
  expect(await progress()).toMatchObject({ state: "ready", filled: 0 });
});

it("a message counts once, and a second one cannot take its place", async () => {
  const { send, progress } = await start();
  const { visit } = await send(enter);
  await refused(send(enter), "PALLET_UNCERTAIN");
  await send({ ...leave, visit });
  await send(enter);
  await refused(send({ ...leave, visit }), "PALLET_UNCERTAIN");
  expect(await progress()).toMatchObject({ state: "atPlace", filled: 1 });
});

it("a pallet whose last place is out of reach is not begun", async () => {
  const { send, controller } = await start();
  await refused(send({ ...enter, pallet: { ...pallet, pitch: [50, -60, 1400] } }), "UNREACHABLE");
  expect(controller.status.joint).toEqual(START);
});

it("a changed layout is not carried on with", async () => {
  const { send } = await start();
  await send({ type: "resetPallet", pallet, filled: 3 });
  await refused(send({ ...enter, pallet: { ...pallet, order: "yx" } }), "PALLET_UNCERTAIN");
});

it.each([
  ["emptied", () => ""],
  ["cut short", (text) => text.slice(0, 40)],
  ["altered", (text) => text.replace('"filled": 3', '"filled": 0')],
  ["without its fields", () => '{"format": 1}'],
])("a progress file that is %s is never taken for an empty pallet", async (_, damage) => {
  await (await start()).send({ type: "resetPallet", pallet, filled: 3 });
  const files = () =>
    readdirSync(join(folder, "pallet-progress"))
      .sort()
      .map((name) => join(folder, "pallet-progress", name));
  const damaged = damage(readFileSync(files()[0], "utf8"));
  writeFileSync(files()[0], damaged);
  const { send, controller } = await start();
  await refused(send(enter), "PALLET_UNCERTAIN");
  await refused(send({ type: "decidePallet", pallet, done: true }), "PALLET_UNCERTAIN");
  expect(controller.status.joint).toEqual(START);
  await send({ type: "resetPallet", pallet, filled: 3 });
  expect((await send(enter)).point.coordinate.slice(0, 3)).toEqual(near(PLACES[3]));
  expect(readFileSync(files()[1], "utf8")).toBe(damaged);
});

it("100 kills at seeded moments skip no place and fill none twice", { timeout: 240_000 }, async () => {
  const entry = { child: join(import.meta.dirname, "stacking-child.ts") };
  await build({
    config: false,
    entry,
    outDir: folder,
    format: "cjs",
    outExtension: () => ({ js: ".cjs" }),
    noExternal: ["zod"],
    minify: true,
    silent: true,
  });
  const random = seeded(3);
  const lines = (name) => readFileSync(join(folder, name), "utf8").split("\n").filter(Boolean);
  for (const name of ["releases", "decisions"]) writeFileSync(join(folder, name), "");
  for (let kill = 0; kill < 100; kill++) {
    const settings = JSON.stringify({ folder, pallet: palletDefinition.parse(pallet), moment: random.whole(1, 60) });
    const child = spawn(process.execPath, [join(folder, "child.cjs"), settings], {
      stdio: "inherit",
    });
    expect(await once(child, "exit")).toEqual([null, "SIGKILL"]);
  }
  const releases = lines("releases").map((line) => JSON.parse(line));
  expect(releases.length).toBeGreaterThan(3 * PLACES.length);
  expect(releases).toEqual(releases.map((_, i) => [Math.floor(i / 8), ...near(PLACES[i % 8])]));
  expect(new Set(lines("decisions"))).toEqual(new Set(["true", "false"]));
});
