import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { isOneExpression, outlineOf } from "../../../../core/program/blocks/lua-outline.js";
import { readBlocks } from "../../../../core/program/blocks/read-blocks.js";
import { writeLua } from "../../../../core/program/blocks/write-lua.js";
import { writeScript } from "../../../../core/program/blocks/write-project.js";
import { ProgramError } from "../../../../core/program/problem.js";
import { workspace } from "../../../cli/command.js";
import { seeded } from "../../../support/random.mjs";
import { randomBlocks } from "../../../support/random-blocks.js";
import { filesOf, textOf, v3Project } from "../project/samples.js";
import { b, dataUri, inRealLua, linesOf, main, read, readBlockText, xmlOf } from "./blocks.js";

const print = (value) => b("print", { mode: "0" }, { value });
const XML = xmlOf(main(print("零件 é")));
const zipOf = (contents) => zipSync(Object.fromEntries(filesOf(contents)));

describe("block files", () => {
  it("read alike however they were saved or packed", () => {
    const pretty = `\n<?xml version="1.0"?>\r\n<!-- saved -->${XML.replaceAll("><", ">\r\n  <")}\r\n`;
    const forms = [
      { "any name.txt": `\ufeff${pretty}` },
      { "a.xml": Buffer.from(`\ufeff${XML}`, "utf16le") },
      {
        "a.xml": Buffer.concat(
          XML.split("零件 é").flatMap((part, i) => [Buffer.from(i ? "c1e3bcfe20a8a6" : "", "hex"), Buffer.from(part)]),
        ),
      },
      { "SCRATCH.XML": `${dataUri(XML).replace(/(.{76})/g, "$1\r\n")}\n`, "scratchData.xml": xmlOf(main()) },
      { "a.zip": zipOf({ "x/blockly_demo/scratch.xml": dataUri(XML), "__MACOSX/x/._scratch.xml": "junk" }) },
      { "a.zip": zipOf({ "workspace.xml": XML, "notes.txt": "hello" }) },
    ];
    expect(forms.map((form) => linesOf(readBlocks(filesOf(form))))).toEqual(forms.map(() => ['print("零件 é")']));
  });

  const nested = (depth) =>
    Array.from({ length: depth }).reduce((SUBSTACK) => [b("control_forever", {}, { SUBSTACK })], []);
  const bomb = Buffer.from(zipSync({ "scratchData.xml": new Uint8Array(17 * 2 ** 20) }, { level: 1 }));
  /** The directory claims 100 bytes. */
  const lying = Buffer.from(bomb);
  lying.writeUInt32LE(100, lying.lastIndexOf("PK\x01\x02") + 24);
  const uri = (zip) => `data:application/zip;base64,${Buffer.from(zip).toString("base64")}`;

  it.each([
    ["cut short", XML.slice(0, -20), /The XML is broken at column \d+: Missing end tag/],
    ["a bare ampersand", XML.replace("é", "&"), /The XML is broken/],
    ["an undefined entity", XML.replace("é", "&secret;"), /Named entity isn't defined/],
    [
      "nested entities",
      `<!DOCTYPE xml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>${XML.replace("é", "&b;")}`,
      /DOCTYPE/,
    ],
    ["an external entity", `<!DOCTYPE xml [<!ENTITY a SYSTEM "other.txt">]>${XML}`, /DOCTYPE/],
    ["other XML", "<svg/>", /holds a <svg>/],
    [
      "two blocks in a socket",
      '<xml><block type="print"><value name="value"><block type="text"/><block type="text"/></value></block></xml>',
      /two blocks in one socket/,
    ],
    ["nothing", " \n", /is empty/],
    ["Lua", "Go(P1)", /neither XML nor JSON/],
    ["broken JSON", '{"blocks": ', /The JSON is broken/],
    ["other JSON", '{"flows": []}', /has no "blocks"/],
    ["JSON of the wrong shape", '{"blocks": {"blocks": [{"type": "a", "next": 5}]}}', /next must be an object/],
    ["a data URI of no zip", "data:application/zip;base64,AAAA", /must be a zip/],
    ["a cut zip", dataUri(XML).slice(0, -40), /cut short/],
    ["a zip that grows too large", uri(bomb), /limit of 16 MB/],
    ["a zip that lies about its size", uri(lying), /limit of 16 MB/],
    ["deep nesting", xmlOf(main(...nested(82))), /deeper than the limit of 80/],
    ["endless nesting", `<xml>${"<a>".repeat(200_000)}`, /too deeply nested/],
    ["too many blocks", xmlOf('<block type="text"/>'.repeat(40_001)), /more blocks than the limit/],
    [
      "a broken subroutine",
      xmlOf(main(b("subroutineBlock", { Name: "s", XML: '"<xml>"' }))),
      /In the subroutine "s": The XML is broken/,
    ],
  ])("are refused for %s, with the cause", (_, text, cause) => {
    expect(() => read(text)).toThrow(
      expect.objectContaining({ file: "scratchData.xml", message: expect.stringMatching(cause) }),
    );
  });

  it("nest as deeply as the limit in Lua too", () => {
    const deep = Array.from({ length: 79 }).reduce((BOOL) => b("logic_negate", {}, { BOOL }), 1);
    expect(inRealLua([writeScript(read(xmlOf(main(print(deep)))).program)])).toEqual(["false\n"]);
  });

  it("give a program or a refusal, never a crash, after 60 seeded mutilations", () => {
    const { whole, pick } = seeded(1);
    const samples = [4, 6, 7].map((seed) => randomBlocks(seed).xml);
    const words = [
      ...new Set(samples.join().match(/(?<=type="|name=")\w+/g)),
      "constructor",
      "__proto__",
      "",
      "robot_lua",
      "robot_option",
      "robot_grid",
      "event_start",
    ];
    const scripts = [];
    for (let i = 0; i < 60; i++) {
      const xml = pick(samples).replace(/(?<=type="|name="|">)[\w.]+/g, (word) => (whole(0, 30) ? word : pick(words)));
      try {
        scripts.push(
          `local function compiled() ${writeScript(read(xml, { "src0.lua": "Go(P1)\nif a then b() end" }).program)} end`,
        );
      } catch (error) {
        expect(error).toBeInstanceOf(ProgramError);
      }
    }
    expect(scripts.length).toBeGreaterThan(35);
    expect(inRealLua(scripts).filter((output) => output.startsWith("FAILED"))).toEqual([]);
  });
});

it("never makes code of a block's text", () => {
  const piece = fc.constantFrom(
    '"',
    "'",
    "\\",
    "\n",
    "\r",
    "]]",
    "--[[",
    "[[",
    ")",
    " escaped() ",
    "end",
    "\u2028",
    "&#10;",
    "é",
    "%",
    "0",
    "a",
    "\x7f",
  );
  const texts = fc
    .sample(fc.array(piece, { minLength: 1, maxLength: 8 }), { seed: 1, numRuns: 100 })
    .map((pieces) => `x${pieces.join("")}x`);
  const scripts = texts.map((text) => {
    const blocks = [
      b("data_setvariableto", { VARIABLE: text }, { VALUE: text }, { comment: text }),
      b(
        "dobot_cr_collapse_new",
        { descripton: text },
        { SUBSTACK: [b("procedures_callnoreturn", {}, {}, { mutation: { name: text } })] },
      ),
      b("dobot_cr_setCreateSocketIp_new", { socket: text, ip: text }, { port: 1 }),
      b("robot_pallet_open", { NAME: text, WHICH: text, JOB: "stack" }),
      b("robot_move", { MOTION: "go" }, { TARGET: b("robot_point", { NAME: text }) }),
      b(
        "dobot_cr_motion_new",
        { type: "Move" },
        { joint: b("dobot_cr_point", { point: "P1" }) },
        { mutation: { options: text } },
      ),
      b(text, { A: text }),
    ];
    const definition = b(
      "procedures_defnoreturn",
      { NAME: text },
      { STACK: [print(b("data_variable", { VARIABLE: text }))] },
      { comment: text },
    );
    const stubs =
      "local function none() end Go, Wait, TCPCreate, TCPStart, MatrixPallet = none, none, none, none, none escaped = function() print('ESCAPED') end";
    return `${stubs}\n${writeScript(read(xmlOf(main(...blocks), [definition], "<comment>]] escaped()&#10;escaped()</comment>")).program)}`;
  });
  expect(inRealLua(scripts).map((output) => output.split("\nFAILED The block dobot_cr_motion_new")[0])).toEqual(texts);
  expect(
    read(xmlOf(main(b("dobot_cr_custom_script", {}, { script: b("data_variable", { VARIABLE: "fromCamera" }) }))))
      .program.threads[0].body[0].kind,
  ).toBe("blocked");
});

it("tells whole Lua from parts of it as Lua's own compiler does", () => {
  const { whole, pick } = seeded(2);
  const parts = [
    "if a then",
    "else",
    "end",
    "while a // 2 do",
    "for i = 1, #t do",
    "repeat",
    "until a",
    "local function f(a)",
    "x = function()",
    "f{1, [2] = 3; a = 4}",
    "a.b:c'x'",
    "x =",
    "1",
    "--[[",
    "]]",
    "x = [[",
    "x = '",
    "-- end",
    "a, b = -c, (d)",
    "do",
  ];
  const samples = Array.from({ length: 1500 }, () => Array.from({ length: whole(1, 4) }, () => pick(parts)).join("\n"));
  const verdicts = inRealLua(samples.map((code) => `print(load([=[${code}\n]=]) ~= nil)`));
  expect(samples.filter((code, i) => `${outlineOf(code) !== undefined}\n` !== verdicts[i])).toEqual([]);
  expect(["a + 1", "f() -- why", "1) + (2", "1, 2", "1 x = 2", ""].map(isOneExpression)).toEqual([
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
});

it("knows the block of every line", () => {
  const inner = b("robot_lua", { CODE: "a = [[\n]]" }, {}, { id: "raw" });
  const loop = b(
    "robot_forever",
    {},
    { DO: [inner, b("robot_pause", {}, {}, { id: "pause", comment: "why" })] },
    { id: "loop" },
  );
  expect(writeLua(readBlockText(xmlOf([loop])).program).threads[0].blockIds).toEqual([
    "loop",
    "raw",
    "raw",
    "pause",
    "pause",
    "loop",
  ]);
});

describe("dobot-cr convert", () => {
  const { cli, json, write, readAll } = workspace();
  const move = b("dobot_cr_motion_new", { type: "MoveJ" }, { joint: b("dobot_cr_point", { point: "P2(pick)" }) });
  write("scratch.xml", dataUri(xmlOf(main(move), [print(1)])));
  write("point.json", textOf(v3Project(), "point.json"));

  it("writes a script with its points, which runs, and reports beside it", async () => {
    const { exit, stdout, stderr } = await cli("convert", "scratch.xml", "--to", "lua");
    expect([exit, stderr]).toEqual([0, expect.stringMatching(/^info: .*\[LOOSE_BLOCKS, block/)]);
    write("out.lua", stdout);
    expect((await json("run", "out.lua", "--fast")).joint).toEqual([20, -10, -95, 15, 90, 20]);
  });

  it("writes a project from a stack of the greatest length", async () => {
    write("long.xml", xmlOf(main(...Array(9999).fill(b("dobot_cr_control_pause")))));
    const out = "project";
    expect(await cli("convert", "long.xml", "--to", "lua", "--out", out)).toMatchObject({ exit: 0, stderr: "" });
    expect([...readAll(out).keys()]).toEqual(
      expect.arrayContaining(["blocks.xml", "global.lua", "prj.json", "src0.lua"]),
    );
  });

  it("writes nothing for a broken file or a wrong call", async () => {
    write("broken.xml", "<xml>\n<block>");
    expect(await cli("convert", "broken.xml", "--to", "lua")).toEqual({
      exit: 1,
      stdout: "",
      stderr: expect.stringMatching(/^broken.xml:2: The XML is broken/),
    });
    expect(await cli("convert", ".")).toMatchObject({
      exit: 2,
      stdout: "",
      stderr: expect.stringContaining("--to is missing"),
    });
  });
});
