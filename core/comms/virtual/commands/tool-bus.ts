/** The controller's Modbus masters, which here reach only the tool's RS485. */
import { MOST_TOOL_REGISTERS, TOOL_BRIDGE, TOOL_MASTERS } from "../../../wire/protocol.js";
import type { Cabinet } from "../cabinet.js";
import { bit, braced, text, whole } from "../parameters.js";
import { Refusal } from "../refusal.js";
import { define, done, type Family } from "./define.js";

const master = whole(0, TOOL_MASTERS.length - 1);
const word = whole(0, 65_535);
const count = whole(1, MOST_TOOL_REGISTERS);
const baud = whole(1200, 921_600);

function unitOf({ toolMasters }: Cabinet, index: number, type = "U16"): number {
  const unit = toolMasters.get(index);
  if (unit === undefined || type !== "U16") throw new Refusal();
  return unit;
}

export const toolBus: Family = {
  both: {
    ModbusCreate: define(
      { required: [text, word, whole(1, 247)], optional: { isRtu: bit } },
      ({ toolMasters }, [host, port, unit]) => {
        const index = TOOL_MASTERS.find((each) => !toolMasters.has(each));
        if (index === undefined || host !== TOOL_BRIDGE.host || port !== TOOL_BRIDGE.port) throw new Refusal();
        toolMasters.set(index, unit);
        return index;
      },
    ),
    ModbusClose: define({ required: [master] }, ({ toolMasters }, [index]) => {
      if (!toolMasters.delete(index)) throw new Refusal();
      return undefined;
    }),
    GetHoldRegs: define(
      { required: [master, word, count], optional: { type: text } },
      async (cabinet, [index, address, count], { type }) => {
        const unit = unitOf(cabinet, index, type);
        return (await cabinet.execute({ type: "readToolRegisters", unit, address, count })).values.join();
      },
    ),
    SetHoldRegs: define(
      { required: [master, word, count, braced(word, 1, MOST_TOOL_REGISTERS)], optional: { type: text } },
      (cabinet, [index, address, count, values], { type }) => {
        if (count !== values.length) throw new Refusal();
        return done(
          cabinet.execute({ type: "writeToolRegisters", unit: unitOf(cabinet, index, type), address, values }),
        );
      },
    ),
  },
  // The simulated devices understand any format.
  v3: {
    SetTerminal485: define(
      { required: [baud], optional: { bits: whole(8, 8), parity: text, stop: whole(1, 1) } },
      () => undefined,
    ),
  },
  v4: {
    SetTool485: define(
      { required: [baud], optional: { parity: text, stop: whole(1, 2), plug: whole(1, 1) } },
      () => undefined,
    ),
  },
};
