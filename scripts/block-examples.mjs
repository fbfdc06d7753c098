// `node scripts/block-examples.mjs` writes examples 22 to 25 anew: each block project, and the flow that it becomes.
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { zipSync } from "fflate";
import { PROGRAMS } from "./block-programs.mjs";
import { ROOT } from "./project.mjs";

const camera = { role: "client", host: "127.0.0.1", port: "6022", framing: "silence", silence: "0.01" };
/** @param {number} index @param {string} value @returns {object} */
const input = (index, value) => ({
  type: "dobot-cr-do",
  name: `DI ${index} ${value}`,
  bank: "di",
  index: String(index),
  value,
});
/** @param {string} name @returns {object} */
const button = (name) => ({ type: "inject", name, props: [] });
const pause = { type: "dobot-cr-wait", name: "", seconds: "1", queued: false };

/** With the rows of nodes that stand in for the cell around each. */
export const BLOCK_EXAMPLES = [
  { number: 22, name: "two-point cycling", rows: [] },
  {
    number: 23,
    name: "input-driven sorting",
    rows: [
      [button("simulate a good part"), input(2, "on"), input(1, "on"), pause, input(1, "off")],
      [button("simulate a bad part"), input(2, "off"), input(1, "on"), pause, input(1, "off")],
    ],
  },
  { number: 24, name: "counted pallet", rows: [] },
  {
    number: 25,
    name: "camera handshake",
    rows: [
      [
        { type: "dobot-cr-socket", name: "simulated camera", operation: "receive", ...camera },
        {
          type: "dobot-cr-socket",
          name: "its answer",
          operation: "send",
          ...camera,
          data: "12.5,-20",
          dataType: "str",
        },
      ],
    ],
  },
].map((example) => ({
  ...example,
  blocks: join(ROOT, "examples", `${example.number} blocks - ${example.name}.zip`),
  file: join(ROOT, "examples", `${example.number} blocks - ${example.name}.json`),
}));

/** @param {string} name @returns {Uint8Array} */
function projectZip(name) {
  const { xml, points } = Reflect.get(PROGRAMS, name);
  const taught = Object.entries(points).map(([alias, position], i) => ({
    name: `P${i + 1}`,
    alias,
    coordinate: [...position, 180, 0, -90],
  }));
  const files = { "scratchData.xml": Buffer.from(xml), "point.json": Buffer.from(JSON.stringify(taught, null, 1)) };
  return zipSync(files, { level: 0, mtime: "2026-01-01T12:00:00" });
}

/** @param {(typeof BLOCK_EXAMPLES)[number]} example @returns {Promise<object[]>} */
export async function exampleFlow({ blocks, name, rows }) {
  const { importFlow } = createRequire(import.meta.url)("../dist/core.js");
  const { flow } = await importFlow({ path: blocks }, { name });
  const [{ id: z }, { id: controller }] = flow;
  const top = Math.max(...flow.map((/** @type {{y?: number}} */ { y = 0 }) => y));
  // One short row has room beside the last.
  const [left, down] = rows.length > 1 ? [160, 60] : [720, 0];
  const standIns = rows.flatMap((row, j) =>
    row.map((node, i) => ({
      id: `${z}-cell-${j}-${i}`,
      z,
      ...node,
      ...(Reflect.get(node, "type") !== "inject" && { controller }),
      x: left + 200 * i,
      y: top + down + 40 * j,
      wires: [i + 1 < row.length ? [`${z}-cell-${j}-${i + 1}`] : []],
    })),
  );
  return [...flow, ...standIns];
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  for (const example of BLOCK_EXAMPLES) {
    writeFileSync(example.blocks, projectZip(example.name));
    writeFileSync(example.file, `${JSON.stringify(await exampleFlow(example), null, 2)}\n`);
  }
