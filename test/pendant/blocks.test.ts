import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { callsIn } from "../../core/program/blocks/lua-outline.js";
import { BLOCK_TYPES } from "../../core/program/blocks/read/to-tree.js";
import { readBlocks } from "../../core/program/blocks/read-blocks.js";
import { blocksIn } from "../../core/program/blocks/workspace.js";
import { writeLua } from "../../core/program/blocks/write-lua.js";
import { SIGNATURES } from "../../core/program/calls/signatures.js";
import { CATEGORIES } from "../../pendant/pages/blocks/catalogue/index.js";
import { BLOCKED_KINDS } from "../../pendant/pages/blocks/catalogue/program.js";
import { b, dataUri, main, read, readBlockText, xmlOf } from "../core/program/blocks/blocks.js";
import { textOf, v3Project } from "../core/program/project/samples.js";
import { finished } from "../support/lua.js";
import { realNodeRed } from "../support/real-node-red.js";
import { connect, launchBrowser, oneArm, openPendant, until } from "./pendant.js";

const KINDS = Object.assign({}, ...CATEGORIES.map(({ ours }) => ours));
const POINTS = textOf(v3Project(), "point.json");
const FIELDS = { field_point: "P1", field_variable: "reply" };

/** As the toolbox offers it, with a point chosen and the empty sockets filled. */
function offered(type, chosen = {}) {
  const [fields, sockets] = [{}, {}];
  for (const [name, { definition, choices, filling }] of Object.entries(KINDS[type].parts ?? {})) {
    if (definition.type === "input_statement" || name === "OPTIONS") continue;
    if (definition.type === "input_value") sockets[name] = filling ? completed(filling) : 1;
    else fields[name] = String(choices?.[0][0] ?? FIELDS[definition.type] ?? definition.text ?? definition.value ?? "");
  }
  const CODE = "CODE" in fields && { CODE: type === "robot_lua_value" ? "1 + 1" : "a = '<&>'\nb = 2" };
  return b(type, { ...fields, ...CODE, ...chosen }, sockets);
}

function completed(filling) {
  if (filling.type in KINDS) return { ...offered(filling.type), shadow: true };
  return {
    ...filling,
    values: Object.fromEntries(Object.entries(filling.values).map(([name, inner]) => [name, completed(inner)])),
  };
}

function asStatement(given) {
  const { shape } = KINDS[given.type];
  if (shape !== "option") return shape ? b("robot_print", {}, { TEXT: given }) : given;
  const move = offered(given.type === "robot_option" ? "robot_move" : "robot_pallet_move");
  return { ...move, values: { ...move.values, OPTIONS: { ...given, fields: { ...given.fields, VALUE: "1" } } } };
}

const IN_STACKS = Object.keys(KINDS).filter((type) => !["hat", "alone"].includes(KINDS[type].shape));

