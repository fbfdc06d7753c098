import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { slaveOptions } from "../../core/comms/modbus/slave-options.js";
import { CONTROL_MODES } from "../../core/controller/commands.js";
import { validated } from "../../core/controller/validation.js";
import { NUMBER_FORMATS } from "../../core/index.js";
import { hostOptionsOf } from "../../nodes/controller/options.js";
import { readingIn, writingIn } from "../../nodes/modbus/request.js";
import { withDefaults } from "../../nodes/shared/fields.js";
import { Inputs } from "../../nodes/shared/inputs.js";
import { readAddress, readFraming } from "../../nodes/socket/settings.js";
import { chromium } from "../support/programs.js";
import { realNodeRed } from "../support/real-node-red.js";
import { LANGUAGES, launchBrowser, openEditor, RAW_KEY, WITHOUT_MONACO } from "./browser.js";

const PEER = { host: "127.0.0.1", port: "6001" };
const DEVICE = { device: "tcp", host: "127.0.0.1" };
const PLC = { notation: "plc" };
const SLAVE = { modbusSlave: true };
const writing = (value, valueType = "num") => ({ operation: "write", value, valueType });
const each = (field, texts, rest = {}) => texts.map((text) => ({ ...rest, [field]: text }));

/** The runtime's own checks of literal fields. They open nothing. */
const RUNTIME = {
  modbus: (fields, inputs) => (fields.operation === "write" ? writingIn : readingIn)(fields, inputs),
  socket: (fields, inputs) => Promise.all([readAddress(fields, inputs, {}), readFraming(fields, inputs)]),
  controller: async (fields) => validated(slaveOptions, hostOptionsOf(fields).modbus, "The options"),
};

