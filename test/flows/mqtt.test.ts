import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { zipSync } from "fflate";
import sparkplug from "sparkplug-payload";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { linkPackage } from "../../scripts/node-red.mjs";
import { freePort } from "../support/free-port.js";
import { hasMosquitto, startMosquitto, until } from "../support/mosquitto.js";
import { realNodeRed, scratchFolder } from "../support/real-node-red.js";

const START = [0, 0, -90, 0, 90, 0];
const tahu = sparkplug.get("spBv1.0");
const turn = (j1) => ({ type: "move", motion: "joint", target: { joint: START.with(0, j1) } });
const envelope = (command, fields = {}) => ({ id: randomUUID(), expires: Date.now() + 120_000, command, ...fields });

/** A cell with buttons that work without the broker. */
function cell(id, name, fields) {
  const node = (part, type, rest, to = []) => ({ id: `${id}-${part}`, z: "tab", x: 0, y: 0, type, ...rest, wires: to });
  const control = (action) => [
    node(action, "inject", {}, [[`${id}-do-${action}`]]),
    node(`do-${action}`, "dobot-cr-control", { controller: `${id}-arm`, action }, [[`${id}-log`]]),
  ];
  return [
    { id: `${id}-arm`, type: "dobot-cr-controller", name, speed: 100 },
    node("mqtt", "dobot-cr-mqtt", { controller: `${id}-arm`, ...fields }, [[`${id}-log`], [`${id}-log`]]),
    node("cycle", "inject", {}, [[`${id}-mqtt`]]),
    node("log", "function", { func: `node.log("${id} passed " + JSON.stringify(msg.payload))` }),
    ...["emergencyStop", "clearAlarm"].flatMap(control),
  ];
}

