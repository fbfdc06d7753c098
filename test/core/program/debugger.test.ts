import { describe, expect, it } from "vitest";
import { down, near, POINTS, START, startLua } from "../../support/lua.js";

const FILES = {
  "global.lua": `${POINTS}
local scale = 10
function scaled(value)
  local result = value * scale
  return result
end`,
  "src0.lua": `local part = {name = "bolt", 4}
total = scaled(2)
-- the first move
Go(P1, "SYNC=1")
for i = 1, 2 do
  total = total + i
end
print(total)`,
  "src1.lua": `while true do
  beats = (beats or 0) + 1
  Sleep(100)
end`,
};

async function debugged(...breakpoints) {
  const program = startLua(FILES, { breakpoints: breakpoints.map(([file, line]) => ({ file, line })) });
  await program.advance(0.5);
  const debug = (command) => program.run.debugger.execute(command);
  const heldAfter = async (command, seconds = 0.05) => {
    debug(command);
    await program.advance(seconds);
    const { file, line } = program.held().at(-1);
    return `${file}:${line}`;
  };
  const global = (name) =>
    debug({ type: "variables", thread: "src1.lua" }).globals.find((variable) => variable.name === name)?.value;
  return { program, debug, heldAfter, global };
}

describe("the debugger", () => {
  it("steps off the end of global.lua into the main thread, and not into its moves", async () => {
    const program = startLua(
      { "global.lua": "n = 1", "src0.lua": "MoveJR({5, 0, 0, 0, 0, 0})" },
      { breakpoints: [{ file: "global.lua", line: 1 }] },
    );
    await program.advance(0.1);
    program.run.debugger.execute({ type: "step", thread: "global.lua" });
    await program.advance(0.5);
    expect(program.held().at(-1)).toMatchObject({ thread: "src0.lua", line: 1, reason: "step" });
    expect(program.controller.status.joint).toEqual(START);
  });

  it("holds a thread before its breakpoint, while the others run", async () => {
    const { program, debug, global } = await debugged(["src0.lua", 3]);
    expect(program.held()).toEqual([
      { type: "held", thread: "src0.lua", file: "src0.lua", line: 4, reason: "breakpoint" },
    ]);
    expect([program.controller.status.joint, global("beats")]).toEqual([START, "5"]);
    expect(debug({ type: "threads" }).threads).toEqual([
      { name: "global.lua", state: "ended", stack: [] },
      { name: "src0.lua", state: "held", stack: [{ file: "src0.lua", line: 4 }] },
      { name: "src1.lua", state: "running", stack: [{ file: "src1.lua", line: 3 }] },
    ]);
    debug({ type: "continue" });
    expect(await program.finish()).toMatchObject({
      status: "finished",
      output: ["23"],
      pose: near(down(450, 100, 300)),
    });
  });

  it("steps into, over and out of calls, through a move and round a loop", async () => {
    const { heldAfter } = await debugged(["src0.lua", 2]);
    const visited = [];
    for (const mode of ["into", "over", "out", "over", "over", "over", "over", "over", "over"]) {
      visited.push(await heldAfter({ type: "step", thread: "src0.lua", mode }, 2));
    }
    expect(visited).toEqual([
      "global.lua:4",
      "global.lua:5",
      ...[4, 5, 6, 5, 6, 5, 8].map((line) => `src0.lua:${line}`),
    ]);
    expect(await (await debugged(["src0.lua", 2])).heldAfter({ type: "step", thread: "src0.lua" })).toBe("src0.lua:4");
  });

  it("shows the locals and upvalues of each frame, and the program's own globals", async () => {
    const { program, debug } = await debugged(["global.lua", 5]);
    const inner = debug({ type: "variables", thread: "src0.lua" });
    expect(inner.locals).toEqual([
      { name: "value", type: "number", value: "2" },
      { name: "result", type: "number", value: "20" },
    ]);
    expect(inner.upvalues).toEqual([{ name: "scale", type: "number", value: "10" }]);
    expect(inner.globals.map(({ name }) => name)).toEqual(["P1", "P2", "P3", "P4", "beats", "scaled"]);
    const [part] = debug({ type: "variables", thread: "src0.lua", frame: 1 }).locals;
    expect(part).toEqual({ name: "part", type: "table", value: '{4, name = "bolt"}' });
    debug({ type: "continue", thread: "src0.lua" });
    expect((await program.finish()).output).toEqual(["23"]);
  });

  it("holds a running thread on request, and stops at a breakpoint in each round", async () => {
    const { program, debug, heldAfter, global } = await debugged(["src0.lua", 1]);
    expect(await heldAfter({ type: "hold", thread: "src1.lua" }, 1)).toMatch(/^src1.lua/);
    const beats = Number(global("beats"));
    debug({ type: "setBreakpoints", breakpoints: [{ file: "src1.lua", line: 3 }] });
    for (const round of [1, 2]) {
      expect(await heldAfter({ type: "continue", thread: "src1.lua" }, 1)).toBe("src1.lua:3");
      expect(Number(global("beats"))).toBe(beats + round);
    }
    await program.send({ type: "stop" });
    expect((await program.finish()).status).toBe("stopped");
  });

  it.each([
    [{ type: "step", thread: "src1.lua" }, "is not held"],
    [{ type: "variables", thread: "src7.lua" }, "The threads are"],
    [{ type: "variables", thread: "src0.lua", frame: 3 }, "no frame 3"],
    [{ type: "setBreakpoints", breakpoints: [{ file: "src0.lua", line: 99 }] }, "no code"],
    [{ type: "rewind" }, "no command"],
  ])("refuses %j", async (command, words) => {
    const { debug } = await debugged(["src0.lua", 1]);
    expect(() => debug(command)).toThrow(words);
  });
});