describe("the catalogue of blocks", () => {
  it("has each of our blocks, with every part placed in both languages", () => {
    const all = { ...KINDS, ...BLOCKED_KINDS };
    expect(Object.keys(all).sort()).toEqual([...BLOCK_TYPES].filter((type) => type.startsWith("robot_")).sort());
    for (const { text, parts = {} } of Object.values(all))
      for (const words of text) expect((words.match(/(?<=\{)\w+/g) ?? []).sort()).toEqual(Object.keys(parts).sort());
    const stock = blocksIn(CATEGORIES.flatMap((category) => category.stock ?? []));
    expect(stock.filter(({ type }) => !BLOCK_TYPES.has(type))).toEqual([]);
  });

  it("offers only choices that are read, and that call what exists", () => {
    const variants = IN_STACKS.flatMap((type) => [
      offered(type),
      ...Object.entries(KINDS[type].parts ?? {}).flatMap(([name, { choices = [] }]) =>
        choices.map(([value]) => offered(type, { [name]: value })),
      ),
    ]);
    const { program, report } = readBlockText(xmlOf(variants.map(asStatement)));
    expect(report.map(({ code }) => code)).toEqual(["MISSING_POINT"]);
    for (const dialect of ["v3", "v4"]) {
      const called = new Set(callsIn(writeLua({ ...program, dialect }).threads[0].text));
      expect([...called].filter((name) => !(name in SIGNATURES)).sort()).toEqual([
        "grid_points",
        "select",
        "text_fields",
        "tonumber",
      ]);
    }
  });

  it.each(["v3", "v4"])("has moves, points and registers that run on %s without a warning", async (dialect) => {
    const at = (x, y, z) => b("robot_pose", { USER: "0", TOOL: "0" }, { X: x, Y: y, Z: z, RX: 180, RY: 0, RZ: -90 });
    const OPTIONS = b(
      "robot_option",
      { KEY: "speed", VALUE: "90" },
      { OPTIONS: b("robot_option", { KEY: "sync", VALUE: "1" }) },
    );
    const register = { NAME: "", TABLE: "holding", TYPE: "F32", WHEN: "queued" };
    const print = (TEXT) => b("text_print", {}, { TEXT });
    const blocks = [
      b("robot_rate", { RATE: "linearSpeed" }, { PERCENT: 95 }),
      b("robot_turn_joints", {}, { J1: 1, J2: 0, J3: 0, J4: 0, J5: 0, J6: 0, OPTIONS }),
      print(b("math_round", { OP: "ROUND" }, { NUM: b("robot_angle", { AXIS: "1" }) })),
      b("robot_move", { MOTION: "go" }, { TARGET: at(450, -130, 450), OPTIONS }),
      b(
        "robot_jump",
        {},
        { TARGET: at(450, -110, 450), START: b("robot_number", {}, { TEXT: "5" }), ZLIMIT: 460, END: 5, OPTIONS },
      ),
      b("robot_arc", {}, { VIA: at(460, -100, 450), TARGET: at(450, -90, 450), OPTIONS }),
      b("robot_circle", {}, { VIA: at(460, -100, 450), TARGET: at(450, -110, 450), TURNS: 1 }),
      b("robot_move_by", { MOTION: "line" }, { X: 0, Y: 0, Z: 5 }),
      b("robot_modbus_write", register, {
        ADDRESS: 2048,
        VALUE: b("robot_coordinate", { AXIS: "3" }, { POINT: b("robot_here") }),
      }),
      b("robot_keep", { NAME: "z" }, { VALUE: b("robot_modbus_read", register, { ADDRESS: 2048 }) }),
      print(b("robot_kept", { NAME: "z" })),
      b("robot_halt"),
      print("too far"),
    ];
    const files = new Map([["blocks.xml", Buffer.from(xmlOf(blocks))]]);
    const { global, threads } = writeLua(readBlocks(files, { dialect }).program);
    const { output, warnings, pose } = await finished({ "global.lua": global.text, "src0.lua": threads[0].text });
    expect([output, warnings, pose.slice(0, 3).map(Math.round)]).toEqual([["1", "455"], [], [450, -90, 455]]);
  });
});

describe("the block editor", () => {
  let [red, browser, pendant, page, other] = [];
  beforeAll(async () => {
    [red, browser] = await Promise.all([realNodeRed({ flows: oneArm() }), launchBrowser()]);
    other = await connect(red.url);
    await other.command({
      type: "storePoints",
      points: [{ ...JSON.parse(POINTS)[2], id: undefined, alias: undefined, name: "far" }],
    });
    pendant = await openPendant(browser, red.url, { path: "blocks" });
    ({ page } = pendant);
  }, 120_000);
  afterAll(async () => {
    other?.close();
    await Promise.all([browser?.close(), red?.stop()]);
  });

  const canvas = (selector) => page.locator(`.blocklySvg ${selector}`);
  const lines = () => page.locator(".blocks-listing > div").first().locator("li").allTextContents();
  const tab = (name) => page.locator(".lua-panel-tabs button:not([aria-pressed=true])", { hasText: name }).click();
  const stored = () => other.service("openProject", { name: "blocks", attachments: ["blocks.xml"] });

  async function importFiles(files) {
    await pendant.button("Open…").click();
    const chooser = page.waitForEvent("filechooser");
    await pendant.button("Import").click();
    await (await chooser).setFiles(
      Object.entries(files).map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) })),
    );
  }

  it("builds a program by dragging, refuses it while incomplete, and runs it with its block lit", async () => {
    await page.getByRole("treeitem", { name: "Motion" }).click();
    expect(await page.locator(".blocklyFlyout .robot_jump .math_number text").allTextContents()).toEqual([
      "20",
      "600",
      "20",
    ]);
    const start = await canvas(".robot_start").boundingBox();
    const move = await page.locator(".blocklyFlyout .robot_move").boundingBox();
    await page.mouse.move(move.x + 10, move.y + 15);
    await page.mouse.down();
    await page.mouse.move(move.x + 80, move.y + 30, { steps: 2 });
    await page.mouse.move(start.x + 12, start.y + start.height + 12, { steps: 2 });
    await page.mouse.up();
    await until(async () => expect((await lines()).join()).toContain("Go(error("));
    await pendant.button("Run").click();
    await pendant.toast("Some blocks cannot run");

    await canvas(".robot_point .blocklyDropdownText").click();
    await page.getByRole("option", { name: "far" }).click();
    await tab("Lua");
    await until(async () => expect(await lines()).toEqual(["Go(far)"]));
    await other.command({ type: "setSpeed", percent: 1 });
    await pendant.button("Run").click();
    await pendant.button("Save").click();
    await canvas(".robot_move.blocks-running").waitFor();
    expect(await page.locator(".blocks-listing .running").textContent()).toBe("Go(far)");
    await other.command({ type: "setSpeed", percent: 100 });
    await page.getByText("Finished").waitFor();
    expect((await other.status()).joint.map(Math.round)).toEqual([20, -10, -95, 15, 90, 20]);
    expect(await canvas(".blocks-running").count()).toBe(0);
  });

  it("keeps the open blocks when an import is broken, and asks before it replaces Lua that was edited", async () => {
    await importFiles({ "scratch.xml": '<!DOCTYPE a [<!ENTITY b "c">]><xml>&b;</xml>' });
    await pendant.toast("DOCTYPE");
    await pendant.button("Close").click();
    expect(await lines()).toEqual(["Go(far)"]);

    const threads = [{ file: "src0.lua", text: "print('by hand')" }];
    await other.service("saveProject", { name: "blocks", base: (await stored()).revision, edits: { threads } });
    await page.getByText("The stored Lua differs").waitFor();
    await pendant.button("Run").click();
    await pendant.button("Cancel").click();
    expect((await stored()).threads).toEqual(threads);
    await pendant.button("Save").click();
    await pendant.button("Replace").click();
    await until(async () => expect((await stored()).threads[0].text).toBe("Go(far)\n"));
  });

  it("opens an imported workspace with every block unchanged, and keeps it over a reload", async () => {
    const dobots = [
      b(
        "data_setvariableto",
        { STRING_VARIABLE: "words" },
        { VALUE: b("string_join", {}, { string1: 1, string2: "a" }) },
        { comment: "why" },
      ),
      b(
        "control_if",
        {},
        { CONDITION: b("operator_equals", {}, { OPERAND1: "a", OPERAND2: 1 }), SUBSTACK: [b("plugin_block")] },
      ),
      b("control_forever", {}, { SUBSTACK: [b("dobot_cr_custom_script", {}, { script: "break" })] }),
      b("control_wait", {}, { DURATION: b("math_number", { NUM: "" }) }),
      b("subroutineBlock", {
        Name: "pick",
        XML: JSON.stringify(xmlOf([b("subroutine_start"), b("dobot_cr_control_pause")])),
      }),
    ];
    const unused = '<variables><variable type="list">for_raw_lua</variable><variable type="">z</variable></variables>';
    const xml = xmlOf(unused, main(...dobots, ...IN_STACKS.map((type) => asStatement(offered(type)))), [
      b("childThread_start"),
      b("dobot_cr_control_pause"),
    ]);
    const { threads, global } = writeLua(read(xml, { "point.json": POINTS }).program);
    const expected = [...threads, global].flatMap(({ text }) => text.trimEnd().split("\n"));
    await importFiles({ "scratch.xml": dataUri(xml), "point.json": POINTS });
    await page.locator(".lua-finding", { hasText: "its number is empty" }).waitFor();
    expect(await page.getByText("could not show every block").count()).toBe(0);
    await page.reload();
    await canvas(".robot_blocked").waitFor();
    await page.locator(".lua-finding").first().waitFor();
    await tab("Lua");
    expect(await page.locator(".blocks-listing li").allTextContents()).toEqual(expected);
  });

  it("gives the program as a flow, with its own points", async () => {
    const download = page.waitForEvent("download");
    await pendant.button("Open as flow").click();
    const flow = JSON.parse(readFileSync(await (await download).path(), "utf8"));
    expect(flow.map(({ type }) => type)).toEqual(expect.arrayContaining(["tab", "dobot-cr-program", "dobot-cr-move"]));
    expect(JSON.stringify(flow)).toContain(String(JSON.parse(POINTS)[1].coordinate[0]));
    expect(pendant.faults).toEqual([]);
  });
});