describe.skipIf(!hasMosquitto)("the mqtt node, against Mosquitto", () => {
  const userDir = scratchFolder();
  const inFolder = (name) => join(userDir, name);
  let [broker, red, heard, flows, tlsPort] = [];

  const json = (name, leaf) =>
    heard.filter(({ topic }) => topic === `dobot-cr/${name}/${leaf}`).map(({ bytes }) => JSON.parse(bytes));
  const replies = (name, id) => json(name, "reply").filter((reply) => reply.id === id);
  const outcome = (list) => list.map(({ status, error }) => error?.code ?? status);
  async function command(name, message, ...flags) {
    const before = replies(name, message.id).length;
    await broker.publish(`dobot-cr/${name}/command`, message, ...flags);
    const fresh = () => replies(name, message.id).slice(before);
    await until(() => expect(fresh().at(-1)?.status).toMatch(/refused|finished|failed/));
    return fresh();
  }
  const jointOf = async (id) => (await (await red.get(`dobot-cr/controllers/${id}-arm/position`)).json()).joint;
  async function press(id, button) {
    const passed = () => red.log().split(`${id} passed`).length;
    const before = passed();
    await fetch(`${red.url}inject/${id}-${button}`, { method: "POST" });
    await until(() => expect(passed()).toBeGreaterThan(before));
  }
  const edge = () =>
    heard
      .filter(({ topic }) => /^spBv1.0\/plant\/N(BIRTH|DATA|DEATH)\/edge$/.test(topic))
      .map(({ topic, bytes, qos, retain }) => {
        const { metrics, seq, timestamp } = tahu.decodePayload(bytes);
        const plain = (value) => (value?.toNumber ? value.toNumber() : value);
        const values = Object.fromEntries(metrics.map(({ name, value }) => [name, plain(value)]));
        return { verb: topic.split("/")[2], qos, retain, seq: plain(seq), time: plain(timestamp), metrics, values };
      });
  const ncmd = (name, type, value, ...flags) =>
    broker.publish(
      "spBv1.0/plant/NCMD/edge",
      Buffer.from(tahu.encodePayload({ metrics: [{ name, type, value }] })),
      ...flags,
    );
  const hostState = (online, timestamp) => broker.publish("spBv1.0/STATE/scada", { online, timestamp }, "-r");
  const births = () => edge().filter(({ verb }) => verb === "NBIRTH");

  beforeAll(async () => {
    const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", inFolder("key")];
    const subject = ["-subj", "/CN=broker", "-addext", "subjectAltName=IP:127.0.0.1"];
    execFileSync("openssl", ["req", "-x509", ...key, ...subject, "-out", inFolder("cert")], { stdio: "ignore" });
    execFileSync("mosquitto_passwd", ["-c", "-b", inFolder("passwords"), "cell", "s3cret"]);
    tlsPort = await freePort();
    broker = await startMosquitto([
      ...[`listener ${tlsPort} 127.0.0.1`, `password_file ${inFolder("passwords")}`],
      ...[`certfile ${inFolder("cert")}`, `keyfile ${inFolder("key")}`],
    ]);
    heard = await broker.watch("#");
    const { url } = broker;
    const secure = { url: `mqtts://127.0.0.1:${tlsPort}`, tls: "tls" };
    const other = (id, fields) => ({
      id,
      z: "tab",
      x: 0,
      y: 0,
      type: "dobot-cr-mqtt",
      controller: "plain-arm",
      cell: `cell ${id}`,
      ...fields,
    });
    flows = [
      { id: "tab", type: "tab" },
      { id: "tls", type: "tls-config", cert: "", key: "", ca: inFolder("cert"), verifyservercert: true },
      ...cell("plain", "line/1 #+", { url }),
      ...cell("three", "three", { url, commands: "operator" }),
      ...cell("five", "five", { ...secure, protocol: "5", commands: "operator" }),
      ...cell("edge", "edge", { url, format: "sparkplug", group: "plant", primaryHost: "scada", commands: "operator" }),
      other("wrong", secure),
      other("untrusted", { url: secure.url }),
      other("leaky", { url: "mqtt://cell:hunter2@127.0.0.1" }),
    ];
    const credentials = {
      "five-mqtt": { username: "cell", password: "s3cret" },
      wrong: { username: "cell", password: "guess" },
    };
    linkPackage(userDir);
    writeFileSync(inFolder("flows_cred.json"), JSON.stringify(credentials));
    await broker.publish("dobot-cr/three/command", envelope(turn(40), { id: "left over" }), "-r");
    red = await realNodeRed({ userDir, flows });
    for (const name of ["line%2F1 %23%2B", "three", "five"])
      await until(() => expect(json(name, "online")).toEqual([true]));
  });
  afterAll(async () => {
    await red?.stop();
    await broker?.close();
    rmSync(userDir, { recursive: true, force: true });
  });

  it("works as written, retains what a newcomer needs, and takes no commands", async () => {
    const name = "line%2F1 %23%2B";
    const late = await broker.watch(`dobot-cr/${name}/#`);
    await until(() => expect(late).toHaveLength(4));
    const retained = late
      .filter(({ retain }) => retain)
      .map(({ topic, bytes }) => [topic.split("/")[2], JSON.parse(bytes)]);
    expect(Object.fromEntries(retained)).toMatchObject({
      online: true,
      state: { mode: "idle", joint: START, pose: [473, -141, 469, 180, 0, -90], simulated: true },
      io: { toolDo: [0, 0] },
      production: { cycles: 0 },
    });
    expect(outcome(await command(name, envelope(turn(10))))).toEqual(["FORBIDDEN"]);
    expect(await jointOf("plain")).toEqual(START);
  });

  it("says why it cannot connect, without giving a password away", async () => {
    await until(() => expect(red.log()).toMatch(/wrong\].*No connection.*Not authorized/));
    await until(() => expect(red.log()).toMatch(/untrusted\].*No connection.*self.signed/));
    expect(red.log()).toMatch(/leaky\].*url holds a user name/);
    expect(red.log()).not.toMatch(/hunter2|s3cret|guess/);
  });

  describe.each(["three", "five"])("with MQTT %s", (name) => {
    it("answers a move when it is accepted and when it is finished, and reports the way there", async () => {
      const answers = await command(name, envelope(turn(20)));
      expect(outcome(answers)).toEqual(["accepted", "finished"]);
      expect(answers[1].result.point.joint).toEqual(START.with(0, 20));
      expect(await jointOf(name)).toEqual(START.with(0, 20));
      await until(() => expect(json(name, "state").at(-1)).toMatchObject({ mode: "idle", joint: START.with(0, 20) }));
      expect(json(name, "state")).toContainEqual(expect.objectContaining({ mode: "running", owner: "MQTT" }));
    });

    it("obeys a stop that is sent now, even with retain", async () => {
      expect(outcome(await command(name, envelope({ type: "stop" }), "-r"))).toEqual(["accepted", "finished"]);
    });

    it("is not moved by a retained, a duplicated or an expired command, nor beyond its role", async () => {
      const first = envelope(turn(5));
      await command(name, first);
      await command(name, envelope(turn(0)));
      const refusals = [
        await command(name, first),
        await command(name, envelope(turn(30)), "-r"),
        await command(name, envelope(turn(30), { expires: new Date(Date.now() - 1).toISOString() })),
        await command(name, envelope(turn(30), { expires: undefined })),
        await command(name, envelope({ ...turn(30), answer: "checked" })),
        await command(name, envelope(turn(3000))),
        await command(name, envelope({ type: "jog", axis: "J1+" })),
        await command(name, envelope({ type: "teachPoint", name: "P1" })),
      ];
      expect(refusals.flatMap(outcome)).toEqual([
        ...["DUPLICATE_COMMAND", "RETAINED_COMMAND", "EXPIRED_COMMAND", "EMPTY_FIELD"],
        ...["INVALID_INPUT", "JOINT_LIMIT", "INVALID_INPUT", "FORBIDDEN"],
      ]);
      expect(await jointOf(name)).toEqual(START);
    });
  });

  it("refused the command that the broker held at the start, once", () => {
    expect(outcome(replies("three", "left over"))).toEqual(["RETAINED_COMMAND"]);
  });

  it("fails a move that is stopped, even by a stop that has expired", async () => {
    const slow = envelope({ ...turn(90), speed: 1 });
    await broker.publish("dobot-cr/three/command", slow);
    await until(() => expect(replies("three", slow.id)).toHaveLength(1));
    await command("three", envelope({ type: "stop" }, { expires: 0 }));
    expect(outcome(replies("three", slow.id))).toEqual(["accepted", "STOPPED"]);
    await command("three", envelope(turn(0)));
  });

  it("runs a project as one cycle, and hands a job to the flow", async () => {
    const body = zipSync({ "src0.lua": Buffer.from("DO(2, 1)\nSync()") });
    const headers = { "Content-Type": "application/zip" };
    await fetch(`${red.url}dobot-cr/controllers/five-arm/project?name=job`, { method: "PUT", headers, body });
    const run = async (project) => outcome(await command("five", envelope({ type: "runProject", project })));
    expect(await run("absent")).toEqual(["accepted", "BAD_PROJECT"]);
    expect(await run("job")).toEqual(["accepted", "finished"]);
    await until(() => expect(json("five", "production").at(-1).cycles).toBe(1));
    await until(() => expect(json("five", "io").at(-1).do[1]).toBe(1));
    await command("five", envelope({ type: "toFlow", payload: { order: 7 } }));
    await until(() => expect(red.log()).toContain('five passed {"order":7}'));
  });

  it("is born as a Sparkplug edge node once the primary host is online, and again when asked", async () => {
    expect(edge()).toEqual([]);
    await hostState(true, 100);
    await until(() => expect(births()).toHaveLength(1));
    const values = { bdSeq: 0, "Node Control/Rebirth": false, "state/joint/J3": -90, "io/do/1": false };
    expect(births()[0]).toMatchObject({ qos: 0, seq: 0, values });

    const move = envelope(turn(10));
    await ncmd("command", "String", JSON.stringify(envelope(turn(50))), "-r");
    await ncmd("command", "String", JSON.stringify(move));
    const answers = () => edge().flatMap(({ values }) => (values.reply ? JSON.parse(values.reply) : []));
    await until(() => expect(outcome(answers())).toEqual(["RETAINED_COMMAND", "accepted", "finished"]));
    await ncmd("Node Control/Rebirth", "Boolean", true);
    await until(() => expect(births()).toHaveLength(2));
    expect(births()[1]).toMatchObject({ seq: 0, values: { bdSeq: 0, "state/joint/J1": 10 } });
  });

  it("dies when the primary host goes offline, but not for that host's old will", async () => {
    await hostState(false, 99);
    await press("edge", "cycle");
    await until(() => expect(edge().map(({ values }) => values["cycle/cycles"])).toContain(1));
    expect(edge().filter(({ verb }) => verb === "NDEATH")).toEqual([]);
    await hostState(false, 100);
    await until(() => expect(edge().at(-1)).toMatchObject({ verb: "NDEATH", qos: 1, values: { bdSeq: 0 } }));
    await press("edge", "cycle");
    await hostState(true, 200);
    await until(() => expect(births()).toHaveLength(3));
    expect(births()[2].values.bdSeq).toBe(1);
    const late = () => edge().flatMap(({ metrics }) => metrics.filter(({ isHistorical }) => isHistorical));
    await until(() => expect(late().map(({ name }) => name)).toEqual(["cycle/seq", "cycle/cycles", "cycle/seconds"]));
  });

  it("leaves its will after kill -9, and still knows a duplicate after that", async () => {
    const move = envelope(turn(5));
    await command("three", move);
    await red.stop("SIGKILL");
    for (const name of ["three", "five"]) await until(() => expect(json(name, "online")).toEqual([true, false]));
    await until(() => expect(edge().at(-1)).toMatchObject({ verb: "NDEATH", qos: 1, values: { bdSeq: 1 } }));

    red = await realNodeRed({ userDir });
    await until(() => expect(json("three", "online")).toEqual([true, false, true]));
    expect(outcome(await command("three", move))).toEqual(["DUPLICATE_COMMAND"]);
    expect(await jointOf("three")).toEqual(START);
    await until(() => expect(births().at(-1).values).toMatchObject({ bdSeq: 2, "production/cycles": 2 }));
  });

  it("loses and reorders no alarm or count over a restart of the broker, with one of its own in between", async () => {
    const trouble = async (times) => {
      for (let i = 0; i < times; i++)
        for (const button of ["emergencyStop", "cycle", "clearAlarm"]) await press("three", button);
    };
    await trouble(2);
    await broker.stop();
    await trouble(8);
    await red.stop();
    red = await realNodeRed({ userDir });
    await until(() => expect(red.log()).toMatch(/three-mqtt\].*No connection.*ECONNREFUSED/));
    await trouble(4);
    await broker.start();
    await trouble(2);

    // QoS 1 may repeat what was under way.
    const events = () => {
      const payloads = heard
        .filter(({ topic }) => /three\/(alarm|cycle)/.test(topic))
        .map(({ bytes }) => String(bytes));
      return [...new Set(payloads)].map((text) => JSON.parse(text));
    };
    const expected = Array.from({ length: 16 }, (_, i) => [
      [2 * i + 1, "EMERGENCY_STOP"],
      [2 * i + 2, i + 1],
    ]).flat();
    await until(() => expect(events().map(({ seq, code, cycles }) => [seq, code ?? cycles])).toEqual(expected));
  });

  it("reports the alarms of a time in which the node was not deployed", async () => {
    await red.deploy(
      flows.filter(({ id }) => id !== "three-mqtt"),
      "nodes",
    );
    await until(() => expect(json("three", "online").at(-1)).toBe(false));
    await press("three", "emergencyStop");
    await red.deploy(flows, "nodes");
    await until(() => expect(json("three", "alarm").at(-1).seq).toBe(33));
  });

  it("has numbered its Sparkplug messages in order, and used only metrics of the birth", () => {
    // Messages at QoS 0 are not kept for a subscriber while the broker restarts.
    const lives = edge().slice(
      0,
      edge().findIndex(({ values }) => values.bdSeq === 2),
    );
    const declared = Object.fromEntries(births()[0].metrics.map(({ name, type }) => [name, type]));
    expect(lives.length).toBeGreaterThan(10);
    for (const [i, { verb, seq, metrics, time }] of lives.entries()) {
      expect(seq).toBe({ NBIRTH: 0, NDATA: lives[i - 1]?.seq + 1, NDEATH: undefined }[verb]);
      expect(Math.abs(time - Date.now())).toBeLessThan(600_000);
      for (const { name, type } of metrics) expect(declared[name], name).toBe(type);
    }
  });

  it("has sent only what its schema describes", () => {
    const schema = JSON.parse(readFileSync("docs/mqtt.schema.json", "utf8"));
    const ajv = new Ajv({ allowUnionTypes: true }).addSchema(schema, "mqtt");
    const ours = heard.filter(({ topic }) => topic.startsWith("dobot-cr/") && !topic.endsWith("/command"));
    expect(new Set(ours.map(({ topic }) => topic.split("/")[2])).size).toBe(7);
    for (const { topic, bytes } of ours) {
      const [leaf, payload] = [topic.split("/")[2], JSON.parse(bytes)];
      expect(ajv.validate(`mqtt#/definitions/${leaf}`, payload) || ajv.errorsText(), topic).toBe(true);
      expect(Object.keys(payload).filter((key) => !(key in schema.definitions[leaf].properties))).toEqual([]);
    }
    expect(ajv.validate("mqtt#/definitions/command", envelope(turn(1)))).toBe(true);
  });
});
