import { expect, it } from "vitest";
import { gripperFeatures } from "../../../../core/process/gripper/index.js";
import { finished } from "../../../support/lua.js";
import { wired } from "../../../support/wired.js";

const part = { name: "a", pose: [473, -141, 469, 0, 0, 0], size: [38, 38, 38], kg: 0.1 };

it.each(["v3", "v4"])("works a DH gripper through the Modbus commands of %s, and hears of a drop", async (firmware) => {
  const features = [gripperFeatures];
  const { run, far, world, controller } = await wired(firmware, "native", { features, far: { features } });
  await far.send({ type: "addPart", ...part });
  await run({ type: "setGripper", gripper: { kind: "dh", stopOnDrop: true } });
  const [, closed] = await run({ type: "grip", action: "initialise" }, { type: "grip", action: "close", force: 30 });
  expect(closed).toMatchObject({ gripper: { state: "holding", width: 40 } });
  expect(far.requests.filter((text) => /^(Modbus|SetHold)/.test(text))).toEqual([
    "ModbusCreate(127.0.0.1,60000,1,1)",
    "SetHoldRegs(0,256,1,{165},U16)",
    "SetHoldRegs(0,257,1,{30},U16)",
    "SetHoldRegs(0,259,1,{0},U16)",
  ]);
  await far.send({ type: "slipPart" });
  await world.until(() => controller.status.alarms.length > 0, 0.1);
  expect(controller.status.alarms[0].code).toBe("PART_DROPPED");
});

it("takes one master back when killed processes have left all five open", async () => {
  const features = [gripperFeatures];
  const { run, far, world, driver } = await wired("v4", "native", { features, far: { features } });
  for (let left = 5; left > 0; left--)
    await world.run(driver.remote.connection.ask("ModbusCreate(127.0.0.1,60000,1,1)"));
  await run({ type: "grip", action: "initialise" });
  expect(far.requests.filter((text) => /^(ModbusClose|SetHold)/.test(text))).toEqual([
    "ModbusClose(4)",
    "SetHoldRegs(4,256,1,{165},U16)",
  ]);
});

it("gives a Lua program the gripper on port 60000", async () => {
  const { output } = await finished(
    `local _, id = ModbusCreate("127.0.0.1", 60000, 1, true)
     SetHoldRegs(id, 0x100, 1, {1}) Sleep(1000) SetHoldRegs(id, 0x103, 1, {0}) Sleep(1000)
     print(table.concat(GetHoldRegs(id, 0x200, 3), " "), SetHoldRegs(id, 0x101, 1, {5}))`,
    { cell: { parts: [part] } },
  );
  expect(output).toEqual(["1 2 400\t1"]);
});
