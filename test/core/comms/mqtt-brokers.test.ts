/** What the specifications allow a broker to do, and Mosquitto by default does not. */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { createServer as createHttps } from "node:https";
import { createServer } from "node:net";
import { join } from "node:path";
import mqttPacket from "mqtt-packet";
import sparkplug from "sparkplug-payload";
import { afterEach, expect, it } from "vitest";
import { createWebSocketStream, WebSocketServer } from "ws";
import { MqttBridge, ProductionMeter, reportsOf } from "../../../core/comms/mqtt/index.js";
import { createSimulation } from "../../../core/host/simulation.js";
import { hasMosquitto, startMosquitto, until } from "../../support/mosquitto.js";
import { scratchFolder } from "../../support/real-node-red.js";

const REPORTS = reportsOf(createSimulation().controller.status, new ProductionMeter(undefined, () => {}).figures);
const NOT_AUTHORIZED = 0x87;
const tahu = sparkplug.get("spBv1.0");
const time = new Date().toISOString();
const alarm = (message) => ({ kind: "alarm", time, code: "COLLISION", message });
const cycle = { kind: "cycle", time, cycles: 1, seconds: 2 };
const endings = [];
afterEach(async () => {
  for (const end of endings.splice(0).reverse()) await end();
});

async function bridgeTo(url, settings = {}, options = {}) {
  const [states, warnings] = [[], []];
  const bridge = await MqttBridge.open({
    settings: { url, cell: "c", protocol: "5", format: "json", commands: "off", ...settings },
    access: {},
    reports: () => REPORTS,
    onState: (state) => states.push(state),
    warn: (message) => warnings.push(message),
    ...options,
  });
  endings.push(() => bridge.close());
  return { bridge, states, warnings };
}

/** `answers` replace those of a broker that takes everything. */
async function scriptedBroker(answers = {}, server = createServer()) {
  const heard = [];
  const all = {
    connect: (_, say) => say({ cmd: "connack" }),
    subscribe: (_, say) => say({ cmd: "suback", granted: [1] }),
    unsubscribe: (_, say) => say({ cmd: "unsuback", granted: [0] }),
    publish: ({ qos }, say) => qos && say({ cmd: "puback" }),
    ...answers,
  };
  const serve = (stream) => {
    const parser = mqttPacket.parser();
    parser.on("packet", (packet) => {
      const { cmd, messageId } = packet;
      const bytes = (answer) => mqttPacket.generate({ messageId, reasonCode: 0, ...answer }, { protocolVersion: 5 });
      heard.push(packet);
      if (cmd === "disconnect") stream.end();
      all[cmd]?.(packet, (...packets) => stream.write(Buffer.concat(packets.map(bytes))));
    });
    stream.on("data", (bytes) => parser.parse(bytes)).on("error", () => {});
  };
  if (server.setSecureContext)
    new WebSocketServer({ server }).on("connection", (ws) => serve(createWebSocketStream(ws)));
  else server.on("connection", serve);
  await once(server.listen(0, "127.0.0.1"), "listening");
  endings.push(() => void server.close());
  const on = (leaf) => heard.filter(({ topic }) => topic?.includes(leaf)).map(({ payload }) => payload);
  return { url: `mqtt://127.0.0.1:${server.address().port}`, heard, on };
}

it("keeps within the broker's Receive Maximum", async () => {
  let [open, most] = [0, 0];
  const { url, on } = await scriptedBroker({
    connect: (_, say) => say({ cmd: "connack", properties: { receiveMaximum: 2 } }),
    publish({ qos }, say) {
      if (qos === 0) return;
      most = Math.max(most, ++open);
      setTimeout(() => open-- && say({ cmd: "puback" }), 5);
    },
  });
  const { bridge } = await bridgeTo(url);
  for (let i = 0; i < 12; i++) bridge.add(cycle);
  await until(() => expect(on("/cycle")).toHaveLength(12));
  expect(on("/cycle").map((bytes) => JSON.parse(bytes).seq)).toEqual(Array.from({ length: 12 }, (_, i) => i + 1));
  expect(most).toBe(2);
});

it("gets alarms past a topic that is forbidden, but tries again after a quota", async () => {
  let quota = 0x97;
  const { url, on } = await scriptedBroker({
    publish({ qos, topic }, say) {
      if (topic.endsWith("/cycle")) say({ cmd: "puback", reasonCode: NOT_AUTHORIZED });
      else if (qos) say({ cmd: "puback", reasonCode: topic.endsWith("/alarm") ? quota : 0 });
      if (topic.endsWith("/alarm")) quota = 0;
    },
  });
  const { bridge, warnings } = await bridgeTo(url);
  for (const happening of [...Array(10).fill(cycle), alarm("late")]) bridge.add(happening);
  await until(() => expect([on("/alarm").length, warnings.length]).toEqual([2, 2]));
  expect(warnings).toEqual([expect.stringMatching(/cycle.*Not authorized/), expect.stringContaining("Quota")]);
});

