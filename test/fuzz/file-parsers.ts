/** What reads users' programs and files, and our own stored ones. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync, zipSync } from "fflate";
import { packBundle, readBundle } from "../../cli/gateway/bundle-file.js";
import { fixedSiteValues, nodeWithPassword, typesOf, variablesOf } from "../../cli/gateway/flow-facts.js";
import { EMPTY_CELL, memoryStore } from "../../core/controller/cell.js";
import { doArchiveJob } from "../../core/host/archive/jobs.js";
import { readDobotPalletFile } from "../../core/process/pallet/dobot-file.js";
import { decodeRecording } from "../../core/process/trajectory/recording-file.js";
import { readBlocks } from "../../core/program/blocks/read-blocks.js";
import { writeProject } from "../../core/program/blocks/write-project.js";
import { readMoveOptions } from "../../core/program/calls/move-options.js";
import { readFlow } from "../../core/program/flows/export/read-flow.js";
import { writeFlow } from "../../core/program/flows/write-flow.js";
import { inspect } from "../../core/program/inspect.js";
import { exportProject } from "../../core/program/project/export-project.js";
import { readPointFile } from "../../core/program/project/point-file.js";
import { readProject } from "../../core/program/project/read-project.js";
import { decodeProject } from "../../core/program/project/stored-project.js";
import { unzipProject } from "../../core/program/project/zip.js";
import { CELL_PARTS, decodePart } from "../../core/store/cell-files.js";
import { decodeOrGuessText } from "../../core/store/text.js";
import { withAllDefaults } from "../../nodes/flows/defaults.js";
import { ROOT } from "../../scripts/project.mjs";
import { DOBOT_ENTRY } from "../core/process/pallet/samples.js";
import { changed, filesOf, v3Project, v4Project } from "../core/program/project/samples.js";
import { randomBlocks } from "../support/random-blocks.js";
import { watchedArm } from "./watched-arm.js";

const RELEASE = join(ROOT, "test/compatibility/releases/0.1.0");
const CELL = join(RELEASE, "dobot-cr/cells/arm");
const EXAMPLES = join(ROOT, "examples");

const filesIn = (folder, pattern = /./) =>
  readdirSync(folder)
    .filter((name) => pattern.test(name))
    .map((name) => readFileSync(join(folder, name)));
const zipped = (files, level) => zipSync(Object.fromEntries(files), { level, mtime: new Date(2000, 0, 1) });
/** A sample for each file whose name fits, with the way to put it back among the others. */
const eachFile = (files, pattern) =>
  [...files]
    .filter(([name]) => pattern.test(name))
    .map(([name, bytes]) => [bytes, (mutant) => changed(files, { [name]: mutant })]);
const blockProjects = () => [
  ...filesIn(EXAMPLES, /\.zip$/).map((zip) => filesOf(unzipSync(zip))),
  ...[1, 2, 3].map((seed) => randomBlocks(seed).files),
];
const archive = () => filesOf(unzipSync(readFileSync(join(RELEASE, "cell.zip"))));

const project = (form, pattern) => ({
  form,
  rounds: 24,
  samples: () => [v3Project(), v4Project()].flatMap((files) => eachFile(files, pattern)),
  read(bytes, among) {
    const read = readProject(among(bytes));
    return [read, inspect(read, EMPTY_CELL, "CR5"), exportProject(among(bytes))];
  },
});

function convertBlocks(files) {
  const imported = readBlocks(files);
  return [imported.report, imported.program.points, writeProject(imported.program), writeFlow(imported, {})];
}

const compare = (zip) => doArchiveJob({ kind: "compare", folder: join(CELL, "none"), zip });
const number = (NUM) => ({ shadow: { type: "math_number", fields: { NUM } } });
const count = { VAR: { id: "v" } };
const JSON_BLOCKS = {
  variables: [{ id: "v", name: "count" }],
  blocks: {
    blocks: [
      {
        type: "controls_for",
        x: 10,
        y: 20,
        fields: count,
        icons: { comment: { text: "each" } },
        inputs: {
          ...{ FROM: number(1), TO: number(5), BY: number(2) },
          DO: { block: { type: "procedures_callnoreturn", extraState: { name: "show", params: ["count"] } } },
        },
        next: { block: { type: "controls_if", extraState: { elseIfCount: 1, hasElse: true } } },
      },
      {
        type: "procedures_defnoreturn",
        fields: { NAME: "show" },
        extraState: { params: [{ name: "count", id: "v" }] },
        inputs: {
          STACK: {
            block: { type: "text_print", inputs: { TEXT: { block: { type: "variables_get", fields: count } } } },
          },
        },
      },
    ],
  },
};
const rows = (row) => [0, 1, 2, 3, 4].map(row).join("\r\n");

