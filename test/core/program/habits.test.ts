/** What real programs do that would break a naive interpreter, in the order of the survey of 62 public programs. */
import { describe, expect, it } from "vitest";
import { RUN_AHEAD } from "../../../core/program/limits.js";
import { checkLua, down, finished, near, POINTS, runLua, START, startLua } from "../../support/lua.js";
import { changed, v3Project } from "./project/samples.js";

const prints = async (code, options = {}) => (await finished(code, options)).output;

describe("habits", () => {
  it("1: an endless loop of queued moves is held back", async () => {
    const program = startLua("n = 0 while true do Go(P1) Go(P2) n = n + 1 print(n) end");
    const queued = [];
    for (let second = 0; second < 60; second++) {
      await program.advance(1);
      queued.push(program.controller.status.queued);
    }
    expect(new Set(queued)).toEqual(new Set([RUN_AHEAD]));
    const round = (await finished("Go(P1) Go(P2) Go(P1)")).seconds - (await finished("Go(P1)")).seconds;
    expect(Math.abs(program.output().length - (60 / round + RUN_AHEAD / 2))).toBeLessThan(2);
  });

  it.each([
    "while DI(1) == OFF do end",
    "while not ready do end",
    "while not ready do n = (n or 0) + 1 end",
    "repeat Wait(1) until ready",
    "::again:: if not ready then goto again end",
    "while not ready do Sync() end",
    "while not ready do Sleep(0) end",
  ])("2: the busy loop %s lets time pass and other threads run", async (loop) => {
    const program = startLua({
      "src0.lua": `${loop} print("through")`,
      "src1.lua": "while DI(1) == OFF do end ready = true",
    });
    await program.advance(0.5);
    expect(program.output()).toEqual([]);
    await program.send({ type: "simulateInput", index: 1, value: "on" });
    const { status, output, seconds } = await program.finish();
    expect([status, output]).toEqual(["finished", ["through"]]);
    expect(seconds).toBeLessThan(0.53);
  });

  it("3: goto, backwards, out of nested loops and to a spaced label", async () => {
    const code = `local tries = 0
      :: create ::
      tries = tries + 1
      if tries < 3 then Sleep(100) goto create end
      for i = 1, 3 do for j = 1, 3 do
        if j == 1 then goto continue end
        if i == 2 then goto out end
        print(i, j)
        ::continue::
      end end
      ::out:: print(tries)`;
    expect(await prints(code)).toEqual(["1\t2", "1\t3", "3"]);
  });

  it("4: integers and floats stay apart, past 32 bits too", async () => {
    const code = `local t = {[7] = "seven"}
      print(7 // 2, 7.0 // 2, "x=" .. 7 .. "," .. 7.0, math.tointeger(7.0), t[7.0], math.type(DI(1)), DI(1) + DI(2))
      print(string.format("%d", Systime()), os.date("!%Y-%m-%d", Systime() // 1000), 50000 * 50000, (0xFFFF << 16) | 0xFFFF)`;
    expect(await prints(code)).toEqual([
      "3\t3.0\tx=7,7.0\t7\tseven\tinteger\t0",
      "1767225600000\t2026-01-01\t2500000000\t4294967295",
    ]);
  });

  it("5: numeric strings serve as coordinates, and nothing else does", async () => {
    const split = 'local v = {} for part in text:gmatch("[^,]*") do v[#v + 1] = part end';
    const move = 'Move({coordinate = {v[1], v[2], v[3] + 10, 180, 0, "-90"}})';
    expect((await finished(`text = "450.5, 100,290\\r\\n" ${split} ${move}`)).pose).toEqual(
      near(down(450.5, 100, 300)),
    );
    for (const [text, code] of [
      ["450,,290", "EMPTY_FIELD"],
      ["450,1O0,290", "INVALID_INPUT"],
    ]) {
      const { error, joint } = await runLua(`text = "${text}" ${split} ${move}`);
      expect([error.code, joint]).toEqual([code, START]);
      expect(error.message).toContain("coordinate[2]");
    }
  });

  it("6: a changed coordinate wins over stale joints, and a queued move keeps its target", async () => {
    const source =
      "P2.coordinate[3] = 140\nGo(P2)\nDO(1, ON)\nP2.coordinate[3] = 240\nMove(P2)\nP2.coordinate[3] = 9999";
    const { path, samples, pose } = await finished(changed(v3Project(), { "src0.lua": source, "src1.lua": "" }));
    expect(path[samples.findIndex(({ outputs }) => outputs)][2]).toBeCloseTo(140, 6);
    expect(pose[2]).toBeCloseTo(240, 6);
  });

  it.each([
    ["Move({coordinate = {450, 100, 300, 180, 0, -90}, user = 0.0})", down(450, 100, 300), []],
    ["Move({coordinate = {450, 100, 300, 180}})", down(450, 100, 300), ["PARTIAL_POINT"]],
    [
      "Go({coordinate = {450, 100, 300, 180, 0, -60}}) Move({coordinate = {450, 0, 300}})",
      [450, 0, 300, 180, 0, -60],
      ["PARTIAL_POINT"],
    ],
    ["MovL(RelPointUser(P1, {1, 2, 3}))", down(451, 102, 303), []],
    ["Move(RP(P1, {1, 2, 3, 0}))", down(451, 102, 303), []],
    ["Move(RP(P1, {1, 2, 3, 45}))", down(451, 102, 303), ["PARTIAL_POINT"]],
  ])("7: the partial point in %s", async (code, pose, codes) => {
    const result = await finished({
      "src0.lua": code,
      "point.json.lua": POINTS.replaceAll("tool = 0}", "tool = 0, armOrientation = {-1, -1, -1, -1}}\n"),
    });
    expect(result.pose).toEqual(near(pose));
    expect(result.warnings.map((warning) => warning.code)).toEqual(codes);
  });

  it("8: undefined names read as nil", async () => {
    const { pose, output } = await finished(
      "if not started then print(started) end Go({coordinate = P1.coordinate, armOrientation = right})",
    );
    expect([pose, output]).toEqual([near(down(450, 100, 300)), ["nil"]]);
  });

  it("9: names that the controller supplied are reported, and a cell can supply them", async () => {
    const code = "\nif level == SIGNAL_READY then print(1) end level = 1";
    expect((await checkLua(code)).problems).toContainEqual(
      expect.objectContaining({
        severity: "warning",
        code: "UNDEFINED_NAME",
        line: 2,
        message: expect.stringMatching(/^SIGNAL_READY /),
      }),
    );
    const cell = { variables: [{ name: "SIGNAL_READY", value: 4 }] };
    expect(await prints("print(SIGNAL_READY)", { cell })).toEqual(["4"]);
    expect((await checkLua(code, { cell })).problems.map((problem) => problem.code)).not.toContain("UNDEFINED_NAME");
  });

  it("10: the string and math libraries as they are used", async () => {
    const code = `local parts = {}
      string.gsub("1;22;333", "[^;]+", function(part) parts[#parts + 1] = part print(DI(1), part) end)
      print(#parts, ("abc"):sub(0, 2), ("x=12"):match("=(%d+)"), string.char(79, 75), ("%5.1f|%02X"):format(2.25, 10))
      print(string.unpack(">f", string.pack(">I2I2", 0x4148, 0)), math.deg(math.atan(1, -1)), tonumber("101", 2))`;
    expect(await prints(code)).toEqual(["0\t1", "0\t22", "0\t333", "3\tab\t12\tOK\t  2.2|0A", "12.5\t135.0\t5"]);
  });

  it("10: pairs goes through a list in order, however it was filled", async () => {
    const code = `local t = {} t.name = "x" t[3] = 3 t[1] = 1 t[2] = 2 t[9] = 9
      for key in pairs(t) do print(key) t[key] = nil t[2] = nil end print(next(t))`;
    expect(await prints(code)).toEqual(["1", "3", "name", "9", "nil"]);
  });

  it("11: os.time, os.date, os.difftime, math.ldexp and bit32", async () => {
    const code = `local before = os.time() Sleep(3000)
      print(os.difftime(os.time(), before), os.date("!%H:%M:%S"), math.ldexp(3, 4), bit32.band(0xF0F0, 0xFF))`;
    expect(await prints(code)).toEqual(["3.0\t00:00:03\t48.0\t240"]);
  });

  it.each([
    'require("os")',
    'io.open("/etc/hostname")',
    'os.execute("true")',
    'os.getenv("HOME")',
    'dofile("a.lua")',
    "debug.sethook()",
    "package.loadlib()",
    "os.exit()",
  ])("12: %s is closed off, and the error says so", async (code) => {
    expect((await runLua(code)).error).toMatchObject({
      line: 1,
      message: expect.stringContaining("no access to files"),
    });
  });

  it("13: calls wait inside pcall, and a refusal can be caught", async () => {
    const { output, pose } = await finished(`
      print(pcall(function() Go(P1, "SYNC=1") Wait(100) return GetPose().coordinate[1] end))
      local ok, why = pcall(function() Move(RP(P1, {2000, 0, 0})) end)
      print(ok, why:match("^src0.lua:3: Move: .* reach") ~= nil)
      Go(P2)`);
    expect([output, pose]).toEqual([["true\t450.0", "false\ttrue"], near(down(550, 0, 300))]);
  });

  it.each([
    "while true do pcall(function() Go(P1) Go(P2) Sync() end) DOExecute(2, stopping and ON or OFF) stopping = true pcall(Sleep, 9000) end",
    "Go(P1) while true do pcall(function() while true do end end) DOExecute(2, ON) end",
    "Go(P1) while true do xpcall(Sleep, function() DOExecute(2, ON) end, 9000) DOExecute(2, ON) end",
    "Go(P1) while true do coroutine.resume(coroutine.create(function() while true do end end)) DOExecute(2, ON) end",
  ])("13: a stop is not swallowed by %s", async (code) => {
    const program = startLua(code);
    await program.advance(0.3);
    void program.send({ type: "stop" });
    const { status, error, joint } = await program.finish();
    await program.advance(20);
    expect([status, error.code]).toEqual(["stopped", "STOPPED"]);
    expect(program.controller.status).toMatchObject({ mode: "idle", owner: null, joint });
    expect(program.samples.filter(({ outputs }) => outputs)).toEqual([]);
  });

  it("14: a feature test tells what exists", async () => {
    expect(await prints("print(type(Sync), type(CheckMovL), type(Teleport), type(MovS))")).toEqual([
      "function\tfunction\tnil\tnil",
    ]);
  });

  it("15: return ends one thread, and any built-in name may be taken over", async () => {
    const { output, pose } = await finished({
      "global.lua": `${POINTS} function Sync() print("mine") end Speed = 3 move, sync, get, Stop, id, socket = 1, 2, 3, 4, 5, 6`,
      "src0.lua": 'Sleep(50) Sync() Go(P1, "SYNC=1") print(Speed + socket) do return end print("never")',
      "src1.lua": 'do return end print("never")',
    });
    expect([output, pose]).toEqual([["mine", "9"], near(down(450, 100, 300))]);
  });

  it("16: 200 top-level locals and a long elseif chain, in over 112 kB", async () => {
    const locals = Array.from({ length: 200 }, (_, i) => `local variable${i} = ${i}`);
    const branches = Array.from(
      { length: 2500 },
      (_, i) => `elseif wanted == ${i + 1} then print("branch ${i + 1}", variable199)`,
    );
    const code = [...locals, "wanted = 2500 if wanted == 0 then", ...branches, "end Go(P1) Mvoe(P1)"].join("\n");
    expect(code.length).toBeGreaterThan(112_000);
    const { output, error } = await runLua(code);
    expect(output).toEqual(["branch 2500\t199"]);
    expect(error).toMatchObject({ code: "UNDEFINED_NAME", line: 2702 });
    const hidden = await checkLua(code.replace("Mvoe(P1)", "if wanted == 0 then Mvoe(P1) end"));
    expect(hidden.problems.filter(({ code }) => code === "UNDEFINED_NAME")).toMatchObject([
      { severity: "error", line: 2702 },
    ]);
  });

  it.each([
    ["Go(P1)\n\u3000Go(P2)", 2, "U+3000"],
    ["function a()\n  goto done\nend\nfunction b()\n  ::done::\nend", 2, "no visible label"],
    ["if true then\nGo(P1)\nend\nend", 4, "near 'end'"],
    ["Go(P1)\nif true then\nGo(P1)", 3, "to close 'if' at line 2"],
    ["Go（P1）", 1, "full-width （ must be a plain ("],
    ["if DI(1) != ON then end", 1, "~="],
  ])("17: %j is refused with its file and line, before anything moves", async (code, line, words) => {
    const { error, seconds } = await runLua({ "src0.lua": `${POINTS} Go(P1)`, "src1.lua": code });
    expect(error).toEqual({ code: "SYNTAX_ERROR", file: "src1.lua", line, message: expect.stringContaining(words) });
    expect(seconds).toBe(0);
  });

  it.each([
    ['local ip="127.0.0.1" // IP address of the robot as a server', "starts with --"],
    ["local port=6001 // Server port\nlocal err=0", "starts with --"],
    ["Go(P1) //Start to run motion commands", "starts with --"],
    ["local port = 6001 // port_of_server", "starts with --"],
    ["Go(P1,” Speed=50”)", "curly quote ”"],
    ["sleep(3)", "Did you mean Sleep?"],
    ["While true do\nGo(P1)\nend", "write while"],
    ["Restet(myPallet)", "misprints Reset as Restet"],
    ["GetinRegs(2048, 1)", "Did you mean GetInRegs?"],
    ['MovS("wave")', "Spline and encoder calls are not supported yet"],
  ])("18: the guide's %j gets a hint", async (code, hint) => {
    expect((await runLua(code)).error.message).toContain(hint);
  });

  it("18: Zlimit and ZLimit are the same key", async () => {
    const [lower, upper] = [await finished('Jump(P1, "Zlimit=500")'), await finished('Jump(P1, "ZLimit=500")')];
    expect([lower.path, lower.warnings]).toEqual([upper.path, []]);
  });
});
