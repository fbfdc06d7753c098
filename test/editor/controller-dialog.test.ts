import { once } from "node:events";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { validated } from "../../core/controller/validation.js";
import { dobotOptions } from "../../core/drivers/dobot/options.js";
import { portsFrom } from "../../core/wire/ports.js";
import { OCCUPIED_TEXT, STANDARD_PORTS } from "../../core/wire/protocol.js";
import { dobotOptionsOf } from "../../nodes/controller/options.js";
import { withDefaults } from "../../nodes/shared/fields.js";
import { catalogueOf } from "../../scripts/catalogue.mjs";
import { chromium } from "../support/programs.js";
import { realNodeRed } from "../support/real-node-red.js";
import { LANGUAGES, launchBrowser, openEditor, RAW_KEY, WITHOUT_MONACO } from "./browser.js";

const { ControllerHost } = createRequire(import.meta.url)("../../dist/core.js");

const REAL = { driver: "dobot", address: "127.0.0.1" };
const MARKUP = '<img src="x" onerror="throw 1">';
const CAUSES =
  "timeout refused occupied notTcp oldFirmware undecided silent garbled closed noStatus unknownHost connecting";
const PLC_FIELDS = ["modbusSlave", "controlMode", "remoteProject", "afterStop"];
const TEST_ROUTE = "**/dobot-cr/controllers/*/test";
const poll = (read) => expect.poll(read, { timeout: 15_000 });

/** Tries offsets below the ports that the system hands out, until `listen` finds its own free. */
async function atFreeOffset(listen) {
  for (let portOffset = -8000; ; portOffset += 10) {
    try {
      const close = await listen(portsFrom(portOffset));
      onTestFinished(close);
      return { portOffset, close };
    } catch (error) {
      if (!["PORT_IN_USE", "EADDRINUSE"].includes(error.code)) throw error;
    }
  }
}

const virtualArm = (options, arm = {}) =>
  atFreeOffset(async (ports) => {
    const host = new ControllerHost({ ...arm, serve: { ...options, ports } });
    await host.listening.catch((error) => host.close().then(() => Promise.reject(error)));
    return () => host.close();
  });

/** Only the command port listens. */
const commandPort = (greet) =>
  atFreeOffset(async ({ command }) => {
    const server = createServer((socket) => greet(socket.on("error", () => socket.destroy()).resume()));
    await once(server.listen(command, "127.0.0.1"), "listening");
    return () => new Promise((resolve) => server.close(resolve));
  });

const FAULTY = {
  async refused() {
    const server = await commandPort(() => undefined);
    await server.close();
    return server;
  },
  occupied: () => commandPort((socket) => socket.end(OCCUPIED_TEXT)),
  notTcp: () => virtualArm({ firmware: "v4", tcpMode: false }),
  oldFirmware: () => commandPort((socket) => socket.on("data", (request) => socket.write(`-10000,{},${request};`))),
};

