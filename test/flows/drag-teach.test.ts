import helper from "node-red-node-test-helper";
import { expect, it } from "vitest";
import { ask, flowOf, node, register, START, status } from "./flow.js";

const step = (id, fields) =>
  node(id, "drag-teach", { operation: id, trajectory: "topic", trajectoryType: "msg", ...fields });
const CSV = ["J1;J2;J3;J4;J5;J6", ...[0, 0, 0.5, 1.5, 3, 4.5, 5.5, 6, 6].map((j1) => START.with(0, j1).join(";"))]
  .join("\r\n")
  .replaceAll(".", ",");

it("imports, edits, lists and exports a trajectory, and its reduced flow ends where it does", async () => {
  const nodes = [
    ...["import", "list", "read", "check", "export", "toFlow", "delete"].map((id) => step(id, {})),
    step("rename", { newName: "turn", newNameType: "str" }),
    step("trim", { to: "0.3", toType: "num" }),
  ];
  await helper.load(register, flowOf(nodes, { speed: 100 }));
  const topic = "turn";
  expect((await ask("import", { topic: "a.csv", payload: Buffer.from(CSV) })).dobot.trajectory).toMatchObject({
    name: "a",
    samples: 9,
  });
  await ask("rename", { topic: "a" });
  await ask("trim", { topic });
  expect((await ask("list")).payload).toMatchObject([{ name: topic, seconds: 0.3 }]);
  expect((await ask("read", { topic })).payload.path.at(-1).joint[0]).toBe(5.5);
  expect((await ask("check", { topic })).payload.deviation).toBeLessThan(0.8);
  expect((await ask("export", { topic })).payload.split("\n")[3]).toMatch(/^0.5,0,-90,0,90,0,/);
  const { payload: reduced } = await ask("toFlow", { topic });
  await ask("delete", { topic });
  expect([(await ask("list")).payload, (await status()).joint]).toEqual([[], START]);

  await helper.unload();
  reduced.at(-1).wires = [["out"]];
  await helper.load(
    register,
    flowOf(
      reduced.map((each) => ({ ...each, z: "tab" })),
      { speed: 100 },
    ),
  );
  expect((await ask(reduced[0].id)).dobot.joint[0]).toBeCloseTo(5.5, 2);
});
