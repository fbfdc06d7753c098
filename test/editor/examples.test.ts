import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { FIELDS } from "../../nodes/shared/fields.js";
import { realNodeRed } from "../support/real-node-red.js";
import { EXAMPLES } from "./examples.js";

const near = (...values) => values.map((value) => expect.closeTo(value, 1));
const at = (x, y, z) => near(x, y, z, 180, 0, -90);
const containing = (fields) => expect.objectContaining(fields);
const controllersIn = (flow) => flow.filter((node) => node.type === "dobot-cr-controller");

/** The buttons in the order that a reader presses them, each with what a debug node then shows. Without one, the last press shows that too. */
const WALKS = {
  "02 three kinds of move": [
    ["a point", "joints", expect.any(Array)],
    ["dip", "pose", at(450, 200, 350)],
    ["start pose", "pose", at(473, -141, 469)],
  ],
  "03 blend the corners": [
    ["sharp", "done", containing({ pose: at(473, -141, 469), arrived: true })],
    ["blended", "done", containing({ pose: at(473, -141, 469), arrived: false })],
  ],
  "04 jump over an obstacle": [
    ["jump", "pose", at(500, 150, 150)],
    ["store set 1", "stored", expect.anything()],
    ["jump by set 1", "pose", at(500, -150, 150)],
  ],
  "05 arcs and circles": [
    ["arc", "pose", at(500, 100, 300)],
    ["circle", "pose", at(500, -100, 300)],
  ],
  "06 inputs and outputs": [
    ["press", "pressed", "di/1"],
    ["2.5 V", "volts", 2.5],
  ],
  "07 wait for a part": [
    ["wait", "no part", containing({ code: "TIMEOUT" })],
    ["wait"],
    ["part arrives", "pose", at(500, 0, 300)],
  ],
  "08 teach points": [
    ["teach", "point", containing({ name: "part" })],
    ["approach", "pose", at(473, -141, 469)],
    ["list", "points", [containing({ name: "part" })]],
    ["delete", "deleted", expect.anything()],
    ["list", "points", []],
  ],
  "09 jog the arm": [
    ["up", "pose", at(473, -141, 489)],
    ["down", "pose", at(473, -141, 469)],
    ["J1+", "joints", near(5, 0, -90, 0, 90, 0)],
    ["J1-", "joints", near(0, 0, -90, 0, 90, 0)],
  ],
  "10 status and alarms": [
    ["emergency stop", "alarm", containing({ code: "EMERGENCY_STOP" })],
    ["recover", "mode", "idle"],
    ["history", "alarm log", [containing({ code: "EMERGENCY_STOP" })]],
  ],
  "11 lua script": [
    ["pick 3", "printed", "picking part 1"],
    ["stop", "ended", containing({ code: "STOPPED" })],
    ["pick 3", "placed", 1],
    ["stop", "ended", containing({ code: "STOPPED" })],
    ["pick 3", "done", 3],
  ],
  "12 virtual controller": [
    ["enable", "mode", "idle"],
    ["move", "pose", at(450, 200, 350)],
    ["report", "simulated pose", at(450, 200, 350)],
    ["back", "pose", at(473, -141, 469)],
    ["move", "mode", "running"],
    ["stop", "ended", containing({ code: "STOPPED" })],
  ],
  "13 PLC handshake": [
    ["job A", "done at", at(450, 200, 350)],
    // The PLC polls, so it would miss a short "ready" between two jobs.
    [undefined, "state", "ready"],
    ["job B", "state", "running"],
    ["pause", "state", "paused"],
    ["continue", "done at", at(450, -200, 250)],
    [undefined, "state", "ready"],
    ["job A", "state", "running"],
    ["stop", "state", "ready"],
    ["job B", "done at", at(450, -200, 250)],
  ],
  "14 vision-guided pick": [
    ["pick", "picked at", near(520.5, 80, 150, 180, 0, -75)],
    [undefined, "placed at", at(400, -250, 200)],
    ["pick", "picked at", near(470, -30.25, 150, 180, 0, -110)],
    [undefined, "placed at", at(400, -250, 200)],
    ["pick", "picked at", at(560, 10, 150)],
    [undefined, "placed at", at(400, -250, 200)],
    ["pick", "no part", "NG"],
  ],
  "16 peg in hole": [["insert", "seated", containing({ force: containing({ depth: expect.closeTo(5, 0) }) })]],
  "17 pick with a gripper": [
    ["new part", "ready", "empty"],
    ["pick", "placed", "empty"],
    ["pick", "no part", "PART_MISSING"],
  ],
  "15 zones and collisions": [
    ["set the post", "stored", expect.anything()],
    ["cross", "refused", containing({ code: "ZONE_VIOLATION" })],
    ["remove the post", "deleted", expect.anything()],
    ["cross", "pose", at(400, 350, 469)],
    ["push", "alarm", containing({ code: "COLLISION" })],
    [
      "what happened",
      "commands",
      expect.arrayContaining([containing({ command: containing({ type: "simulatePush" }) })]),
    ],
  ],
  "21 pick from a belt": [
    ["start", "ready", expect.anything()],
    ["new part", "placed", 1],
    ["late part", "missed", "PART_MISSED"],
  ],
  "18 palletising": [
    ["start", "layer done", 1],
    [undefined, "pallet done", 8],
    ["reset", "filled", 0],
  ],
  "20 teach and replay": [
    ["teach", "saved", containing({ name: "wave", events: 2 })],
    ["replay", "played", near(0, 0, -90, 0, 90, 0)],
    ["even and twice", "report", containing({ toolSpeed: expect.any(Number) })],
    ["as Lua", "Lua", expect.stringContaining("DO(1, ON)")],
  ],
  "19 depalletising": [
    ["start", "at the place", at(550, 60, 160)],
    [undefined, "pallet done", 0],
    ["reset", "filled", 4],
  ],
  "22 blocks - two-point cycling": [
    ["start", "printed", "cycle 1"],
    [undefined, "printed", "cycle 2"],
  ],
  "23 blocks - input-driven sorting": [["start"], ["simulate a good part", "printed", "good parts: 1"], ["stop"]],
  "24 blocks - counted pallet": [["start", "printed", "placed 1"], [undefined, "printed", "placed 2"], ["stop"]],
  "25 blocks - camera handshake": [["start", "printed", "picked at 12.5,-20"]],
  "26 report over MQTT": [
    ["one cycle", "cycles", 1],
    ["new shift", "cycles", 0],
  ],
  "27 complete cell": [
    [undefined, "ready", 1],
    ["new pallet", "on the pallet", 1],
    ["stop", "ready", 1],
    ["carry on", "on the pallet", 2],
    [undefined, "parts made", 2],
    ["stop", "ready", 1],
  ],
};

