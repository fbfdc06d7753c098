import { createRequire } from "node:module";
import { connect } from "node:net";
import helper from "node-red-node-test-helper";
import core from "../../dist/core.js";
import { BLOCK_EXAMPLES } from "../../scripts/block-examples.mjs";

const require = createRequire(import.meta.url);
helper.init(require.resolve("node-red"));

const OWN = [
  "common/05-junction",
  "common/20-inject",
  "common/21-debug",
  "common/60-link",
  "common/90-comment",
  "function/10-switch",
  "function/15-change",
];
/** Each example prints once in a cycle. */
const CYCLES = { 22: 3, 23: 3, 24: 4, 25: 2 };

/** Connects until it is ended, and answers every trigger. */
function camera() {
  let socket;
  const timer = setInterval(() => {
    if (socket && !socket.destroyed) return;
    socket = connect(6022, "127.0.0.1").on("error", () => undefined);
    socket.on("data", () => socket.write("12.5,-20"));
  }, 50);
  return () => {
    clearInterval(timer);
    socket?.destroy();
  };
}

/** From the start of the first move to the last cycle's print. `run` gets what to call at each event and print. */
async function timed(cycles, run) {
  const endCamera = camera();
  let [start, left] = [undefined, cycles];
  const ms = await new Promise((resolve, reject) => {
    const onEvent = ({ type }) => {
      if (type === "started") start ??= performance.now();
    };
    run(onEvent, () => --left === 0 && resolve(performance.now() - start)).catch(reject);
  });
  endCamera();
  return ms;
}

const withParts = (host) =>
  Promise.all([1, 2].map((index) => host.execute({ type: "simulateInput", index, value: 1 })));

async function asLua({ number, blocks }) {
  const { program } = await core.importBlocks({ path: blocks });
  let host;
  const ms = await timed(CYCLES[number], async (onEvent, onPrint) => {
    host = new core.ControllerHost({ speed: 100, onEvent });
    await withParts(host);
    await core.startProgram(
      host,
      { files: core.writeProject(program) },
      { onEvent: ({ type }) => type === "print" && onPrint() },
    );
  });
  await host.close();
  return ms;
}

async function asFlow({ number, blocks }) {
  const { flow } = await core.importFlow({ path: blocks });
  const [, controller] = flow;
  controller.speed = 100;
  await helper.load(
    [...OWN.map((path) => require(`@node-red/nodes/core/${path}.js`)), require("../../dist/nodes/dobot-cr.js").default],
    flow,
  );
  const nodeOf = (test) => helper.getNode(flow.find(test).id);
  const ms = await timed(CYCLES[number], async (onEvent, onPrint) => {
    const arm = helper.getNode(controller.id);
    await withParts(arm.host());
    arm.subscribe(onEvent);
    nodeOf(({ name }) => name?.startsWith("print")).on("input", onPrint);
    nodeOf(({ type }) => type === "inject").receive({});
  });
  await helper.unload();
  return ms;
}

/** For each example, its flow's time over its Lua's. */
export async function blockFlowCycles() {
  const ratios = [];
  for (const example of BLOCK_EXAMPLES) ratios.push((await asFlow(example)) / (await asLua(example)));
  return ratios;
}

/** Ten blocks for each part. */
async function importMs(parts) {
  const number = (name, value) =>
    `<value name="${name}"><block type="math_number"><field name="NUM">${value}</field></block></value>`;
  const count = (i) =>
    `<block type="data_changevariableby"><field name="VARIABLE">n${i % 50}</field>${number("VALUE", 1)}`;
  const output =
    '<block type="dobot_cr_setDigitalOutput"><field name="do">1</field><field name="onOff">ON</field></block>';
  const input =
    '<block type="dobot_cr_isDigitalDiOutput"><field name="di">1</field><field name="onOff">ON</field></block>';
  const part = (_, i) =>
    `<next>${count(i)}<next><block type="control_repeat">${number("TIMES", 2)}<statement name="SUBSTACK">` +
    `<block type="control_if"><value name="CONDITION">${input}</value><statement name="SUBSTACK">${output}</statement>` +
    `<next><block type="print"><value name="value"><block type="data_variable"><field name="VARIABLE">n${i % 50}</field></block></value>` +
    `<next>${output}</next></block></next></block></statement>`;
  const xml = `<xml><block type="event_start">${Array.from({ length: parts }, part).join("")}${"</block></next>".repeat(2 * parts)}</block></xml>`;
  const start = performance.now();
  await core.importFlow({ files: new Map([["blocks.xml", Buffer.from(xml)]]) });
  return performance.now() - start;
}

/** The time for a block, less that to start the thread. */
export async function importGrowth() {
  const [none, small, large] = [await importMs(1), await importMs(200), await importMs(800)];
  return (large - none) / 4 / (small - none);
}
