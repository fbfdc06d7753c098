// `node scripts/dashboards/flows.mjs` writes examples/dashboards/ anew from the files of this folder.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ROOT } from "../project.mjs";
import { wordsOf } from "./words.mjs";

/** @typedef {Record<string, any>} FlowNode */

/** @param {string} file @returns {string} */
const read = (file) => readFileSync(join(ROOT, "scripts/dashboards", file), "utf8");
/** A module, as the code of a function node. @param {string} file @returns {string} */
const codeOf = (file) => read(file).replace(/^export /gm, "");

// biome-ignore lint/suspicious/noTemplateCurlyInString: Node-RED puts in the environment variable.
const FROM_ENVIRONMENT = "${MQTT_URL}";

/** @param {"in" | "out"} way @param {string} name @param {string} peer @returns {FlowNode} */
const link = (way, name, peer) => ({
  type: `link ${way}`,
  name,
  links: [peer],
  l: true,
  ...(way === "out" && { mode: "link" }),
});

const BASE = [
  {
    id: "dashboard",
    type: "ui-base",
    name: "Dobot CR",
    path: "/dashboard",
    includeClientData: true,
    // With templates listed, an answer goes only to the browser that has asked.
    acceptsClientConfig: ["ui-notification", "ui-control", "ui-template"],
    headerContent: "page",
    navigationStyle: "default",
    titleBarStyle: "default",
    allowInstall: false,
  },
  {
    id: "dashboard-theme",
    type: "ui-theme",
    name: "Dobot CR",
    colors: { surface: "#17202c", primary: "#1660c9", bgPage: "#eef1f5", groupBg: "#ffffff", groupOutline: "#d9dfe7" },
    sizes: { density: "default", pagePadding: "14px", groupGap: "14px", groupBorderRadius: "10px", widgetGap: "12px" },
  },
];

/**
 * A tab with one page, whose template sends to the node `requests`. Ids are given without the tab's.
 * @param {{path: "operator" | "fleet", name: string, icon: string, order: number, everyMs: number, notes: string[]}} page
 * @param {FlowNode[]} nodes @returns {FlowNode[]}
 */
function tabOf({ path, name, icon, order, everyMs, notes }, nodes) {
  /** @param {string} id @returns {string} */
  const own = (id) => `${path}-${id}`;
  const shared = read("page.html")
    .replace("__WORDS__", JSON.stringify(wordsOf(path)))
    .replace("__EVERY_MS__", String(everyMs));
  const format = read(`${path}.html`).replace("<style>", `${shared}\n<style>`);
  const template = { id: "template", type: "ui-template", name: "the page", group: own("group"), format };
  /** @type {FlowNode[]} */
  const placed = [
    ...notes.map((note, i) => ({ id: `note-${i}`, type: "comment", name: note, x: 400, y: 40 + 40 * i })),
    { id: "answers", ...link("in", "answer", own("answer")), x: 110, y: 160, to: [["template"]] },
    {
      ...template,
      templateScope: "local",
      passthru: false,
      order: 1,
      width: 0,
      height: 0,
      x: 260,
      y: 160,
      to: [["requests"]],
    },
    ...nodes,
  ];
  return [
    { id: path, type: "tab", label: name, info: notes.join("\n\n") },
    {
      id: own("page"),
      type: "ui-page",
      name,
      ui: "dashboard",
      theme: "dashboard-theme",
      path: `/${path}`,
      icon,
      order,
      layout: "grid",
    },
    {
      id: own("group"),
      type: "ui-group",
      name,
      page: own("page"),
      width: 12,
      height: 1,
      order: 1,
      showTitle: false,
      className: "cr-frame",
    },
    ...placed.map(({ to = [], ...node }) => ({
      ...node,
      id: own(node.id),
      z: path,
      wires: to.map((/** @type {string[]} */ ids) => ids.map(own)),
    })),
  ];
}

