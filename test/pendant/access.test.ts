import { once } from "node:events";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { WebSocket } from "ws";
import { COMMAND_TYPES } from "../../core/controller/commands.js";
import { SESSION_HEADER, SIGNED_OUT } from "../../nodes/pendant/protocol.js";
import { FEEDS, SERVICES } from "../../nodes/pendant/services.js";
import { linkPackage } from "../../scripts/node-red.mjs";
import { realNodeRed, scratchFolder } from "../support/real-node-red.js";
import { ADMIN_AUTH, logIn, passwordOf } from "./guarded.js";
import { callApi, connect, oneArm, until } from "./pendant.js";
import { EXPECTED_ROLES, EXPECTED_ROUTES } from "./roles.js";

const ROLES = Object.keys(EXPECTED_ROLES);
const NAMES = [...COMMAND_TYPES, ...Object.keys(SERVICES), ...Object.keys(FEEDS)];
const ELSEWHERE = "http://elsewhere.invalid";
const JOG = { type: "jog", axis: "J1+", step: 1 };
/** A node of the test's own, which asks Express what has really been registered. */
const ROUTE_LISTER = `module.exports = (RED) => RED.httpAdmin.get("/routes", (_, response) => response.json(
  RED.httpAdmin._router.stack.flatMap(({ route }) => [route?.path ?? []].flat()
    .flatMap((path) => Object.keys(route.methods).map((method) => method + " " + path)))));`;

const codeOf = (request) =>
  request.then(
    () => "done",
    ({ code }) => code,
  );
const allowedTo = (role) =>
  ROLES.slice(0, ROLES.indexOf(role) + 1)
    .flatMap((each) => EXPECTED_ROLES[each])
    .sort();

/** Each is given a field that it does not have, so one that passes the check of the role is refused as invalid. */
async function usableBy(client) {
  const input = { unheardOf: 1 };
  const use = (name) => {
    if (name in SERVICES) return client.service(name, input);
    return name in FEEDS ? client.follow(name, input) : client.command({ type: name, ...input });
  };
  const usable = [];
  for (const name of NAMES) {
    const code = await codeOf(use(name));
    expect(["FORBIDDEN", "INVALID_INPUT", "EMPTY_FIELD"], name).toContain(code);
    if (code !== "FORBIDDEN") usable.push(name);
  }
  return usable.sort();
}

it("no two commands, services or feeds share a name", () => {
  expect(new Set(NAMES).size).toBe(NAMES.length);
});

