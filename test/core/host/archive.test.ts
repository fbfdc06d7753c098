import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { unzipSync, zipSync } from "fflate";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { doArchiveJob } from "../../../core/host/archive/jobs.js";
import { openCell } from "../../../core/store/cell-files.js";
import { commitSwap, stageSwap } from "../../../core/store/swap.js";
import { MATRIX } from "../process/pallet/samples.js";

/** Counts down the renames and removals that still work. */
const disk = vi.hoisted(() => ({ left: Number.POSITIVE_INFINITY, recovers: false }));
vi.mock("node:fs/promises", async (original) => {
  const real = await original();
  const failing =
    (action) =>
    async (...args) => {
      if (disk.left-- === 0 || (disk.left < 0 && !disk.recovers)) throw new Error("the disk failed");
      return action(...args);
    };
  return { ...real, rename: failing(real.rename), rm: failing(real.rm) };
});

// The workers exist only in the build.
const { ControllerHost, ProjectStore, compareCell, exportCell, importCell, startProgram } = createRequire(
  import.meta.url,
)("../../../dist/core.js");
const root = mkdtempSync(join(tmpdir(), "cell-archive-"));
const [source, site] = [join(root, "source"), join(root, "site")];
const script = (text) => new Map([["src0.lua", Buffer.from(text)]]);
const SEAM = `j1,j2,j3,j4,j5,j6\n${[0, 1, 2, 3, 4].map((j1) => `${j1},0,-90,0,90,0`).join("\n")}`;
const calibrationFile = (errorMm) =>
  JSON.stringify({
    format: 1,
    calibration: { model: "CR5", time: "2026-01-01T00:00:00Z", errorMm, corrections: Array(7).fill(Array(6).fill(0)) },
  });
const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((path) => !path.startsWith("run-log") && statSync(join(folder, path)).isFile())
      .map((path) => [path, readFileSync(join(folder, path), "utf8")]),
  );

let host = null;
let zip = null;
beforeAll(async () => {
  for (const [folder, errorMm] of [
    [source, 0.1],
    [site, 0.2],
  ]) {
    mkdirSync(join(folder, "plugins"), { recursive: true });
    writeFileSync(join(folder, "calibration.json"), calibrationFile(errorMm));
    for (const file of ["access.json", "plugins/tool.mjs"]) writeFileSync(join(folder, file), `secret ${errorMm}`);
  }
  const first = new ControllerHost({ cellFolder: source });
  host = new ControllerHost({ cellFolder: site, speed: 100 });
  for (const command of [
    { type: "teachPoint", name: "取料", point: { joint: [10, 0, -90, 0, 90, 0] } },
    { type: "setFrame", kind: "tool", index: 1, pose: [0, 0, 100, 0, 0, 0] },
    { type: "setProtection", collisionLevel: 3 },
    { type: "setSafety", softLimits: { j1: [-45, 45] } },
    { type: "definePallets", pallets: [MATRIX] },
    { type: "resetPallet", pallet: "tray", filled: 1 },
    { type: "importTrajectory", name: "seam", csv: SEAM },
  ])
    await first.execute(command);
  await new ProjectStore(source).save("pick", script("print(1)"));
  zip = await exportCell(first);
  await first.close();

  for (const command of [
    { type: "teachPoint", name: "old" },
    { type: "configure", settings: { jog: { linear: { velocity: 7 } } } },
    { type: "definePallets", pallets: [MATRIX] },
    { type: "resetPallet", pallet: "tray", filled: 5 },
  ])
    await host.execute(command);
  await new ProjectStore(site).save("stale", script("print(2)"));
});
afterAll(async () => {
  await host.close();
  rmSync(root, { recursive: true });
});

const edited = (changes) =>
  zipSync(
    Object.fromEntries(
      Object.entries({ ...unzipSync(zip), ...changes }).flatMap(([path, data]) =>
        data === null ? [] : [[path, Buffer.from(data)]],
      ),
    ),
  );