/** @param {string} url @returns {FlowNode[]} */
function fleetTab(url) {
  const notes = [
    "Every cell that reports to the broker, at /dashboard/fleet. It only listens.",
    "向代理上报的所有单元，见 /dashboard/fleet。只接收，不发送。",
  ];
  const broker = { id: "fleet-broker", type: "mqtt-broker", name: "plant", broker: url, port: "1883" };
  const session = { protocolVersion: "4", keepalive: "10", cleansession: true, autoConnect: true };
  const listeners = ["online", "state", "production", "alarm"].map((kind, i) => ({
    ...{ id: kind, type: "mqtt in", broker: broker.id, topic: `dobot-cr/+/${kind}`, datatype: "buffer" },
    // At QoS 1 a broker queues only so many (Mosquitto 1,000), and would cut off the retained messages of a large fleet.
    ...{ qos: "0", inputs: 0, x: 240, y: 220 + 60 * i, to: [["requests"]] },
  }));
  const func = `if (msg._client || msg._dashboard) {
  const { viewer, query } = Object(msg.payload);
  if (typeof viewer !== "number") return null;
  return { _client: msg._client, payload: { viewer, view: fleet.view(query, Date.now()) } };
}
if (msg.status) fleet.isConnected = msg.status.fill === "green";
else if (Buffer.isBuffer(msg.payload)) fleet.hear(msg, Date.now());
`;
  const initialize = `${codeOf("fleet.mjs")}\n// Not in the context, whose store may be a file.\nglobalThis.fleet = new Fleet();\n`;
  return [
    ...tabOf({ path: "fleet", name: "Fleet · 总览", icon: "view-list", order: 2, everyMs: 1000, notes }, [
      ...listeners,
      {
        id: "link",
        type: "status",
        name: "the broker's state",
        scope: ["fleet-online"],
        x: 240,
        y: 460,
        to: [["requests"]],
      },
      {
        id: "requests",
        type: "function",
        name: "the fleet",
        func,
        initialize,
        outputs: 1,
        x: 520,
        y: 300,
        to: [["answer"]],
      },
      { id: "answer", ...link("out", "answer", "fleet-answers"), x: 680, y: 300 },
    ]),
    { ...broker, ...session, verifyservercert: true },
  ];
}

const REQUESTS = `// A new message, so that a browser cannot set any other property.
const { viewer, button, value, seenAt } = Object(msg.payload);
if (typeof viewer !== "number") return null;
const request = { _client: msg._client, viewer, press: { button, value, seenAt } };
if (button === "stop" || button === "pause") return [{ ...request, action: button }, null];
return [null, request];
`;

const BUTTONS = `const { mode } = msg.arm;
const { button, value } = msg.press;
if (button === undefined) return [{ ...msg, buttons: buttonsIn(mode), speeds: SPEEDS }];
const code = refusalOf(msg.press, mode, Date.now());
if (code) return [null, { ...msg, error: { code } }];
if (button === "start") return [null, null, {}];
if (button === "enable") return [null, null, null, msg];
return [null, null, null, null, { ...msg, action: button, value }];
`;

const ANSWER = `const { _client, viewer, error, arm, production, log, buttons, speeds } = msg;
// Without a viewer it comes from the cell's flow. Every page shows it until the arm is running again.
if (viewer === undefined) return context.set("fault", { time: Date.now(), message: error.message });
if (error) {
  const problem = { code: error.code, message: error.message, isOfPress: msg.press?.button !== undefined };
  return { _client, payload: { viewer, problem } };
}
const { mode, model, simulated, program, speed, pose, joint, alarms, link, io } = arm;
const seconds = { running: production.runningSeconds, idle: production.idleSeconds, ...production.stoppedSeconds };
if (mode === "running" && Date.now() - context.get("fault")?.time > 1000) context.set("fault", undefined);
const view = {
  fault: context.get("fault")?.message,
  time: Date.now(), mode, model, simulated, program, speed, pose, joint, alarms, production, seconds, buttons, speeds,
  stale: link?.stale, linkProblem: link?.problem?.message, di: io.di, do: io.do, log: log.slice(-5).reverse(),
};
return { _client, payload: { viewer, view } };
`;

/** @param {string} controller @returns {FlowNode[]} */
function operatorTab(controller) {
  const notes = [
    "One cell, at /dashboard/operator. Whoever can open the page can start the arm.",
    "单个单元，见 /dashboard/operator。能打开该页面的人都能启动机械臂。",
  ];
  const [status, control] = ["status", "control"].map((type) => ({ type: `dobot-cr-${type}`, controller }));
  const asNamed = { action: "action", actionType: "msg", value: "value", valueType: "msg" };
  const buttons = {
    type: "function",
    name: "check the button",
    func: `${codeOf("buttons.mjs")}\n${BUTTONS}`,
    outputs: 5,
  };
  return tabOf({ path: "operator", name: "Operator · 操作", icon: "robot-industrial", order: 1, everyMs: 250, notes }, [
    {
      id: "requests",
      type: "function",
      name: "request",
      func: REQUESTS,
      outputs: 2,
      x: 420,
      y: 160,
      to: [["halt"], ["arm"]],
    },
    { id: "halt", ...control, ...asNamed, name: "stop or pause", x: 620, y: 160 },
    { id: "arm", ...status, mode: "request", property: "arm", x: 130, y: 340, to: [["buttons"]] },
    { id: "buttons", ...buttons, x: 330, y: 340, to: [["production"], ["view"], ["start"], ["power"], ["act"]] },
    { id: "production", ...status, mode: "production", property: "production", x: 580, y: 250, to: [["log"]] },
    { id: "log", ...status, mode: "log", property: "log", x: 780, y: 250, to: [["view"]] },
    { id: "view", type: "function", name: "what to show", func: ANSWER, outputs: 1, x: 990, y: 310, to: [["answer"]] },
    { id: "answer", ...link("out", "answer", "operator-answers"), x: 1150, y: 310 },
    { id: "start", ...link("out", "start", "plant-start"), x: 550, y: 360 },
    { id: "power", ...control, action: "powerOn", x: 560, y: 420, to: [["enable"]] },
    { id: "enable", ...control, action: "enable", x: 720, y: 420 },
    { id: "act", ...control, ...asNamed, name: "resume, clear or speed", x: 610, y: 480 },
    { id: "fault", ...link("in", "fault", "plant-fault"), x: 850, y: 480, to: [["view"]] },
    { id: "faults", type: "catch", name: "refusals", scope: null, x: 790, y: 360, to: [["view"]] },
  ]);
}

