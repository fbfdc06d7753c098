import { resolve } from "node:path";
import { expect, it } from "vitest";
import { workspace } from "./command.js";

const { cli, write, json } = workspace();

it("convert turns blocks into a flow, and a flow into a project that runs or a refusal that names the node", async () => {
  const { stdout, exit } = await cli("convert", resolve("examples/22 blocks - two-point cycling.zip"), "--to", "flow");
  expect(exit).toBe(0);
  // As Notepad saves it.
  write("flow.json", Buffer.from(`\ufeff${stdout.replaceAll("\n", "\r\n")}`, "utf16le"));
  expect(await cli("convert", "flow.json", "--to", "lua", "--out", "job.zip")).toMatchObject({ exit: 0, stderr: "" });
  expect(await json("run", "job.zip", "--fast")).toMatchObject({
    status: "finished",
    output: ["cycle 1", "cycle 2", "cycle 3"],
  });

  const flow = JSON.parse(stdout);
  const { id } = Object.assign(
    flow.find(({ type }) => type === "dobot-cr-move"),
    { type: "function" },
  );
  const refusal = await cli("convert", write("odd.json", JSON.stringify(flow)), "--to", "lua");
  expect(refusal).toMatchObject({
    exit: 1,
    stdout: "",
    stderr: expect.stringContaining(`${id}: The function node "line to P1 (left)" has no Lua form`),
  });
});