/** Logs on one line what the debug node would show. */
function reporter({ id, z, name, complete }) {
  const value = complete === "true" ? "msg" : `msg.${complete}`;
  return { id, z, type: "function", func: `node.log("${z} ${name} = " + JSON.stringify(${value}))`, wires: [] };
}

/** The demo has no debug node in its loop, so each jump gets one. */
function observable(node) {
  if (node.type === "debug" && node.targetType === "jsonata") {
    const printed = reporter({ id: `${node.id}-tap`, z: node.z, name: "printed", complete: "payload" });
    const rules = [{ t: "set", p: "payload", to: node.complete, tot: "jsonata" }];
    return [{ id: node.id, z: node.z, type: "change", rules, wires: [[printed.id]] }, printed];
  }
  if (node.type === "debug") return [reporter(node)];
  if (node.type !== "dobot-cr-jump") return [node];
  const tap = reporter({ id: `${node.id}-tap`, z: node.z, name: "jumped", complete: "dobot.pose[1]" });
  return [{ ...node, wires: [[...node.wires[0], tap.id]] }, tap];
}

let red = null;

/** One Node-RED runs these examples for the tests of the enclosing group. */
function deploy(examples) {
  beforeAll(async () => {
    red = await realNodeRed({ flows: examples.flatMap(({ flow }) => flow.flatMap(observable)) });
    await until(() => expect(red.log()).toContain("Started flows"));
  });
  afterAll(() => red?.stop());
}

const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 });