/** The pick-and-place example, which now also counts its cycles and starts from the page. @param {string} url @returns {FlowNode[]} */
export function reportingCell(url) {
  /** @type {FlowNode[]} */
  const flow = JSON.parse(readFileSync(join(ROOT, "examples/01 pick and place.json"), "utf8"));
  /** @param {string} type @param {string} [name] @returns {FlowNode[]} */
  const all = (type, name) => flow.filter((node) => node.type === type && (!name || node.name === name));
  const [[tab], [controller], [approach]] = [all("tab"), all("dobot-cr-controller"), all("dobot-cr-move")];
  const [[loopStart], [, loopEnd]] = [all("link in", "fetch"), all("link out", "fetch")];
  loopStart.links.push("plant-fetch");
  loopEnd.links.push("plant-cycle");
  const address = url === FROM_ENVIRONMENT ? { url: "MQTT_URL", urlType: "env" } : { url };
  const arm = { controller: controller.id };
  const nodes = [
    { id: "plant-cycle", ...link("in", "a cycle", loopEnd.id), x: 90, y: 800, wires: [["plant-mqtt"]] },
    {
      id: "plant-mqtt",
      type: "dobot-cr-mqtt",
      name: "count and report",
      ...arm,
      ...address,
      x: 280,
      y: 800,
      wires: [[], []],
    },
    { id: "plant-start", ...link("in", "start", "operator-start"), x: 90, y: 860, wires: [["plant-stop"]] },
    { id: "plant-stop", type: "dobot-cr-control", ...arm, action: "stop", x: 240, y: 860, wires: [["plant-approach"]] },
    { ...approach, id: "plant-approach", x: 440, y: 860, wires: [["plant-fetch"]] },
    { id: "plant-fetch", ...link("out", "fetch", loopStart.id), x: 630, y: 860, wires: [] },
    { ...all("catch")[0], id: "plant-catch", x: 120, y: 920, wires: [["plant-unless"]] },
    { ...all("switch")[0], id: "plant-unless", x: 320, y: 920, wires: [["plant-fault"]] },
    { id: "plant-fault", ...link("out", "fault", "operator-fault"), x: 490, y: 920, wires: [] },
  ];
  const group = { id: "plant", type: "group", z: tab.id, name: "For the dashboards", style: all("group")[0].style };
  return [
    ...flow,
    { ...group, nodes: nodes.map(({ id }) => id), x: 14, y: 759, w: 692, h: 202 },
    ...nodes.map((node) => ({ ...node, z: tab.id, g: group.id })),
  ];
}

/** @param {string} url @returns {FlowNode[]} */
function cellWithPage(url) {
  const cell = reportingCell(url);
  return [...cell, ...operatorTab(cell.filter(({ type }) => type === "dobot-cr-controller")[0].id)];
}

/** What `npm start` gives a new user directory. @returns {FlowNode[]} */
export function demoFlows() {
  return [...cellWithPage(FROM_ENVIRONMENT), ...fleetTab(FROM_ENVIRONMENT), ...BASE];
}

/** By the path of the file. @returns {Record<string, FlowNode[]>} */
export function dashboardExamples() {
  const url = "mqtt://127.0.0.1:1883";
  // Ids and a name of its own, so that it can be imported beside the example that it is made from.
  const operator = JSON.stringify(cellWithPage(url))
    .replace(/"([0-9a-f]{16})"/g, '"cell-$1"')
    .replace("CR5 (pick and place)", "CR5 (operator)");
  return {
    [join(ROOT, "examples/dashboards/operator.json")]: [...JSON.parse(operator), ...BASE],
    [join(ROOT, "examples/dashboards/fleet.json")]: [...fleetTab(url), ...BASE],
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  for (const [file, flow] of Object.entries(dashboardExamples()))
    writeFileSync(file, `${JSON.stringify(flow, null, 2)}\n`);
