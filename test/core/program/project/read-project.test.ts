import { describe, expect, it } from "vitest";
import { readProject, scriptFiles } from "../../../../core/program/project/read-project.js";
import { decodeText } from "../../../../core/store/text.js";
import { changed, filesOf, textOf, v3Project, v4Project } from "./samples.js";

const fault = (code, message, place = {}) =>
  expect.objectContaining({ code, message: expect.stringMatching(message), ...place });
const note = (severity, message, place = {}) => fault("PROJECT_NOTE", message, { severity, ...place });
const v3With = (changes) => changed(v3Project(), { "fileCRCCode.json": undefined, ...changes });
const threadsOf = (files) => readProject(files).threads.map(({ file }) => file);
const script = (text, dialect?) => readProject(scriptFiles("a.lua", text), dialect);
const withPoints = (...points) => filesOf({ "src0.lua": "", "point.json": points });
const withLuaPoints = (text) => filesOf({ "src0.lua": "", "point.json.lua": text });
const POINT = { name: "P1", coordinate: [400, 0, 300, 180, 0, 90], joint: [1, 2, -90, 4, 90, 6], user: 0, tool: 0 };

describe("the layout", () => {
  it.each([
    ["v3", v3Project()],
    ["v4", v4Project()],
  ])("reads a %s project without notes", (dialect, files) => {
    const project = readProject(files);
    expect(project).toMatchObject({ dialect, notes: [], global: { text: textOf(files, "global.lua") } });
    expect(threadsOf(files)).toEqual(["src0.lua", "src1.lua"]);
    const point = project.points.find(({ name }) => name === "P1");
    expect(point).toMatchObject({ alias: "ready", joint: [0, 0, -90, 0, 90, 0], user: 0, tool: 0 });
    expect(point.coordinate.slice(0, 3)).toEqual([473, -141, 469]);
  });

  it("takes the threads in the manifest's order, in any letter case, and names a script that is not run", () => {
    const files = v3With({ "prj.json": { cpus: ["SRC1.lua", "main.lua"] }, "Main.Lua": "x=1" });
    expect(threadsOf(files)).toEqual(["src1.lua", "Main.Lua"]);
    expect(readProject(files).notes).toEqual([note("warning", /not run/, { file: "src0.lua" })]);
  });

  it.each([
    [{ "prj.json": undefined }, note("info", /no prj.json/)],
    [{ "src0.lua": "" }, note("warning", /main thread is empty/)],
    [{ "prj.json": "" }, note("info", /no prj.json/)],
    [{ "global.lua": undefined }, note("warning", /no global.lua/)],
    [{ "src1.lua": undefined }, note("warning", /src1.lua is listed but missing/)],
    [{ "point.json": "", "point.json.lua": undefined }, note("info", /no taught points/)],
    [{ "fileCRCCode.json": "[" }, note("warning", /no checksum/)],
    [{ "point.json.lua": "os.exit()" }, note("warning", /cannot be read/)],
  ])("loads with a note after the change %j", (changes, expected) => {
    expect(readProject(v3With(changes)).notes).toEqual([expected]);
  });

  it("warns of a file that does not match its checksum", () => {
    const { notes } = readProject(changed(v3Project(), { "src1.lua": "" }));
    expect(notes).toEqual([note("warning", /checksum/, { file: "src1.lua" })]);
  });

  it.each(["global.lua", "my program.LUA", "inline"])("runs %s alone as the main thread", (name) => {
    expect(readProject(scriptFiles(name, "Go(P1)"))).toMatchObject({ threads: [{ file: name, text: "Go(P1)" }] });
  });

  it.each([
    [v3With({ "src0.lua": undefined }), /main thread, src0.lua, is missing/],
    [v3With({ "prj.json": { cpus: ["../src0.lua"] } }), /cpus\[0\].*own folder/],
    [v3With({ "prj.json": { cpus: ["src0.lua", "SRC0.lua"] } }), /listed twice/],
    [v3With({ "SRC0.LUA": "" }), /letter case/],
    [filesOf({ "a.lua": "", "b.lua": "" }), /which of a.lua, b.lua/],
    [filesOf({ "global.lua": "", "point.json": [] }), /no main thread/],
    [filesOf({ "prj.json": { type: "Python", main: "main.py" }, "main.py": "" }), /Python/],
    [filesOf({ "main.py": "" }), /Python/],
  ])("refuses what cannot run (%#)", (files, message) => {
    expect(() => readProject(files)).toThrow(fault("BAD_PROJECT", message));
  });

  it("gives the line of a fault in JSON", () => {
    const files = v3With({ "point.json": '[\r\n{"name":"P1"\r\n"user":0}]' });
    expect(() => readProject(files)).toThrow(fault("BAD_PROJECT", /not valid JSON/, { file: "point.json", line: 3 }));
  });

  it.each([
    [/1 MB/, 2 ** 20, (size) => scriptFiles("inline", " ".repeat(size))],
    [/4 MB/, 2 ** 22, (size) => filesOf({ "src0.lua": "", "point.json": "[]".padEnd(size) })],
    [/32 MB/, 2 ** 25, (size) => filesOf({ "src0.lua": "", "scratch.xml": new Uint8Array(size) })],
    [
      /limit of 2000/,
      2000,
      (count) => withPoints(...Array.from({ length: count }, (_, i) => ({ ...POINT, name: `P${i}` }))),
    ],
    [/limit of 2000/, 2000, (count) => withLuaPoints("P={joint={0,0,0,0,0,0}}\n".repeat(count))],
    [/limit is 5/, 6, (count) => new Map(Array.from({ length: count }, (_, i) => [`src${i}.lua`, new Uint8Array()]))],
  ])("holds to the limit %s exactly", (message, limit, make) => {
    expect(() => readProject(make(limit))).not.toThrow();
    expect(() => readProject(make(limit + 1))).toThrow(fault("SIZE_LIMIT", message));
  });
});

