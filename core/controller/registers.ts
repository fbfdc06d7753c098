import { RobotError } from "../errors.js";

export const TABLES = ["coils", "discreteInputs", "inputRegisters", "holdingRegisters"] as const;
export type Table = (typeof TABLES)[number];
export const TABLE_SIZE = 4096;
/** Coils 0 to 5 are the PLC's commands. */
export const CONTROL_COILS = 6;
/** Discrete inputs and input registers below this are the controller's to write, as the guide reserves them. */
export const FIRST_USER_ADDRESS = 999;

export const FIRST_WRITABLE: Readonly<Record<Table, number>> = {
  coils: CONTROL_COILS,
  holdingRegisters: 0,
  discreteInputs: FIRST_USER_ADDRESS,
  inputRegisters: FIRST_USER_ADDRESS,
};

export interface Span {
  readonly table: Table;
  readonly address: number;
  readonly count: number;
}

interface Watch extends Span {
  readonly source?: string;
  readonly onChange: (values: number[]) => void;
  last?: string;
}

/** The controller's four Modbus tables. A bit is 0 or 1, and a register 0 to 65535. They start as zeros. */
export class Registers {
  /** Brings the controller's own part up to date. It is called only when someone reads. */
  refresh?: (tables: Readonly<Record<Table, Uint16Array>>) => void;
  /** For each control coil that a master writes. `before` is undefined the first time. */
  onControl?: (coil: number, value: number, before: number | undefined) => void;
  private readonly tables = Object.fromEntries(TABLES.map((table) => [table, new Uint16Array(TABLE_SIZE)])) as Record<
    Table,
    Uint16Array
  >;
  private readonly controls: (number | undefined)[] = [];
  private watches: Watch[] = [];

  read({ table, address, count }: Span): number[] {
    checkSpan(address, count);
    if (address < FIRST_USER_ADDRESS && (table === "discreteInputs" || table === "inputRegisters"))
      this.refresh?.(this.tables);
    return Array.from(this.tables[table].subarray(address, address + count));
  }

  /** By a flow or a program, which may fill the users' part of the input tables, and may not command. */
  write(table: Table, address: number, values: readonly number[]): void {
    const first = FIRST_WRITABLE[table];
    if (address < first) {
      throw new RobotError(
        "INVALID_INPUT",
        `Addresses 0 to ${first - 1} of the ${table} are the controller's own, so ${address} cannot be written.`,
      );
    }
    this.store(table, address, values);
  }

  /** By a Modbus master. Stops come first, so that a request that sets several coils cannot start anything. */
  writeFromMaster(table: "coils" | "holdingRegisters", address: number, values: readonly number[]): void {
    this.store(table, address, values);
    if (table !== "coils") return;
    for (const coil of [4, 3, 1, 5, 2, 0]) {
      const [value, before] = [values[coil - address], this.controls[coil]];
      if (value === undefined) continue;
      this.controls[coil] = value;
      this.onControl?.(coil, value, before);
    }
  }

  /** `onChange` is first called with the present values. */
  watch({ table, address, count }: Span, source: string | undefined, onChange: Watch["onChange"]): void {
    checkSpan(address, count);
    this.watches.push({ table, address, count, source, onChange });
    this.notify();
  }

  unwatch(source: string | undefined): void {
    this.watches = this.watches.filter((watch) => watch.source !== source);
  }

  /** After each write, so that no short pulse is missed; and in each tick, for the controller's own part. */
  notify(): void {
    for (const watch of this.watches) {
      const values = this.read(watch);
      if (values.join() !== watch.last) watch.onChange(values);
      watch.last = values.join();
    }
  }

  private store(table: Table, address: number, values: readonly number[]): void {
    checkSpan(address, values.length);
    if ((table === "coils" || table === "discreteInputs") && values.some((value) => value > 1)) {
      throw new RobotError("INVALID_INPUT", "A bit must be 0 or 1.");
    }
    this.tables[table].set(values, address);
    this.notify();
  }
}

function checkSpan(address: number, count: number): void {
  if (address + count <= TABLE_SIZE) return;
  throw new RobotError(
    "INVALID_INPUT",
    `${count} values from address ${address} pass the table's last address, ${TABLE_SIZE - 1}.`,
  );
}