it("reports to a broker that lets it only publish, unless it is to take commands", async () => {
  const { url } = await scriptedBroker({ subscribe: (_, say) => say({ cmd: "suback", granted: [NOT_AUTHORIZED] }) });
  const [reporter, taker] = [await bridgeTo(url), await bridgeTo(url, { commands: "operator" })];
  await until(() => expect(reporter.states).toContain("connected"));
  await until(() => expect(taker.warnings[0]).toContain("refused the subscription"));
  expect(taker.states).not.toContain("connected");
});

it("takes a refused UNSUBSCRIBE as proof that Sparkplug data has been read", async () => {
  const { url, on } = await scriptedBroker({
    unsubscribe: (_, say) => say({ cmd: "unsuback", granted: [NOT_AUTHORIZED] }),
  });
  const { bridge, warnings } = await bridgeTo(url, { format: "sparkplug" });
  for (let i = 0; i < 11; i++) bridge.add(cycle);
  await until(() => expect(on("NDATA").length).toBeGreaterThan(10));
  expect(warnings).toEqual([]);
});

it("says why the broker has disconnected it", async () => {
  const { url } = await scriptedBroker({ subscribe: (_, say) => say({ cmd: "disconnect", reasonCode: 0x8e }) });
  const { warnings } = await bridgeTo(url);
  await until(() => expect(warnings[0]).toContain("Session taken over"));
});

it.each(["json", "sparkplug"])(
  "says nothing after its farewell, when closed while it connects (%s)",
  async (format) => {
    let grant = null;
    const { url, heard } = await scriptedBroker({
      subscribe: (_, say) => (grant = () => say({ cmd: "suback", granted: [1] })),
      publish({ qos }, say) {
        grant();
        if (qos) setTimeout(() => say({ cmd: "puback" }), 50);
      },
    });
    const { bridge } = await bridgeTo(url, { format });
    await until(() => expect(grant).not.toBeNull());
    await bridge.close();
    const published = () => heard.filter(({ cmd }) => cmd === "publish").map(({ payload }) => payload);
    await until(() => expect(published()).toEqual([heard[0].will.payload]));
  },
);

it("does not stay with a primary host that has come and gone in one instant", async () => {
  const state = (online) => ({
    cmd: "publish",
    topic: "spBv1.0/STATE/h",
    payload: JSON.stringify({ online, timestamp: 1 }),
  });
  const { url, on } = await scriptedBroker({
    subscribe: ({ subscriptions: [{ topic }] }, say) =>
      say({ cmd: "suback", granted: [1] }, ...(topic.includes("STATE") ? [state(true), state(false)] : [])),
  });
  const { warnings } = await bridgeTo(url, { format: "sparkplug", primaryHost: "h" });
  await until(() => expect(warnings[0]).toContain("has gone offline"));
  expect(on("NBIRTH")).toEqual([]);
});

it("gives wss the whole TLS configuration", async () => {
  const folder = scratchFolder();
  endings.push(() => rmSync(folder, { recursive: true }));
  const files = ["-keyout", join(folder, "key"), "-out", join(folder, "cert"), "-subj", "/CN=broker"];
  const curve = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"];
  execFileSync("openssl", ["req", "-x509", ...curve, ...files], { stdio: "ignore" });
  const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(folder, name)));
  const { url } = await scriptedBroker({}, createHttps({ key, cert }));
  const access = { tls: { ca: cert, servername: "broker" } };
  const { states, warnings } = await bridgeTo(`${url.replace("mqtt", "wss")}/mqtt`, {}, { access });
  await until(() => expect(states).toHaveLength(2));
  expect([states[1], warnings]).toEqual(["connected", []]);
});

it.skipIf(!hasMosquitto)("shortens a reply and an alarm that are too large for Mosquitto", async () => {
  const broker = await startMosquitto(["max_packet_size 10000"]);
  endings.push(() => broker.close());
  const heard = await broker.watch("#");
  const long = "x".repeat(20_000);
  const executor = { run: () => "run", start: async () => ({ finished: Promise.resolve({ long }) }) };
  const command = JSON.stringify({ id: "big", expires: Date.now() + 200_000, command: { type: "listPoints" } });
  const ncmd = Buffer.from(tahu.encodePayload({ metrics: [{ name: "command", type: "String", value: command }] }));
  const tryWith = async (protocol, format) => {
    const cell = `${format}${protocol}`;
    const { bridge, states } = await bridgeTo(
      broker.url,
      { cell, protocol, format, commands: "operator" },
      { executor },
    );
    const said = () => heard.flatMap(({ topic, bytes }) => (topic.includes(cell) ? String(bytes) : [])).join();
    await until(() => expect(states).toContain("connected"));
    if (format === "json") await broker.publish(`dobot-cr/${cell}/command`, command);
    else await broker.publish(`spBv1.0/dobot-cr/NCMD/${cell}`, ncmd);
    await until(() => expect(said()).toContain('"status":"finished","error":{"code":"SIZE_LIMIT"'));
    bridge.add(alarm(long));
    await until(() => expect(said()).toContain("xxx…"));
    if (protocol === "5") expect(states).not.toContain("disconnected");
  };
  await Promise.all(
    ["3.1.1", "5"].flatMap((protocol) => ["json", "sparkplug"].map((format) => tryWith(protocol, format))),
  );
});