describe("points", () => {
  it("reads the Lua copy as data when it is all there is", () => {
    const withoutAliases = readProject(v3Project()).points.map(({ alias, ...point }) => point);
    expect(readProject(v3With({ "point.json": undefined })).points).toEqual(withoutAliases);
  });

  it("reads Lua points however they are spaced", () => {
    const text = '--[[ P9={} ]]\nP1 = { ["coordinate"] = {4e2, 0; "300", 180., - .5, 90,}, -- x\n user=0.0 };';
    expect(readProject(withLuaPoints(text)).points).toEqual([
      { name: "P1", coordinate: [400, 0, 300, 180, -0.5, 90], user: 0 },
    ]);
  });

  it.each([
    "P2={joint={1+1,0,0,0,0,0}}",
    "P2={joint={nan,0,0,0,0,0}}",
    "P2={joint={1,2",
    "P2=P1",
    "P2={joint={1,2,3}}",
    `P2=${"{".repeat(1e5)}`,
  ])("refuses Lua that is not a plain point (%#)", (line) => {
    const files = withLuaPoints(`P1={joint={0,0,0,0,0,0}}\n${line}`);
    expect(() => readProject(files)).toThrow(fault("BAD_PROJECT", /P2/, { file: "point.json.lua", line: 2 }));
  });

  it("warns when only the Lua copy was edited, but not of its rounding", () => {
    const edited = (x) =>
      readProject(v3With({ "point.json.lua": textOf(v3Project(), "point.json.lua").replace("473", x) }));
    expect(edited("472.999969").notes).toEqual([]);
    expect(edited("474").notes).toEqual([note("warning", /differs from point.json in P1\./)]);
  });

  it("passes over a manifest's type that is no text, and refuses a name that no file can have", () => {
    const withManifest = (fields) => readProject(v3With({ "prj.json": { cpus: ["src0.lua"], ...fields } }));
    expect(withManifest({ type: { toString: 0 } }).threads).toHaveLength(1);
    expect(() => withManifest({ cpus: ["a".repeat(256)] })).toThrow(/cpus\[0\] is "a{80}…"/);
  });

  it("converts numeric strings", () => {
    const point = { ...POINT, coordinate: POINT.coordinate.map(String), user: "0.0" };
    expect(readProject(withPoints(point)).points).toEqual([POINT]);
  });

  it.each([
    [{ coordinate: [400, "", 300, 0, 0, 0] }, /P1.*coordinate\[1\] is empty/],
    [{ coordinate: [400, null, 300, 0, 0, 0] }, /P1.*coordinate\[1\] is empty/],
    [{ coordinate: [400, "1,5", 300, 0, 0, 0] }, /P1.*"1,5"/],
    [{ coordinate: [400, 0, 300, 0, { toString: 0 }, 0] }, /P1.*coordinate\[4\] is an object/],
    [{ joint: [1, 2, 3] }, /P1.*joint is a list of 3/],
    [{ tool: null }, /P1.*tool is empty/],
    [{ user: 10 }, /P1.*user is 10/],
    [{ armOrientation: "-1,-1,-1,-1" }, /P1.*armOrientation/],
    [{ coordinate: undefined, joint: undefined }, /P1.*no coordinate/],
    [{ name: undefined }, /number 1.*name/],
  ])("names a point with %j", (fields, message) => {
    expect(() => readProject(withPoints({ ...POINT, ...fields }))).toThrow(
      fault("BAD_PROJECT", message, { file: "point.json" }),
    );
  });

  it("accepts a repeated name only with the same values", () => {
    expect(readProject(withPoints(POINT, { ...POINT, alias: "copy" })).points).toEqual([POINT]);
    expect(() => readProject(withPoints(POINT, { ...POINT, tool: 1 }))).toThrow(fault("BAD_PROJECT", /P1.*same name/));
  });
});