describe.each([
  { title: "with adminAuth", adminAuth: ADMIN_AUTH },
  { title: "without adminAuth", adminAuth: undefined },
])("under another admin root, $title", ({ adminAuth }) => {
  const userDir = scratchFolder();
  const logins = { reader: {}, writer: {} };
  let red = null;
  let manager = null;

  const enter = async (headers) => (await callApi(red.url, "enter", {}, headers)).json();
  const trySignIn = (role, password = passwordOf(role)) => callApi(red.url, "sign-in", { role, password });
  const signIn = async (role) => connect(red.url, await (await trySignIn(role)).json());
  const call = (route, headers) => {
    const [method, path] = route.split(" ");
    const filled = path.replace(":id", "arm").replace(":file", "main.js").replace(":name", "lock");
    return fetch(`${red.url}dobot-cr/${filled}`, { method, headers });
  };
  /** Says `first`, tries to jog, and resolves to what came back before the socket was closed. */
  const intrude = async (first, origin = undefined) => {
    const socket = new WebSocket(`${red.url.replace("http", "ws")}dobot-cr/pendant/socket`, { origin });
    const heard = [];
    socket.on("message", (data) => heard.push(String(data)));
    await once(socket, "open");
    socket.send(typeof first === "string" ? first : JSON.stringify(first));
    socket.send(
      JSON.stringify({ kind: "command", id: 1, serial: manager.latest.attached.attachment.serial + 1, command: JOG }),
    );
    const [code] = await once(socket, "close");
    return { code, heard };
  };

  beforeAll(async () => {
    linkPackage(userDir);
    mkdirSync(join(userDir, "nodes"));
    writeFileSync(join(userDir, "nodes/routes.js"), ROUTE_LISTER);
    writeFileSync(join(userDir, "nodes/routes.html"), "");
    red = await realNodeRed({ userDir, flows: oneArm(), settings: { httpAdminRoot: "/plant/red", adminAuth } });
    if (adminAuth) for (const name of Object.keys(logins)) logins[name] = await logIn(red.url, name);
    manager = await connect(red.url, await enter(logins.writer));
  });
  afterAll(async () => {
    await red?.stop();
    rmSync(userDir, { recursive: true });
  });

  it("has every role closed until it has a password, which is stored as a salted hash", async () => {
    for (const role of ROLES) {
      for (const password of ["", "000000"]) expect((await trySignIn(role, password)).status).toBe(401);
      await manager.service("setPassword", { role, password: "the same" });
    }
    const stored = readFileSync(join(userDir, "dobot-cr/access.json"), "utf8");
    expect(stored).not.toContain("the same");
    expect(new Set(Object.values(JSON.parse(stored).passwords).map(({ scrypt }) => scrypt)).size).toBe(4);
    await expect(manager.service("setPassword", { role: "operator", password: "tiny" })).rejects.toThrow(
      /^A password must have 6 to 200 characters\.$/,
    );
    for (const role of ROLES) await manager.service("setPassword", { role, password: passwordOf(role) });
  });

  it.each(ROLES)("lets the %s use exactly that role's commands, services and feeds", async (role) => {
    const client = await signIn(role);
    expect(await usableBy(client)).toEqual(allowedTo(role));
    client.close();
  });

  it("has a role on record for everything", () => {
    expect(allowedTo("manager")).toEqual(NAMES.toSorted());
  });

  it("lets in as the editor does", async () => {
    const accessOf = async (headers) => (await connect(red.url, await enter(headers))).latest.access.access;
    if (adminAuth) {
      for (const headers of [{}, { authorization: "Bearer wrong" }])
        expect(await enter(headers)).toEqual({ passwords: ROLES });
      expect(await accessOf(logins.reader)).toMatchObject({ role: "observer", isOpen: false });
      expect(await accessOf(logins.writer)).toMatchObject({ role: "manager", isOpen: false });
    } else expect(await accessOf({})).toMatchObject({ role: "manager", isOpen: true });
  });

  it("guards every route against every role and against no sign-in", async () => {
    const registered = (await (await red.get("routes")).json()).filter((route) => route.includes("dobot-cr"));
    expect(registered.map((route) => route.replace("/dobot-cr/", "")).sort()).toEqual(
      Object.keys(EXPECTED_ROUTES).sort(),
    );
    const anyone = adminAuth ? ["nothing"] : ["nothing", "read", "write"];
    const callers = [
      ["nobody", {}, anyone],
      ["reader", logins.reader, [...anyone, "read"]],
      ["writer", logins.writer, [...anyone, "read", "write"]],
    ];
    for (const role of ROLES) {
      const { session } = await (await trySignIn(role)).json();
      callers.push([role, { [SESSION_HEADER]: session }, [...anyone, "session"]]);
    }
    for (const [route, need] of Object.entries(EXPECTED_ROUTES)) {
      for (const [who, headers, has] of callers) {
        const { status } = await call(route, headers);
        expect(status !== 401, `${route} by ${who}`).toBe(has.includes(need));
        expect(status).toBeLessThan(500);
      }
    }
  });

  it("says nothing on a socket, and takes no command, without a session", async () => {
    for (const first of [
      { kind: "hello", session: "guess" },
      { kind: "hello" },
      ...COMMAND_TYPES.map((type) => ({ kind: "command", id: 1, command: { type } })),
    ])
      expect(await intrude(first)).toEqual({ code: SIGNED_OUT, heard: [] });
    for (const garbage of ["{", "null"]) expect((await intrude(garbage)).heard).toEqual([]);
    for (const name of Object.keys(SERVICES)) expect((await callApi(red.url, `services/${name}`)).status).toBe(401);
    expect(await manager.status()).toMatchObject({ mode: "idle", joint: [0, 0, -90, 0, 90, 0] });
  });

  it("refuses another origin everything that changes something, even with a stolen session", async () => {
    const changing = Object.keys(EXPECTED_ROUTES).filter((route) => !route.startsWith("get"));
    const host = new URL(red.url).hostname;
    for (const from of [
      { origin: ELSEWHERE },
      { origin: "null" },
      { origin: `http://${host}:1` },
      { origin: ELSEWHERE, "sec-fetch-site": "same-site" },
    ]) {
      for (const route of changing) {
        const { status } = await call(route, { ...logins.writer, [SESSION_HEADER]: manager.token, ...from });
        expect(status, route).toBe(403);
      }
    }
    expect(await intrude({ kind: "hello", session: manager.token }, ELSEWHERE)).toEqual({
      code: SIGNED_OUT,
      heard: [],
    });
    expect((await manager.status()).joint[0]).toBe(0);
    const { headers } = await call("get pendant/:file");
    expect(headers.get("content-security-policy")).toContain("frame-ancestors 'self'");
    expect((await red.get("dobot-cr/pendant/..%2fcore.js")).status).toBe(404);
  });

  it("makes a locked session an observer until its password is given", async () => {
    const client = await signIn("programmer");
    await client.service("lock");
    expect(await usableBy(client)).toEqual(allowedTo("observer"));
    await client.command({ type: "stop" });
    await expect(client.service("unlock", { password: passwordOf("operator") })).rejects.toThrow("wrong");
    await expect(client.command(JOG)).rejects.toThrow("the screen is locked");
    await client.service("unlock", { password: passwordOf("programmer") });
    await client.command(JOG);
    expect((await client.status()).joint[0]).toBe(1);
  });

  it("refuses a request that was meant for the controller before a redeploy", async () => {
    const { serial } = manager.latest.attached.attachment;
    const headers = { ...logins.writer, "content-type": "application/json" };
    await fetch(`${red.url}flows`, { method: "POST", headers, body: JSON.stringify(oneArm({ model: "CR10" })) });
    await until(() => expect(manager.latest.status.status.model).toBe("CR10"));
    expect(await codeOf(manager.ask({ kind: "command", serial, command: JOG }))).toBe("NO_CONTROLLER");
    expect(await codeOf(manager.ask({ kind: "command", serial, command: { type: "stop" } }))).toBe("done");
  });

  it("signs a role out when its password changes, and brakes what it was doing", async () => {
    const client = await signIn("operator");
    const far = { joint: [300, 0, -90, 0, 90, 0] };
    await client.command({ type: "move", motion: "joint", target: far, speed: 1, answer: "accepted" });
    await manager.service("setPassword", { role: "operator", password: null });
    expect(await client.closed).toBe(SIGNED_OUT);
    await until(async () => expect((await manager.status()).mode).toBe("idle"));
    expect((await (await trySignIn("operator")).json()).message).toContain("closed");
  });

  it("takes five wrong passwords a minute, even in parallel, and then not the right one", async () => {
    const replies = await Promise.all(Array.from({ length: 20 }, (_, i) => trySignIn("manager", `guess ${i}`)));
    const tried = replies.filter(({ status }) => status === 401).length;
    // One of the five went on unlocking, unless that was over a minute ago.
    expect([4, 5]).toContain(tried);
    expect(replies.filter(({ status }) => status === 429)).toHaveLength(20 - tried);
    expect(await (await trySignIn("manager")).json()).toMatchObject({ code: "RATE_LIMIT" });
  });
});