describe.skipIf(!chromium)("the dialogs for PLCs and sockets (needs Chromium)", () => {
  let red = null;
  let browser = null;
  let editor = null;
  let serial = 0;
  const editors = {};

  beforeAll(async () => {
    const flows = [
      { id: "tab", type: "tab", label: "Cell" },
      { id: "arm", type: "dobot-cr-controller" },
    ];
    [red, browser] = await Promise.all([realNodeRed({ flows, settings: WITHOUT_MONACO }), launchBrowser()]);
    for (const language of LANGUAGES) editors[language] = await openEditor(browser, red.url, language);
    editor = editors["en-US"];
  });
  afterEach(async () => {
    for (const one of Object.values(editors)) {
      if (await one.tray.count()) await one.cancel();
      expect(one.faults.splice(0)).toEqual([]);
    }
  });
  afterAll(() => Promise.all([browser?.close(), red?.stop()]));

  async function add(name, fields, to = editor) {
    const id = `n${serial++}`;
    const place = name !== "controller" && { z: "tab", controller: "arm", x: 200, y: 100, wires: [[]] };
    await to.import([{ id, type: `dobot-cr-${name}`, ...place, ...fields }]);
    return id;
  }

  async function open(name, fields = {}, to = editor) {
    const id = await add(name, fields, to);
    await to.open(id);
    return id;
  }

  const shown = async () => (await editor.fields()).join(" ");
  const note = () => editor.row("address").locator(".dobot-cr-note").textContent();
  const warning = (field) => editor.row(field).locator(".dobot-cr-warning").textContent();
  const tick = (field) => editor.row(field).locator("input").check();

  it.each(LANGUAGES)("every choice has its words in %s", async (language) => {
    const one = editors[language];
    const lists = [
      ["program", {}, ["onError", "marks"]],
      ["modbus", { format: "F32" }, ["device", "notation", "operation"]],
      ["socket", {}, ["output", "framing", "role", "operation", "protocol"]],
      ["controller", { ...SLAVE, modbusHost: "0.0.0.0", allowNetwork: true }, ["controlMode"]],
    ];
    for (const [name, fields, selects] of lists) {
      const id = await open(name, fields, one);
      const texts = await one.page.evaluate(
        (selects) =>
          selects.flatMap((field) => {
            const select = $(`select[id$="-input-${field}"]`);
            return [...select[0].options].map(({ value }) =>
              select.val(value).trigger("change").closest("form").text(),
            );
          }),
        selects,
      );
      await one.done();
      const { label, ports } = await one.node(id);
      expect(texts.length).toBeGreaterThan(selects.length);
      expect([...texts, label, ...ports].join(" ")).not.toMatch(RAW_KEY);
    }
  });

  it("shows a Modbus address in both notations as it is typed, and never takes one for the other", async () => {
    const id = await open("modbus");
    expect(await note()).toBe("Robot: holding register 1000 = PLC: 41001");
    await editor.enter("address", "41001");
    expect(await note()).toBe("");
    expect(await editor.problem("address")).toContain("PLC notation, for holding register 1000");
    await editor.select("device", "tcp");
    expect(await note()).toBe("Robot: holding register 41001 = PLC: 441002");
    expect(await warning("address")).toContain("read as a robot address");
    await editor.select("device", "own");
    await editor.select("notation", "plc");
    expect([await note(), await warning("address")]).toEqual(["Robot: holding register 1000 = PLC: 41001", ""]);
    await editor.enter("address", "00007");
    expect(await note()).toBe("Robot: coil 6 = PLC: 00007");
    await editor.done();
    expect(await editor.node(id)).toMatchObject({ valid: true, label: "read 00007", stored: { address: "00007" } });
  });

  it("shows only the Modbus rows that apply", async () => {
    await open("modbus");
    expect(await shown()).toBe("operation device notation table address format count property");
    await editor.select("operation", "write");
    await editor.choose("format", "F32");
    expect(await shown()).toBe("operation device notation table address format wordOrder value");
    await editor.choose("format", "U16");
    await editor.choose("table", "coils");
    await editor.select("operation", "watch");
    await editor.select("device", "serial");
    expect(await shown()).toBe(
      "operation device serialPort baudRate parity stopBits unit timeout notation table address count interval initial property",
    );
  });

  it("saves a format that was put right before its row ceased to apply", async () => {
    const id = await open("modbus", { format: "F32" });
    await editor.choose("format", "U16");
    await editor.choose("table", "coils");
    await editor.done();
    expect(await editor.node(id)).toMatchObject({ valid: true, stored: { table: "coils", format: "U16" } });
  });

  it("sets up a socket, which has no address until it is given one", async () => {
    const id = await open("socket");
    expect([await editor.problem("host"), await editor.problem("port")]).toEqual(["Enter a value.", "Enter a value."]);
    expect(await shown()).toBe(
      "operation protocol role host port framing delimiter data timeout output separator property",
    );
    await editor.select("protocol", "udp");
    await editor.select("role", "server");
    expect(await editor.problem("role")).toContain("cannot request");
    await editor.select("operation", "receive");
    await editor.select("output", "point");
    await editor.enter("port", "6001");
    expect(await shown()).toBe("operation protocol role host port output separator user tool property");
    await editor.done();
    expect(await editor.node(id)).toMatchObject({ valid: true, label: "UDP server 6001: receive" });
  });

  it("keeps a delimiter that a flow file gives as real line breaks", async () => {
    const id = await open("socket", { ...PEER, delimiter: "\r\n" });
    await editor.done();
    expect((await editor.node(id)).stored.delimiter).toBe("\\r\\n");
  });

  it("marks a program's start for the PLC, which an end has no use for", async () => {
    const id = await open("program", { marks: "end" });
    expect(await shown()).toBe("marks");
    await editor.select("marks", "start");
    await tick("remote");
    await editor.done();
    expect(await editor.node(id)).toMatchObject({ label: "program start (PLC)", stored: { remote: true } });
  });

  it("sets up the slave and the remote mode, and warns while anyone could command the arm", async () => {
    const id = await open("controller");
    await editor.select("controlMode", "modbus");
    expect(await editor.problem("controlMode")).toContain("needs the Modbus slave");
    await tick("modbusSlave");
    expect(await editor.row("modbusPort").innerText()).toContain("needs privileges");
    await editor.enter("modbusPort", "1502");
    expect(await editor.row("modbusPort").innerText()).not.toContain("privileges");
    await editor.enter("modbusHost", "0.0.0.0");
    expect(await warning("modbusClients")).toContain("anyone who can reach");
    await editor.enter("modbusClients", "127.0.0.0/8");
    expect(await warning("modbusClients")).toBe("");
    await editor.done();
    const { valid, stored } = await editor.node(id);
    expect(valid).toBe(true);
    expect(hostOptionsOf(withDefaults("controller", stored))).toMatchObject({
      allowNetwork: false,
      modbus: { host: "0.0.0.0", port: "1502", allowed: ["127.0.0.0/8"] },
      remote: { mode: "modbus", afterStop: "exit" },
    });
  });

  it.each([
    ["modbus", each("address", ["", "0", "4095", "4096", "41001", "00001", "1.5", "-1"])],
    ["modbus", each("address", ["41001", "65535", "65536", "00001"], DEVICE)],
    ["modbus", each("address", ["1000", "00001", "40000", "44096", "44097", "401001", "20001", " 30041 "], PLC)],
    ["modbus", each("address", ["4092", "4093"], { format: "F32", count: "2" })],
    ["modbus", each("format", [...NUMBER_FORMATS, "F16"], writing("-1"))],
    ["modbus", each("format", ["U16", "F32"], { table: "coils" })],
    ["modbus", each("value", ["", "65535", "65536", "1.5"], writing(""))],
    ["modbus", each("value", ["1.5", "1e39", "1e-60"], { ...writing(""), format: "F32" })],
    ["modbus", each("value", ["1, on, 0", "1,,0", "2"], { ...writing("", "list"), table: "coils" })],
    ["modbus", each("unit", ["0", "1", "256"], { ...DEVICE, device: "rtuOverTcp" })],
    ["socket", each("delimiter", ["", " ", "\\r\\n", "\\x03", "\\q", "\\", "好".repeat(5), "好".repeat(6)], PEER)],
    ["socket", each("host", ["", "::1", "127.0.0.1:6001"], PEER)],
    ["socket", each("port", ["", "0", "65535"], { role: "server" })],
    ["socket", each("frameBytes", ["", "65507", "65508"], { ...PEER, framing: "length" })],
    ["controller", each("modbusClients", ["", "127.0.0.1; ::1/128", "127.0.0.0/33", "localhost", ":::"], SLAVE)],
    ["controller", each("modbusPort", ["", "0", "65536"], SLAVE)],
  ])("judges a %s node as the runtime does (%#)", async (name, cases) => {
    for (const given of cases) {
      const fields = withDefaults(name, given);
      const isAccepted = await RUNTIME[name](fields, new Inputs({}, {}, fields, {})).then(
        () => true,
        (error) => (error.code ? false : Promise.reject(error)),
      );
      expect((await editor.node(await add(name, given))).valid, JSON.stringify(given)).toBe(isAccepted);
    }
  });

  it.each([
    ["modbus", { ...writing("1"), table: "coils", address: "5" }, "Address: Robot addresses below 6"],
    ["modbus", { ...writing("1"), ...DEVICE, ...PLC, address: "31001" }, "Address: Only a device's coils"],
    ["modbus", { ...writing(Array(124).fill(1), "list"), ...DEVICE }, "Value: One write to a device takes up to 123"],
    ["modbus", { operation: "watch", address: "topic", addressType: "msg" }, "Address: The type msg cannot"],
    ["socket", { ...PEER, port: "port", portType: "msg" }, "Port: The type msg cannot"],
    ["socket", { ...PEER, data: "{}", dataType: "json" }, "Data: Enter text, a number or a list"],
    ["control", { action: "setMode", value: "auto", valueType: "choice" }, "Control mode: Choose one"],
  ])("a %s node is invalid (%#)", async (name, fields, error) => {
    const node = await editor.node(await add(name, fields));
    expect(node).toMatchObject({ valid: false, errors: [expect.stringContaining(error)] });
  });

  it.each([
    ["modbus", { operation: "watch", table: "coils", address: "7" }, "watch coil 7"],
    ["modbus", { ...DEVICE, ...PLC, operation: "write", address: "41001" }, "write 41001 at 127.0.0.1"],
    ["socket", PEER, "TCP request to 127.0.0.1:6001"],
    ...CONTROL_MODES.map((value, i) => [
      "control",
      { action: "setMode", value, valueType: "choice" },
      `mode: ${["teaching", "remote I/O", "remote Modbus"][i]}`,
    ]),
  ])("%s %j is labelled %s", async (name, fields, label) => {
    expect(await editor.node(await add(name, fields))).toMatchObject({ label, valid: true });
  });
});
