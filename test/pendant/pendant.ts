import { chromium as launcher } from "playwright-core";
import { expect, vi } from "vitest";
import { WebSocket } from "ws";
import { pack, unpack } from "../../nodes/pendant/parcel.js";
import { ATTACHMENT_HEADER, CLIENT_HEADER, SESSION_HEADER } from "../../nodes/pendant/protocol.js";
import { chromium } from "../support/programs.js";

export const SIZES = {
  desktop: { width: 1280, height: 800 },
  tablet: { width: 768, height: 1024 },
  sidebar: { width: 320, height: 760 },
};

/** The flows of one simulated arm with the id `arm`. */
export const oneArm = (fields = {}) => [
  { id: "arm", type: "dobot-cr-controller", driver: "sim", model: "CR5", ...fields },
];

export const until = (check, timeout = 30_000) => vi.waitFor(check, { timeout, interval: 25 });

export const launchBrowser = ({ webgl = false } = {}) =>
  launcher.launch({
    executablePath: chromium,
    args: [
      "--disable-quic",
      ...(webgl
        ? ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-gpu-compositing"]
        : ["--disable-gpu", "--disable-3d-apis"]),
    ],
  });

/** The pendant in a browser context of its own. `url` is Node-RED's admin root. */
export async function openPendant(browser, url, options = {}) {
  const { path = "", size = "desktop", theme = "light", language = "en-US", scene = false, ready = true } = options;
  const page = await browser.newPage({ viewport: SIZES[size], colorScheme: theme, locale: language, hasTouch: true });
  page.setDefaultTimeout(30_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (line) => {
    // Chromium logs every refused request as an error of its own.
    const isRefusal = /status of 4\d\d/.test(line.text()) && line.location().url.includes("/api/");
    if (line.type() === "error" && !isRefusal) faults.push(line.text());
  });
  if (!scene) await page.addInitScript(() => localStorage.setItem("dobot-cr.scene", "false"));
  await page.goto(`${url}dobot-cr/pendant/#/${path}`);

  const settled = async (start = "") => {
    await page.locator(start ? `main[data-section^="${start}"]` : "main[data-section]").waitFor();
    await page.locator(".page .loading").first().waitFor({ state: "detached" });
  };
  const sectionOf = (to) => to.split("/").slice(0, 2).join("/");
  if (ready) await settled(sectionOf(path));
  const dialog = page.getByRole("dialog").last();
  /** Within the dialog, if one is open. */
  const find = (locate) => locate(dialog).or(locate(page.locator("body:not(:has([role=dialog]))")));
  const button = (name) => find((within) => within.getByRole("button", { name, exact: true }));
  return {
    page,
    faults,
    dialog,
    button,
    field: (label) => find((within) => within.getByLabel(label, { exact: true })),
    toast: (text) => page.locator(".toasts .notice", { hasText: text }).waitFor(),
    mode: (mode) => page.locator(`.state [data-mode="${mode}"]`).waitFor(),
    async go(to) {
      await page.evaluate((hash) => Object.assign(location, { hash }) && 0, `#/${to}`);
      await settled(sectionOf(to));
    },
    /** Holds a button until `isDone` returns true. A loaded machine lets holds lapse, so it then presses again. */
    async hold(name, isDone) {
      const target = typeof name === "string" ? button(name) : name;
      await until(async () => {
        await target.hover();
        await page.mouse.down();
        try {
          await until(async () => expect(await isDone()).toBe(true), 1500);
        } finally {
          await page.mouse.up();
        }
      }, 50_000);
    },
  };
}

/** A POST to the pendant's API. */
export const callApi = (url, path, body = {}, headers = {}) =>
  fetch(`${url}dobot-cr/pendant/api/${path}`, {
    method: "POST",
    body: body instanceof Uint8Array ? body : JSON.stringify(body),
    headers: {
      "content-type": body instanceof Uint8Array ? "application/octet-stream" : "application/json",
      ...headers,
    },
  });

/** A pendant without a browser. Without a `session` it is a manager, where Node-RED has no login. */
export async function connect(url, { session = undefined, controller = undefined } = {}) {
  const token = session ?? (await (await callApi(url, "enter")).json()).session;
  const socket = new WebSocket(`${url.replace(/^http/, "ws")}dobot-cr/pendant/socket`);
  const send = (message) => socket.send(JSON.stringify(message));
  const latest = {};
  const events = [];
  const items = new Map();
  const awaited = new Map();
  let ids = 0;
  const closed = new Promise((resolve) => socket.on("close", resolve).on("error", resolve));
  socket.on("open", () => send({ kind: "hello", session: token, controller }));
  socket.on("message", (data) => {
    const message = JSON.parse(data);
    latest[message.kind] = message;
    if (message.kind === "attached") latest.status = undefined;
    if (message.kind === "status" || message.kind === "beat") send({ kind: "ack" });
    if (message.kind === "event") events.push(message.event);
    if (message.kind === "item") items.get(message.id).push(message.item);
    if (message.kind === "answer") awaited.get(message.id)(message);
  });
  await until(() => expect(latest.status).toBeDefined());

  const failure = (fault) => Object.assign(new Error(fault.message), fault);
  const ask = async (message, id = ++ids) => {
    send({ id, serial: latest.attached.attachment.serial, ...message });
    const { result, fault } = await new Promise((resolve) => awaited.set(id, resolve));
    if (fault) throw failure(fault);
    return result;
  };
  return {
    socket,
    token,
    /** The last message of each kind. */
    latest,
    events,
    closed,
    ask,
    status: async () => (await ask({ kind: "command", command: { type: "status" } })).status,
    command: (command) => ask({ kind: "command", command }),
    async service(name, input = {}) {
      const reply = await callApi(url, `services/${name}`, pack(input), {
        [SESSION_HEADER]: token,
        [CLIENT_HEADER]: latest.welcome.client,
        [ATTACHMENT_HEADER]: latest.attached.attachment.serial,
      });
      if (!reply.ok) throw failure(await reply.json());
      return unpack(new Uint8Array(await reply.arrayBuffer()));
    },
    /** Resolves to the list into which the feed's items come. */
    async follow(name, input = {}) {
      const id = ++ids;
      items.set(id, []);
      await ask({ kind: "follow", name, input }, id);
      return items.get(id);
    },
    close: () => socket.close(),
  };
}
