import { describe, expect, it } from "vitest";
import { editProject, openProject } from "../../../../core/program/project/edit-project.js";
import { exportProject } from "../../../../core/program/project/export-project.js";
import { readProject } from "../../../../core/program/project/read-project.js";

const filesOf = (texts) =>
  new Map(Object.entries(texts).map(([name, text]) => [name, new Uint8Array(Buffer.from(text))]));
const textOf = (files, name) => Buffer.from(files.get(name)).toString();
const warnings = (files) => readProject(files).notes.filter(({ severity }) => severity !== "info");
const POINT = {
  coordinate: [400, 0, 300, 180, 0, 0],
  joint: [1, 2, 3, 4, 5, 6],
  user: 0,
  tool: 0,
  armOrientation: [1, 1, -1, 1],
};

describe("editing a project", () => {
  it("leaves every byte, and so the revision, when nothing was typed", () => {
    const utf16 = Buffer.from("\ufeffprint('é')\r\n", "utf16le");
    const files = filesOf({ "SRC0.LUA": utf16, "Global.lua": "\ufeffn = 1\r", "notes.bin": Buffer.from([0, 255]) });
    const { threads, global, revision } = openProject(files);
    expect([threads, global.text]).toEqual([[{ file: "SRC0.LUA", text: "print('é')\n" }], "n = 1\n"]);
    const saved = editProject(files, { threads, global: global.text });
    expect(saved).toEqual(files);
    expect(openProject(saved).revision).toBe(revision);
  });

  it("keeps a file's line ends, renews its checksum, and changes the revision", () => {
    const files = exportProject(filesOf({ "a.lua": "Sleep(1)\r\n" }));
    const saved = editProject(files, { threads: [{ file: "src0.lua", text: "Sleep(1)\nSleep(2)\n" }] });
    expect(textOf(saved, "src0.lua")).toBe("Sleep(1)\r\nSleep(2)\r\n");
    expect(warnings(saved)).toEqual([]);
    expect(openProject(saved).revision).not.toBe(openProject(files).revision);
  });

  it("adds and removes threads, also in a project of one file", () => {
    const main = { file: "main.lua", text: "print(1)" };
    const grown = editProject(filesOf({ "main.lua": main.text }), {
      threads: [main, { file: "src1.lua", text: "print(2)" }],
      global: "n = 1",
    });
    expect(readProject(grown)).toMatchObject({ threads: [main, { text: "print(2)" }], global: { text: "n = 1" } });
    const shrunk = editProject(grown, { threads: [main] });
    expect([readProject(shrunk).threads, shrunk.has("src1.lua"), warnings(shrunk)]).toEqual([[main], false, []]);
  });

  it.each(["v3", "v4"])("keeps a new %s project's dialect when it is given points", (dialect) => {
    const files = editProject(undefined, { dialect, points: [{ name: "A", ...POINT }] });
    const moved = { ...POINT, coordinate: [410, 0, 300, 180, 0, 0] };
    const saved = exportProject(editProject(exportProject(files), { points: [{ name: "A", ...moved }] }));
    expect(readProject(saved)).toMatchObject({ dialect, points: [{ name: "A", coordinate: moved.coordinate }] });
    expect(warnings(saved).map(({ message }) => message)).toEqual(["The main thread is empty."]);
  });

  it.each(["if then", "JointMovJ(P1)"])("saves and opens %s, which cannot run", (text) => {
    const threads = [{ file: "src0.lua", text }];
    expect(openProject(editProject(undefined, { threads })).threads).toEqual(threads);
  });

  const thread = (file) => ({ file, text: "" });
  it.each([
    [{ threads: [] }, "at least one thread"],
    [{ threads: [thread("../a.lua")] }, "plain file name"],
    [{ threads: [thread("src0.lua"), thread("GLOBAL.lua")] }, "Two scripts"],
    [{ threads: [thread("src0.lua"), thread("spare.lua")] }, "no thread"],
    [{ threads: Array.from({ length: 7 }, (_, i) => thread(`src${i}.lua`)) }, "limit is 5"],
    [{ attachments: { "prj.json": "{}" } }, "prj.json"],
    [{ global: "a\0" }, "zero bytes"],
    [{ global: "-".repeat(2 ** 20 + 1) }, "1 MB"],
  ])("refuses bad changes (%#)", (edits, cause) => {
    expect(() => editProject(filesOf({ "src0.lua": "x = 1", "spare.lua": "kept" }), edits)).toThrow(cause);
  });
});