const textIn = (path) => Buffer.from(unzipSync(zip)[path]).toString();
const stage = (bytes, options) =>
  doArchiveJob({ kind: "stage", folder: site, zip: bytes, model: "CR5", keep: [], otherModel: false, ...options });

describe("a cell's archive", () => {
  it("is a zip that Python reads, without secrets or code", () => {
    writeFileSync(join(root, "cell.zip"), zip);
    execFileSync("python3", ["-m", "zipfile", "-e", join(root, "cell.zip"), join(root, "out")]);
    const { "cell.json": manifest, ...files } = contentsOf(join(root, "out"));
    const isPrivate = /^(access.json|plugins)/;
    const expected = Object.fromEntries(Object.entries(contentsOf(source)).filter(([path]) => !isPrivate.test(path)));
    expect(files).toEqual(expected);
    expect(JSON.parse(manifest)).toMatchObject({ format: 1, model: "CR5" });
  });

  it("reads the same once Windows or a Mac has zipped it again", async () => {
    const files = { ...unzipSync(zip), "points.json": Buffer.from(`\ufeff${textIn("points.json")}`, "utf16le") };
    const again = zipSync({
      "my cell": { ...files, ".DS_Store": new Uint8Array(4) },
      "__MACOSX/my cell/._cell.json": new Uint8Array(4),
    });
    const compare = (bytes) => doArchiveJob({ kind: "compare", folder: site, zip: bytes });
    expect(await compare(again)).toEqual(await compare(zip));
  });

  it("is refused whole for any fault, which is named", async () => {
    const before = contentsOf(site);
    const pathIn = (folder) => Object.keys(unzipSync(zip)).find((path) => path.startsWith(folder));
    const replacing = (path, from, to) => edited({ [path]: textIn(path).replace(from, to) });
    for (const [bytes, cause] of [
      [Buffer.from("hello"), /imported: it is cut short, or is no zip\. Nothing has changed\.$/],
      [zip.subarray(0, 900), /cut short/],
      [edited({ "cell.json": null }), /not the export of a cell/],
      [edited({ "safety.json": null }), /lacks "safety.json"/],
      [edited({ "access.json": "{}" }), /"access.json" is no file of a cell/],
      [edited({ "plugins/tool.mjs": "" }), /is no file of a cell/],
      [edited({ "../points.json": "" }), /not a plain path/],
      [replacing("cell.json", '"format": 1', '"format": 2'), /later release/],
      [replacing("frames.json", "100", '"far"'), /frames.json cannot be read: frames.tool.1\[2\] is "far"/],
      [replacing("pallets.json", "[50, -60, 40]", "[0, -60, 40]"), /their pitch is 0/],
      [replacing(pathIn("pallet-progress"), '"filled": 1', '"filled": 2'), /pallet-progress.* is damaged/],
      [replacing(pathIn("trajectories/"), /\[4,.*/, ""), /has 4 of 5 samples/],
      [replacing("trajectories.json", /"id": ".*"/, '"id": "lost"'), /lost.jsonl is missing/],
      [replacing(pathIn("projects"), "src0.lua", "../src0.lua"), /not a plain file name/],
    ])
      await expect(stage(bytes)).rejects.toMatchObject({ code: "BAD_ARCHIVE", message: expect.stringMatching(cause) });
    await expect(stage(zip, { model: "CR10" })).rejects.toMatchObject({ code: "WRONG_MODEL" });
    await expect(importCell(host, new Uint8Array(2 ** 26 + 1))).rejects.toMatchObject({ code: "SIZE_LIMIT" });
    await expect(importCell(host, zip, { keep: ["frame"] })).rejects.toMatchObject({ code: "INVALID_INPUT" });
    expect(contentsOf(site)).toEqual(before);
  });

  it("is not imported while the arm is in use, even if that began meanwhile, or in alarm", async () => {
    const before = contentsOf(site);
    const flow = { role: "operator", owner: "a flow", source: "node" };
    const importing = importCell(host, zip);
    await host.execute({ type: "acquire" }, flow);
    await expect(importing).rejects.toMatchObject({ code: "ARM_BUSY", message: expect.stringContaining("a flow") });
    expect(host.status).toMatchObject({ enabled: true, owner: "a flow" });
    expect(contentsOf(site)).toEqual(before);
    await host.execute({ type: "release" }, flow);
    const program = await startProgram(host, { code: "Sleep(60000)" });
    await expect(importCell(host, zip)).rejects.toMatchObject({ message: expect.stringContaining("Lua program") });
    program.stop();
    await program.outcome;
    await host.execute({ type: "emergencyStop" });
    await expect(importCell(host, zip)).rejects.toMatchObject({ code: "ALARM_ACTIVE" });
    for (const type of ["clearAlarm", "powerOn", "enable"]) await host.execute({ type });
  });

  it("replaces the cell, keeps the site's calibration and progress, and leaves the arm disabled in place", async () => {
    await host.execute({ type: "move", motion: "joint", target: { joint: [1, 0, -90, 0, 90, 0] } });
    await host.execute({ type: "setDefaults", defaults: { tool: 1 } });
    const before = contentsOf(site);
    const { changes } = await importCell(host, zip);
    expect(changes.map(({ section }) => section)).toEqual([
      "settings",
      "safety",
      "frames",
      "points",
      "projects",
      "trajectories",
    ]);
    expect(host.status).toMatchObject({ mode: "disabled", speed: 100, setup: { collisionLevel: 3 } });
    expect(host.status.joint[0]).toBe(1);

    expect((await host.execute({ type: "listPoints" })).points.map(({ name }) => name)).toEqual(["取料"]);
    expect((await host.execute({ type: "readPoint", point: { preset: "here" } })).point.tool).toBe(1);
    const { settings, calibration } = await host.execute({ type: "settings" });
    expect([settings.jog.linear.velocity, calibration.errorMm]).toEqual([50, 0.2]);
    expect((await host.execute({ type: "palletProgress", pallet: "tray" })).progress.filled).toBe(5);
    expect(await new ProjectStore(site).list()).toEqual(["pick"]);
    expect((await host.execute({ type: "readTrajectory", name: "seam" })).path.at(-1).joint[0]).toBe(4);
    const after = contentsOf(site);
    expect([after["access.json"], after["before-import/points.json"]]).toEqual(["secret 0.2", before["points.json"]]);
    await host.execute({ type: "enable" });
    const beyond = { type: "move", motion: "joint", target: { joint: [60, 0, -90, 0, 90, 0] } };
    await expect(host.execute(beyond)).rejects.toMatchObject({ code: "SOFT_LIMIT" });
    expect((await compareCell(host, zip)).changes.map(({ section }) => section)).toEqual(["calibration", "progress"]);
  });

  it.each([
    ["a fault of the disk", true],
    ["a power cut", false],
  ])("leaves the cell all old or all new after %s at any step", async (_, recovers) => {
    const old = { "a.json": "old a", "gone.json": "old", "projects/p.json": "old p" };
    const fresh = { "a.json": "new a", "added.json": "new", "projects/q.json": "new q" };
    const outcomes = [];
    for (let steps = 0; !outcomes.includes("new"); steps++) {
      const folder = join(root, `${recovers}-${steps}`);
      mkdirSync(join(folder, "projects"), { recursive: true });
      for (const [path, text] of Object.entries(old)) writeFileSync(join(folder, path), text);
      await stageSwap(folder, new Map(Object.entries(fresh)));
      Object.assign(disk, { left: steps, recovers });
      const outcome = await commitSwap(folder, ["a.json", "gone.json", "added.json", "projects"]).then(
        () => "new",
        () => "old",
      );
      disk.left = Number.POSITIVE_INFINITY;
      if (!recovers) expect((await openCell(folder)).problems).toEqual([]);
      expect(existsSync(join(folder, "import/journal.json"))).toBe(false);
      const live = Object.entries(contentsOf(folder)).filter(([path]) => !path.includes("import/"));
      expect(Object.fromEntries(live)).toEqual({ old, new: fresh }[outcome]);
      outcomes.push(outcome);
    }
    expect(outcomes.length).toBeGreaterThan(8);
  });
});