describe.skipIf(!chromium)("the controller's dialog (needs Chromium)", () => {
  let red = null;
  let browser = null;
  let editor = null;
  let serial = 0;
  const editors = {};

  beforeAll(async () => {
    const flows = [{ id: "tab", type: "tab", label: "Controllers" }];
    [red, browser] = await Promise.all([realNodeRed({ flows, settings: WITHOUT_MONACO }), launchBrowser()]);
    for (const language of LANGUAGES) editors[language] = await openEditor(browser, red.url, language);
    editor = editors["en-US"];
  });
  afterEach(async () => {
    for (const each of Object.values(editors)) {
      await each.page.unrouteAll();
      if (await each.tray.count()) await each.cancel();
      expect(each.faults.splice(0)).toEqual([]);
    }
  });
  afterAll(() => Promise.all([browser?.close(), red?.stop()]));

  async function add(fields, to = editor) {
    const id = `arm${serial++}`;
    await to.import([{ id, type: "dobot-cr-controller", ...fields }]);
    return id;
  }

  async function open(fields, to = editor) {
    const id = await add(fields, to);
    await to.open(id);
    return id;
  }

  const pressTest = (on = editor) => on.row("address").locator(".dobot-cr-tools button").click();
  const answer = (on = editor) => on.row("address").locator(".dobot-cr-tools").innerText();
  const warning = (field) => editor.row(field).locator(".dobot-cr-body > .dobot-cr-warning").textContent();

  it("turns a simulated arm into a real one, which warns and needs an address", async () => {
    const id = await open({ name: "left" });
    expect(await editor.fields()).toEqual([
      "driver",
      "model",
      "speed",
      "tickMs",
      "allowNetwork",
      "serve",
      ...PLC_FIELDS,
    ]);
    expect(await warning("driver")).toBe("");
    await editor.select("driver", "dobot");
    expect((await editor.fields()).join(" ")).toBe(
      `driver model address firmware motion speed payload collisionLevel skin periodMs followingError toolSlot portOffset ${PLC_FIELDS.join(" ")}`,
    );
    expect(await warning("driver")).toMatch(/REAL ARM.*never been run on a physical arm.*only after.*enable/);
    expect([await editor.value("address"), await editor.problem("address")]).toEqual(["", "Enter a value."]);
    await editor.enter("address", "127.0.0.1");
    await editor.select("motion", "stream");
    await editor.setType("payload", "num");
    await editor.enter("payload", "2.5");
    await editor.setType("payloadCenter", "list");
    await editor.enter("payloadCenter", "0, 0, 40");
    await editor.select("skin", "on");
    await editor.done();
    expect(await editor.node(id)).toMatchObject({
      valid: true,
      label: "REAL ARM: left",
      stored: {
        ...REAL,
        motion: "stream",
        payload: "2.5",
        payloadCenter: "0, 0, 40",
        collisionLevelType: "default",
        skin: "on",
      },
    });
  });

  it("offers the virtual controller, and warns when the network can reach it", async () => {
    const id = await open({});
    await editor.select("serve", "v3");
    expect((await editor.fields()).slice(6, -PLC_FIELDS.length)).toEqual([
      "serveHost",
      "portOffset",
      "starvation",
      "surplus",
      "disconnect",
    ]);
    expect(await warning("serveHost")).toBe("");
    await editor.enter("serveHost", "0.0.0.0");
    expect(await warning("serveHost")).toContain("anyone who can reach");
    await editor.done();
    expect(await editor.node(id)).toMatchObject({ valid: true, label: "CR5 (simulated, serving V3)" });
  });

  it("shows a row of the other driver that would keep the controller from starting, until it is saved", async () => {
    const id = await open({ payload: "99" });
    expect(await editor.problem("payload")).toBe("Enter a number from 0 to 30.");
    await editor.setType("payload", "default");
    await editor.done();
    expect(await editor.node(id)).toMatchObject({ valid: true, stored: { payloadType: "default" } });
  });

  it.each([
    [
      "address",
      [
        "127.0.0.1",
        " arm-1.cell ",
        "::1",
        "",
        "127.0.0.1:29999",
        "127.0.0.256",
        "127.0.0.01",
        "127.1",
        "127.0.0.1.",
        "0x7f",
        "http://arm",
      ],
    ],
    ["periodMs", ["19", "20", "30.5", "100", "101"]],
    ["followingError", ["0.09", "0.1", "10", "10.1"]],
    ["toolSlot", ["0", "1", "9", "10"]],
    ["portOffset", ["-29999", "-29998", "35529", "35530", "0.5", ""]],
    ["firmware", ["v3", "v5"]],
    ["motion", ["stream", "go"]],
  ])("judges %s as the runtime does", async (field, texts) => {
    for (const text of texts) {
      const fields = { ...REAL, [field]: text };
      const { valid } = await editor.node(await add(fields));
      const start = () => validated(dobotOptions, dobotOptionsOf(withDefaults("controller", fields)), "The options");
      if (valid) expect(start, text).not.toThrow();
      else expect(start, text).toThrow();
    }
  });

  it.each([
    [{ ...REAL, payload: "1", payloadCenter: "0, 0, 501" }, "Payload centre: Enter three numbers from -500 to 500"],
    [{ ...REAL, collisionLevel: "6" }, "Collision level: Enter a whole number from 0 to 5."],
    [{ ...REAL, skin: "maybe" }, "Safety skin: Enter on, off"],
    [{ ...REAL, tickMs: "1" }, "Servo tick: Enter a number from 2 to 50."],
    [{ serve: "v4", serveHost: " " }, "Listen address: Enter a value."],
  ])("%j is invalid: %s", async (fields, error) => {
    expect(await editor.node(await add(fields))).toMatchObject({
      valid: false,
      errors: [expect.stringContaining(error)],
    });
  });

  describe("Test connection", () => {
    it.each(["v3", "v4"])("finds a %s arm before a deploy, and warns while the model is another", async (firmware) => {
      const { portOffset } = await virtualArm({ firmware }, { model: "CR10" });
      await open({ driver: "dobot" });
      await editor.enter("address", "127.0.0.1");
      await editor.enter("portOffset", String(portOffset));
      await pressTest();
      await poll(answer).toContain(`CR10 at 127.0.0.1, with ${firmware.toUpperCase()} firmware.`);
      expect(await answer()).toContain("reports itself as CR10, but the chosen model is CR5");
      await editor.select("model", "CR10");
      expect(await answer()).toMatch(/Connected\s+CR10 at .* firmware\.$/);
      await editor.enter("portOffset", "1");
      expect(await answer()).not.toContain("Connected");
    });

    it("does not pass off a firmware that was set as one that was found", async () => {
      const { portOffset } = await virtualArm({ firmware: "v3" });
      await open({ ...REAL, portOffset, firmware: "v4" });
      await pressTest();
      await poll(answer).toContain("taken to be V4, as set");
    });

    describe.each(LANGUAGES)("in %s", (language) => {
      const { test, link } = catalogueOf(language);

      it.each(Object.keys(FAULTY))("tells %s from the other faults", async (cause) => {
        const each = editors[language];
        const { portOffset } = await FAULTY[cause]();
        await open({ ...REAL, portOffset }, each);
        await pressTest(each);
        await poll(() => answer(each)).toContain(test.cause[cause].advice.replace("__address__", "127.0.0.1"));
        expect(await answer(each)).toContain(String(STANDARD_PORTS.command + portOffset));
      });

      it("has words for every cause, each naming the address", async () => {
        const each = editors[language];
        await open(REAL, each);
        for (const cause of CAUSES.split(" ")) {
          await each.page.route(TEST_ROUTE, (route) => route.fulfill({ json: { problem: { cause } } }));
          await pressTest(each);
          await poll(() => answer(each)).toContain(`${test.cause[cause].heading}\n`);
          expect(await answer(each)).toContain("127.0.0.1");
          expect(await each.tray.innerText()).not.toMatch(RAW_KEY);
          expect(link).toHaveProperty(cause);
        }
      });
    });

    it("shows what the arm reports as text", async () => {
      await editor.page.route(TEST_ROUTE, (route) => route.fulfill({ json: { firmware: "v4", armType: MARKUP } }));
      await open(REAL);
      await pressTest();
      await poll(answer).toContain(`${MARKUP} at 127.0.0.1`);
    });

    it("drops an answer about an address that has been changed meanwhile", async () => {
      const held = [];
      await editor.page.route(TEST_ROUTE, (route) => held.push(route));
      await open(REAL);
      await pressTest();
      await poll(() => held.length).toBe(1);
      expect(await answer()).toContain("Trying 127.0.0.1.");
      await editor.enter("address", "127.0.0.2");
      await held[0].fulfill({ json: { firmware: "v4", armType: "CR5" } });
      await editor.row("address").locator('button[aria-disabled="false"]').waitFor();
      expect((await answer()).trim()).toBe("Test connection");
    });

    it.each([
      ["", "Address: Enter a value."],
      [`\${ARM}`, "Address: A variable is known only on deploy"],
    ])("says why the address %j cannot be tried", async (address, reason) => {
      await open({ ...REAL, address });
      await editor.tray.getByRole("button", { name: "Test connection" }).press("Enter");
      expect(await answer()).toContain(reason);
    });
  });
});
