/** Modbus on the tool's RS485, through the masters of the arm's own controller. */
import type { IsWanted, ToolBus, ToolLine } from "../../controller/driver.js";
import { RobotError, toRobotError } from "../../errors.js";
import { MOST_TOOL_REGISTERS, TOOL_BRIDGE, TOOL_MASTERS } from "../../wire/protocol.js";
import type { Connection } from "./connection.js";

const FACTORY_LINE: ToolLine = { baudRate: 115_200, parity: "N", stopBits: 1 };

interface Master {
  readonly index: number;
  /** The connection's session in which it is known to work. */
  session?: number;
}

export class RemoteToolBus implements ToolBus {
  private readonly connection: Connection;
  /** By unit. The controller has only five, so each is given back before it is replaced. */
  private readonly masters = new Map<number, Master>();
  private line = FACTORY_LINE;
  private lineSession?: number;
  private last: Promise<unknown> = Promise.resolve();

  constructor(connection: Connection) {
    this.connection = connection;
  }

  setLine(line: ToolLine): void {
    this.line = line;
    this.lineSession = undefined;
  }

  read(unit: number, address: number, count: number): Promise<number[]> {
    return this.withMaster(unit, async (index) => {
      const values: number[] = [];
      while (values.length < count) {
        const part = Math.min(MOST_TOOL_REGISTERS, count - values.length);
        const request = `GetHoldRegs(${index},${address + values.length},${part},U16)`;
        values.push(...(await this.connection.askNumbers(request, part)));
      }
      return values;
    });
  }

  write(unit: number, address: number, values: readonly number[], isWanted?: IsWanted): Promise<void> {
    return this.withMaster(unit, async (index) => {
      await this.connection.ask(`SetHoldRegs(${index},${address},${values.length},{${values}},U16)`, { isWanted });
    });
  }

  async close(): Promise<void> {
    await this.last;
    for (const unit of this.masters.keys()) await this.giveBack(unit);
  }

  private withMaster<Value>(unit: number, use: (index: number) => Promise<Value>): Promise<Value> {
    const result = this.last.then(async () => {
      const master = await this.open(unit);
      return use(master.index).catch((error: unknown) => {
        if (toRobotError(error).code !== "STOPPED") master.session = undefined;
        throw error;
      });
    });
    this.last = result.catch(() => undefined);
    return result;
  }

  private async open(unit: number): Promise<Master> {
    const { connection, line } = this;
    const { session } = connection;
    if (this.lineSession !== session) await this.sendLine(line);
    if (this.line === line) this.lineSession = session;
    const known = this.masters.get(unit);
    if (known?.session === session) return known;
    await this.giveBack(unit);
    const index = await this.create(unit).catch(async (error: unknown) => {
      if (toRobotError(error).code === "ARM_REFUSED" && (await this.reclaim())) return this.create(unit);
      throw error;
    });
    const master = { index, session };
    // A controller that has restarted gives out an index that another unit still remembers.
    for (const [other, each] of this.masters) if (each.index === index) this.masters.delete(other);
    this.masters.set(unit, master);
    return master;
  }

  private async create(unit: number): Promise<number> {
    const request = `ModbusCreate(${TOOL_BRIDGE.host},${TOOL_BRIDGE.port},${unit},1)`;
    return (await this.connection.askNumbers(request, 1))[0];
  }

  /**
   * A process that is killed leaves its master open, and the fifth would use up the last. Only the highest of the
   * others is closed, since that one is taken last.
   */
  private async reclaim(): Promise<boolean> {
    const own = [...this.masters.values()].map(({ index }) => index);
    const index = TOOL_MASTERS.findLast((each) => !own.includes(each));
    if (index === undefined) return false;
    return this.connection.ask(`ModbusClose(${index})`).then(
      () => true,
      () => false,
    );
  }

  /** In an alarm this is refused, and is then tried again later. */
  private async giveBack(unit: number): Promise<void> {
    const master = this.masters.get(unit);
    if (!master) return;
    await this.connection.ask(`ModbusClose(${master.index})`).then(
      () => this.masters.delete(unit),
      () => undefined,
    );
  }

  private async sendLine({ baudRate, parity, stopBits }: ToolLine): Promise<void> {
    const { connection } = this;
    if (connection.generation !== "v3") {
      // Arms whose tool pins have only one use refuse this.
      await connection.ask("SetToolMode(1)").catch(() => undefined);
      await connection.ask(`SetTool485(${baudRate},"${parity}",${stopBits})`);
    } else if (parity !== "N" || stopBits !== 1) {
      throw new RobotError("NOT_SUPPORTED", "On V3 the tool's RS485 has no parity and one stop bit.");
    } else {
      // Before 3.5.7 the rate is as Dobot's application has set it.
      await connection.ask(`SetTerminal485(${baudRate})`).catch((error: RobotError) => {
        if (error.code !== "NOT_SUPPORTED") throw error;
      });
    }
  }
}
