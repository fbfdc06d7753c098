import { createRequire } from "node:module";
import helper from "node-red-node-test-helper";
import { expect, it, vi } from "vitest";
import { ask, flowOf, next, node, register, START, status } from "./flow.js";

const belt = (id, operation, fields = {}) => node(id, "conveyor", { operation, ...fields });
const point = (name, x, y) => ({ [name]: `${x}, ${y}, 200, 180, 0, 0`, [`${name}Type`]: "pose" });

it("calibrates a belt, keeps that through a set-up, and sends missed parts to the second output or a Catch node", async () => {
  const nodes = [
    belt("setUp", "setUp", { window: "500, 1350", speed: "200", speedType: "num" }),
    belt("calibrate", "calibrate", {
      ...point("pointA", 500, -900),
      ...point("pointB", 500, 100),
      ...point("pointC", 300, 0),
      counts: "0, 40000",
      countsType: "list",
    }),
    belt("queue", "queue"),
    belt("follow", "follow", { wires: [["out"], ["missed"]] }),
    belt("unwired", "follow"),
    ...["encoder", "speed", "read", "clear"].map((operation) => belt(operation, operation)),
    belt("remove", "remove", { conveyor: "belt" }),
    { id: "missed", z: "tab", type: "helper" },
  ];
  const catchNode = createRequire(import.meta.url)("@node-red/nodes/core/common/25-catch.js");
  await helper.load([register, catchNode], flowOf(nodes, { speed: 100 }));

  await ask("setUp");
  await ask("queue", { payload: { x: 600, y: 0 } });
  expect((await ask("unwired", {}, "caught")).error).toMatchObject({
    code: "PART_MISSED",
    message: expect.stringContaining("belt's frame"),
  });
  const { payload: calibrated } = await ask("calibrate");
  expect(calibrated).toMatchObject({ frame: [500, -900, 200, 0, 0, 90], mmPerCount: 0.025 });
  await ask("setUp");
  expect((await helper.getNode("c").host().execute({ type: "listConveyors" })).conveyors).toEqual([calibrated]);

  await ask("queue", { payload: [{ x: 500, y: -2000, data: "lid" }] });
  const missed = next("missed");
  helper.getNode("follow").receive({ topic: "order 7" });
  expect(await missed).toMatchObject({
    topic: "order 7",
    error: { code: "PART_MISSED" },
    dobot: { part: { data: "lid" } },
  });
  expect((await status()).joint).toEqual(START);
  expect((await ask("queue", { payload: { x: 1 } }, "caught")).error).toMatchObject({ code: "EMPTY_FIELD" });

  const read = async () => (await ask("read")).payload;
  await ask("speed", { payload: "0" });
  await ask("queue", { payload: { x: -5000, y: 0 } });
  expect((await read()).parts).toHaveLength(1);
  await ask("clear");
  await vi.waitFor(async () => expect(await read()).toMatchObject({ parts: [], state: "stopped" }), 20_000);
  for (const id of ["speed", "encoder"])
    expect((await ask(id, { payload: "" }, "caught")).error).toMatchObject({ code: "EMPTY_FIELD" });
  expect((await ask("encoder", { payload: 5 }, "caught")).error.message).toContain("counts for itself");
  const conveyor = { ...calibrated, simulatedEncoder: 0 };
  await helper.getNode("c").host().execute({ type: "setConveyor", conveyor });
  await ask("encoder", { payload: "1234" });
  await vi.waitFor(async () => expect((await read()).count).toBe(1234), 20_000);
  await ask("remove");
  expect((await ask("read", {}, "caught")).error).toMatchObject({ code: "UNKNOWN_CONVEYOR" });
});