export const FILE_PARSERS = {
  "option strings": {
    form: "text",
    rounds: 120,
    samples: () => [
      ["User=1 Tool=0 CP=1SpeedS=50 AccelS=20.5 SYNC=1", ["v3", "line"]],
      ["Start=10, ZLimit=80; End=5e1 Arch=1", ["v3", "jump"]],
      ["{v=50, a=20, r=5, speed=100}", ["v4", "arc"]],
    ],
    read: (bytes, kind) => readMoveOptions({ defaults: {}, warn() {} }, { name: "Move" }, String(bytes), ...kind),
  },
  "text in any encoding": {
    form: "bytes",
    rounds: 24,
    throwsCause: true,
    samples: () => [
      Buffer.from("\ufeffprint('取料')", "utf16le"),
      Buffer.from('print("Größe 5 µm") -- für', "latin1"),
      Buffer.from("2d2d20c8a1c1cfb5e30a", "hex"),
    ],
    read: (bytes) => decodeOrGuessText(bytes),
  },
  "a project's JSON files": project("json", /\.json$/),
  "a project's Lua files": project("text", /\.lua$/),
  "point files": {
    form: "json",
    rounds: 72,
    samples: () => [
      ...[v3Project(), v4Project()].map((files) => [files.get("point.json"), "point.json"]),
      [v3Project().get("point.json.lua"), "point.json.lua"],
    ],
    read: (bytes, name) => readPointFile(name, bytes),
  },
  "zip files": {
    form: "bytes",
    rounds: 72,
    samples: () => [zipped(v3Project(), 6), zipped(filesOf({ "取料/src0.lua": "Go(P1)", "取料/a.csv": "" }), 0)],
    read: (bytes) => unzipProject(bytes),
  },
  "Dobot's pallet files": {
    form: "json",
    rounds: 72,
    samples: () => [JSON.stringify([DOBOT_ENTRY, { ...DOBOT_ENTRY, id: 1, direction: 1 }])],
    read: (bytes) => readDobotPalletFile(bytes),
  },
  "blocks in XML": {
    form: "text",
    rounds: 24,
    samples: () => blockProjects().flatMap((files) => eachFile(files, /\.xml$/)),
    read: (bytes, among) => convertBlocks(among(bytes)),
  },
  "blocks in JSON": {
    form: "json",
    rounds: 24,
    samples: () => [JSON.stringify(JSON_BLOCKS)],
    read: (bytes) => convertBlocks(filesOf({ "blocks.json": bytes })),
  },
  "the Lua saved with blocks": {
    form: "text",
    rounds: 24,
    samples: () => blockProjects().flatMap((files) => eachFile(writeProject(readBlocks(files).program, files), /^src/)),
    read: (bytes, among) => convertBlocks(among(bytes)),
  },
  "flows to export": {
    form: "json",
    rounds: 24,
    throwsCause: true,
    samples: () => blockProjects().map((files) => JSON.stringify(writeFlow(readBlocks(files), {}).flow)),
    read(bytes) {
      const { program, notes } = readFlow(withAllDefaults(JSON.parse(String(bytes))));
      return [notes, program.points, writeProject(program)];
    },
  },
  "trajectories in CSV": {
    form: "text",
    rounds: 24,
    samples: () => [
      `j1,j2,j3,j4,j5,j6,user,tool,t\r\n${rows((i) => `${i / 4},0,-90,0,90,0,0,0,${i / 20}`)}`,
      `Seam 2\r\nx;y;z;Rx;Ry;Rz\r\n${rows((i) => `473,${i};-141;"469,5";180;0;-90`)}`,
    ],
    async read(csv) {
      const { controller, clock } = watchedArm();
      const run = (command) => clock.run(controller.execute({ ...command, name: "seam" }), 10);
      return [await run({ type: "importTrajectory", csv }), await run({ type: "checkTrajectory" })];
    },
  },
  "a cell's parts": {
    form: "json",
    rounds: 120,
    throwsCause: true,
    samples: () => CELL_PARTS.map((part) => [readFileSync(join(CELL, `${part}.json`)), part]),
    async read(bytes, part) {
      const cell = { ...EMPTY_CELL, [part]: decodePart(bytes, part) };
      const arm = watchedArm({ store: memoryStore(cell) });
      const move = { type: "move", motion: "joint", target: { joint: [1, 0, -90, 0, 90, 0] } };
      return [cell, await arm.run(arm.controller.execute(move))];
    },
  },
  "stored projects and trajectories": {
    form: "json",
    rounds: 48,
    throwsCause: true,
    samples: () => [
      ...filesIn(join(CELL, "projects")).map((bytes) => [bytes, decodeProject]),
      ...filesIn(join(CELL, "trajectories")).map((bytes) => [bytes, (mutant) => finish(decodeRecording(mutant))]),
    ],
    read: (bytes, decode) => decode(bytes),
  },
  "a cell's archive": {
    form: "bytes",
    rounds: 24,
    samples: () => [zipped(archive(), 6)],
    read: compare,
  },
  "the files in a cell's archive": {
    form: "json",
    rounds: 24,
    samples: () => eachFile(archive(), /^(cell|pallet|traj)/),
    read: (bytes, among) => compare(zipped(among(bytes), 0)),
  },
  "a gateway's bundle": {
    form: "json",
    rounds: 24,
    samples() {
      const flows = JSON.parse(readFileSync(join(RELEASE, "flows.json"), "utf8")).filter(({ port }) => port);
      const cells = [{ id: "arm", name: "Arm", model: "CR5", zip: Buffer.from("cell") }];
      const manifest = { time: "2026-01-01T00:00:00Z", modules: { "node-red": "4.1.0" }, needCredentials: [] };
      return eachFile(filesOf(unzipSync(packBundle({ ...manifest, flows, cells }))), /\.json$/);
    },
    async read(bytes, among) {
      const path = join(ROOT, ".generated", "fuzzed-bundle.zip");
      writeFileSync(path, zipped(among(bytes), 0));
      const { flows } = await readBundle(path);
      return [variablesOf(flows), typesOf(flows), fixedSiteValues(flows), Boolean(nodeWithPassword(flows))];
    },
  },
};

function finish(task) {
  for (;;) {
    const { done, value } = task.next();
    if (done) return value;
  }
}
