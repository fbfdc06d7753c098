import core from "../../dist/core.js";

const ROUNDS = 5;
const BLOCKS_PER_STEP = 10;

/** A loop with a move, an output and a decision in it, as blocks and as the Lua that is saved beside them. */
const STEP = {
  xml:
    '<block type="control_repeat"><value name="TIMES"><block type="math_number"><field name="NUM">2</field></block></value><statement name="SUBSTACK">' +
    '<block type="dobot_cr_motion_new"><field name="type">Move</field><value name="joint"><block type="dobot_cr_point"><field name="point">P1(home)</field></block></value><next>' +
    '<block type="control_if"><value name="CONDITION"><block type="dobot_cr_isDigitalDiOutput"><field name="di">1</field><field name="onOff">ON</field></block></value><statement name="SUBSTACK">' +
    '<block type="dobot_cr_setDigitalOutput"><field name="do">1</field><field name="onOff">ON</field><next>' +
    '<block type="data_changevariableby"><field name="VARIABLE">n</field><value name="VALUE"><block type="math_number"><field name="NUM">1</field></block></value><next><block type="dobot_cr_control_pause"/></next></block>' +
    "</next></block></statement></block></next></block></statement>",
  lua: "for count = 1, 2 do Move(P1) Sync() if DI(1) == ON then DO(1, 1) n = n + 1 Pause() end end\n",
};

async function secondsFor(blocks) {
  const steps = blocks / BLOCKS_PER_STEP;
  const xml = `<xml><block type="event_start">${`<next>${STEP.xml}`.repeat(steps)}${"</block></next>".repeat(steps)}</block></xml>`;
  const files = new Map([
    ["scratchData.xml", Buffer.from(xml)],
    ["src0.lua", Buffer.from(STEP.lua.repeat(steps))],
  ]);
  let least = Number.POSITIVE_INFINITY;
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    const { report } = await core.importFlow({ files });
    least = Math.min(least, performance.now() - start);
    const fault = report.find(({ severity, code }) => severity === "error" || code === "LUA_DRIFT");
    if (fault) throw new Error(fault.message);
  }
  return least / 1000;
}

/** The time of an empty import, which is that of starting the worker, is taken off both. */
export async function importGrowth() {
  const [empty, small, large] = [await secondsFor(0), await secondsFor(2000), await secondsFor(8000)];
  return (large - empty) / 8000 / ((small - empty) / 2000);
}