function reader(flow) {
  const shown = (debug, since = 0) =>
    [
      ...red
        .log()
        .slice(since)
        .matchAll(new RegExp(`${flow[0].id} ${debug} = (.*)\n`, "g")),
    ].map((match) => JSON.parse(match[1]));
  const press = async (button) => {
    const { id } = flow.find((node) => node.type === "inject" && (node.name || node.payload) === button);
    expect((await fetch(`${red.url}inject/${id}`, { method: "POST" })).ok).toBe(true);
  };
  let lastPress = 0;
  const pressFor = async (button, debug, value) => {
    if (button) {
      lastPress = red.log().length;
      await press(button);
    }
    await until(() => expect(shown(debug, lastPress)).toContainEqual(value));
  };
  return { shown, press, pressFor };
}

async function walk({ name, flow }) {
  const { shown, press, pressFor } = reader(flow);
  for (const [button, debug, value] of WALKS[name]) await (debug ? pressFor(button, debug, value) : press(button));
  expect(shown("fault")).toEqual([]);
}

const uncaught = () => red.log().match(/.*\[error\].*/g);
const hasRealDriver = ({ flow }) => controllersIn(flow).some(({ driver }) => driver === "dobot");

it("the examples use every node type, each with controllers of its own", () => {
  const types = EXAMPLES.flatMap(({ flow }) => flow.map((node) => node.type));
  expect(types).toEqual(expect.arrayContaining(Object.keys(FIELDS).map((name) => `dobot-cr-${name}`)));
  for (const { name, flow } of EXAMPLES) {
    const used = new Set(flow.flatMap((node) => node.controller ?? []));
    expect(used, name).toEqual(new Set(controllersIn(flow).map(({ id }) => id)));
  }
  const ids = EXAMPLES.flatMap(({ flow }) => controllersIn(flow).map(({ id }) => id));
  expect(new Set(ids).size).toBe(ids.length);
});

it("no example reaches beyond this computer", () => {
  const nodes = EXAMPLES.flatMap(({ flow }) => flow);
  const hostsOf = ({ type, address, serveHost, modbusHost, host }) =>
    type === "dobot-cr-controller" ? [address, serveHost, modbusHost] : [host];
  const hosts = nodes.flatMap(hostsOf).filter(Boolean);
  expect(nodes.filter((node) => node.allowNetwork)).toEqual([]);
  expect(new Set(hosts)).toEqual(new Set(["127.0.0.1"]));
});

describe("running the examples", () => {
  const [demo, ...others] = EXAMPLES.filter((example) => !hasRealDriver(example));
  deploy([demo, ...others]);

  it.concurrent("the demo loops by itself and obeys its buttons", { timeout: 90_000 }, async () => {
    const { shown, press } = reader(demo.flow);
    const reaches = (status) =>
      until(async () => {
        await press("report");
        expect(shown("status").at(-1)).toMatchObject(status);
      });
    const jumpsFrom = (first, ys) =>
      until(() => expect(shown("jumped").slice(first, first + ys.length)).toEqual(near(...ys)));

    await press("fast");
    await jumpsFrom(0, [-250, 250, -250]);
    await press("pause");
    await reaches({ mode: "paused" });
    await press("slow");
    await press("resume");
    await reaches({ mode: "running", speed: 20 });
    await press("fast");
    await press("stop");
    await reaches({ mode: "idle", queued: 0, speed: 100 });

    await press("start again");
    await reaches({ mode: "running" });
    await press("emergency stop");
    await reaches({ mode: "alarm" });
    await press("recover");
    await reaches({ mode: "idle" });

    await press("slow");
    await press("start again");
    await reaches({ mode: "running" });
    // Both presses land while the arm brakes. A second loop would visit each point twice in a row.
    const first = shown("jumped").length;
    await Promise.all([press("start again"), press("start again")]);
    await press("fast");
    await jumpsFrom(first, [-250, 250, -250]);
    expect(shown("fault")).toEqual([]);
  });

  it.concurrent.each(others)("$name does what it says", { timeout: 90_000 }, walk);

  it("leaves no error uncaught", () => {
    expect(uncaught()).toBeNull();
  });
});

// The real-arm driver takes a stall for a lost link, and a dozen arms on a busy computer cause stalls.
describe("running an example that has the real-arm driver", () => {
  const examples = EXAMPLES.filter(hasRealDriver);
  deploy(examples);

  it.each(examples)("$name does what it says", { timeout: 90_000 }, async (example) => {
    await until(() => expect(red.log()).toContain("Connected to 127.0.0.1, firmware v4."));
    await walk(example);
    expect(uncaught()).toBeNull();
  });
});
