import type { Span, Table } from "../../controller/registers.js";
import { RobotError } from "../../errors.js";
import { ADDRESS_SPACE, checkWithin } from "./addresses.js";
import type { Exchange } from "./connection.js";
import type { Device } from "./device.js";
import { Line } from "./line.js";
import { MOST } from "./protocol.js";
import { holdsBits } from "./values.js";

const READERS = {
  coils: "readCoils",
  discreteInputs: "readDiscreteInputs",
  inputRegisters: "readInputRegisters",
  holdingRegisters: "readHoldingRegisters",
} as const;
/** A multiple of every format's width, so that no value is torn between two requests. */
const WORDS_PER_PART = 124;

const described = ({ table, address, count }: Span): string => `${table} ${address} to ${address + count - 1}`;

function partsOf({ table, address, count }: Span): Span[] {
  const mostWords = count <= MOST.wordsRead ? count : WORDS_PER_PART;
  const most = holdsBits(table) ? MOST.bitsRead : mostWords;
  return Array.from({ length: Math.ceil(count / most) }, (_, i) => ({
    table,
    address: address + i * most,
    count: Math.min(most, count - i * most),
  }));
}

function reading({ table, address, count }: Span): Exchange<number[]> {
  return async (client) => {
    const { data } = await client[READERS[table]](address, count);
    if (data.length < count) throw new Error(`${data.length} values instead of ${count}`);
    return data.slice(0, count).map(Number);
  };
}

function writing(table: Table, address: number, values: readonly number[]): Exchange<void> {
  const send: Exchange<{ address: number; state?: boolean; value?: number; length?: number }> = (client) => {
    if (table === "coils")
      return values.length === 1
        ? client.writeCoil(address, values[0] === 1)
        : client.writeCoils(address, values.map(Boolean));
    return values.length === 1 ? client.writeRegister(address, values[0]) : client.writeRegisters(address, [...values]);
  };
  return async (client) => {
    const echo = await send(client);
    if (echo.address !== address) throw new Error(`it confirmed address ${echo.address}`);
    // The reply repeats a single value, and the count of several.
    const [name, sent, confirmed] =
      values.length === 1
        ? ["value", values[0], Number(echo.state ?? echo.value)]
        : ["count", values.length, echo.length];
    if (confirmed !== sent) throw new Error(`it confirmed the ${name} ${confirmed} instead of ${sent}`);
  };
}

/** One user's hold on a unit of a device. Masters of the same device share a connection, which the last one closes. */
export class ModbusMaster {
  private readonly line: Line;
  private readonly caller: { readonly user: object; readonly unit: number; readonly seconds: number };

  /** `seconds` is the timeout for connecting, and for each reply. */
  constructor(device: Device, unit: number, seconds: number) {
    this.line = Line.join(device, this);
    this.caller = { user: this, unit, seconds };
  }

  /** For finding out early: reads and writes connect by themselves. */
  async connect(): Promise<void> {
    await this.line.send({ ...this.caller, isWrite: false, what: "the connection", exchanges: [] });
  }

  async read(span: Span): Promise<number[]> {
    checkWithin(span, ADDRESS_SPACE);
    const what = `the read of ${described(span)}`;
    return (
      await this.line.send({ ...this.caller, isWrite: false, what, exchanges: partsOf(span).map(reading) })
    ).flat();
  }

  /** `values` are words or bits, as `encodeValues` gives them. A write is never split, so that it cannot half happen. */
  async write(table: Table, address: number, values: readonly number[]): Promise<void> {
    if (table !== "coils" && table !== "holdingRegisters")
      throw new RobotError("INVALID_INPUT", `A device's ${table} are read-only. Write coils or holdingRegisters.`);
    const span = { table, address, count: values.length };
    const most = table === "coils" ? MOST.bitsWritten : MOST.wordsWritten;
    if (span.count < 1 || span.count > most)
      throw new RobotError("INVALID_INPUT", `One write takes 1 to ${most} ${table}, but this has ${span.count}.`);
    checkWithin(span, ADDRESS_SPACE);
    const what = `the write of ${described(span)}`;
    await this.line.send({ ...this.caller, isWrite: true, what, exchanges: [writing(table, address, values)] });
  }

  /** Requests that have not been sent end with STOPPED. */
  close(): Promise<void> {
    return this.line.leave(this);
  }
}