describe("encodings", () => {
  const legacy = (text) => filesOf({ "a.lua": Buffer.from(text, "latin1") });

  it.each([
    ["a BOM", (text) => Buffer.from(`\ufeff${text}`)],
    ["UTF-16 LE", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16 BE without a BOM", (text) => Buffer.from(text, "utf16le").swap16()],
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["CR", (text) => text.replaceAll("\n", "\r")],
    ["a DOS end-of-file mark", (text) => `${text}\x1a`],
  ])("reads files with %s like clean ones", (_, encode) => {
    const clean = v3With({ "src1.lua": 'print("é中")\n' });
    const files = filesOf(Object.fromEntries([...clean.keys()].map((name) => [name, encode(textOf(clean, name))])));
    expect(readProject(files)).toEqual(readProject(clean));
  });

  it.each([
    ["GBK", "-- \xd6\xd0\xce\xc4\n", "-- 中文\n"],
    ["GBK", 'print("\xd4\x5c")\n', 'print("診")\n'],
    ["Shift-JIS", 'print("\x95\x5c")\n', 'print("表")\n'],
    ["Shift-JIS", 'print("\x83\x5c\x83\x74\x83\x67")\n', 'print("ソフト")\n'],
    ["Windows-1252", 'print("caf\xe9") -- ferm\xe9\nx=1', 'print("café") -- fermé\nx=1'],
    ["Windows-1252", 'print("pi\xe8ce ferm\xe9\\n")', 'print("pièce fermé\\n")'],
    ["Windows-1252", 'print("\xe0\\"")', 'print("à\\"")'],
    ["Windows-1252", "-- Gr\xf6\xdfe", "-- Größe"],
    ["Windows-1252", "-- 20\xb0C, l\x92eau, 5 \x80", "-- 20°C, l’eau, 5 €"],
  ])("reads %s and says that it is a guess (%#)", (page, bytes, text) => {
    const { threads, notes } = readProject(legacy(bytes));
    expect(threads[0].text).toBe(text);
    expect(notes).toContainEqual(note("warning", new RegExp(`${page}, which is a guess`), { file: "a.lua" }));
    expect(() => decodeText(Buffer.from(bytes, "latin1"))).toThrow(/save it as UTF-8/);
  });

  it.each([
    ["\xef\xbb\xbfx=1\n-- \xe9", /line 2/],
    ["\x1bLua\0\x01", /not text/],
    ["\xff\xfex\0=", /damaged UTF-16/],
  ])("refuses damaged text (%#)", (bytes, message) => {
    expect(() => readProject(legacy(bytes))).toThrow(fault("BAD_PROJECT", message, { file: "a.lua" }));
  });
});

describe("the dialect", () => {
  it("comes from the argument, then the points, the manifest and the header", () => {
    const files = v3With({ "prj.json": { cpus: ["src0.lua", "src1.lua"], type: "Lua" } });
    expect(readProject(files, "v4")).toMatchObject({ dialect: "v4", notes: [note("warning", /set to v4/)] });
    expect(readProject(files).dialect).toBe("v3");
    expect(readProject(changed(files, { "point.json": "", "point.json.lua": "" })).dialect).toBe("v4");
    expect(script("-- Version: Lua 5.4.4\nGo(P1)").dialect).toBe("v4");
  });

  it.each([
    ["v3", "print(1)"],
    ["v3", "print(GetPose().coordinate[1])"],
    ["v4", "print(GetPose().pose[1])"],
    ["v4", "MovJ(P1)"],
    ["v3", '--[==[ ]] MovJ(P1) ]==] print("\\" RelPoint(P1)", [[\nVelJ(1)]]) -- p.pose'],
    ["v3", "print(1)\n-- needs Lua 5.4.4"],
    ["v3", 'local SpeedL = 5 Move(P1, "SpeedL=" .. SpeedL)'],
    ["v3", "function RelPoint(p) return p end Move(RelPoint(P1))"],
    ["v3", "local a, SpeedJ = 1, Speed SpeedJ(5) Go(P1)"],
    ["v3", '_G["RelMovL"] = MoveR RelMovL({0, 0, 1})'],
    ["v3", 'if type(SpeedL) == "function" then SpeedL(5) end Go(P1)'],
    ["v3", "function MovL(p) Move(p) end MovL({coordinate = c}, {SpeedL = 5})"],
    ["v3", "arm.RelPoint(P1) arm:SpeedL(3) Go(P1)"],
    ["v4", "local coordinate, SpeedL = 1, 2 MovL(P1)"],
    ["v4", "t = {function() a, SpeedL = 1, 2 end} MovL(P1)"],
    ["v4", "cfg = {SpeedL = 5} VelL(cfg.SpeedL) MovL(P1)"],
    ["v4", "MovL({pose = camera.coordinate})"],
  ])("is %s for %s", (dialect, text) => {
    expect(script(text).dialect).toBe(dialect);
  });

  it.each([
    ["Go(RelPoint(P1, {0, 0, 5, 0}))", /calls RelPoint/],
    ["MovJ({coordinate = {300, 0, 0, 0}})", /MovJ.*coordinate/],
    ["local option = {SpeedL = 50} MovL(P1, option)", /MovL.*SpeedL/],
    ['MovL(P1, "SpeedL=50 AccL=20")', /MovL.*SpeedL/],
  ])("refuses the four-axis script %s unless a dialect is given", (line, message) => {
    const text = `-- Version: Lua 5.3.5\n${line}`;
    expect(() => script(text)).toThrow(fault("FOUR_AXIS_PROJECT", message, { file: "a.lua", line: 2 }));
    expect(script(text, "v3").dialect).toBe("v3");
  });

  it.each([
    [withPoints({ name: "P1", coordinate: [300, 0, 0, 0, 0, 0], armOrientation: "right" }), /armOrientation "right"/],
    [withPoints({ name: "P1", coordinate: [300, 0, 0, 0], auxJoint: [0, 0, 0] }), /auxJoint/],
    [withLuaPoints("P1={armOrientation=right, coordinate={300,0,0,0}}"), /armOrientation "right"/],
  ])("refuses four-axis points even with a dialect (%#)", (files, message) => {
    expect(() => readProject(files, "v3")).toThrow(fault("FOUR_AXIS_PROJECT", message));
  });

  it("never refuses a project whose points use six axes", () => {
    const files = changed(withPoints({ ...POINT, auxJoint: [0, 0, 0] }), { "src0.lua": "SpeedL(5) Go(P1)" });
    expect(readProject(files).dialect).toBe("v3");
  });
});
