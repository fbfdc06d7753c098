import type { Joints } from "../arm/models.js";
import { RobotError } from "../errors.js";
import type { RemoteArm } from "./remote.js";
import { wholeBetween } from "./validation.js";

/** The cabinet's counts are the larger of what the guide gives and what real programs use. */
export const PORT_COUNTS = { di: 32, do: 24, toolDi: 2, toolDo: 2, ai: 2, toolAi: 2, ao: 2 } as const;
export const OUTPUT_BANKS = ["do", "toolDo", "ao"] as const;
export const INPUT_BANKS = ["di", "toolDi", "ai", "toolAi"] as const;
export const ANALOGUE_BANKS: readonly Bank[] = ["ai", "toolAi", "ao"];

export type Bank = keyof typeof PORT_COUNTS;
export type OutputBank = (typeof OUTPUT_BANKS)[number];
export type InputBank = (typeof INPUT_BANKS)[number];

export const PORT_INDEXES = Object.fromEntries(
  Object.entries(PORT_COUNTS).map(([bank, count]) => [bank, wholeBetween(1, count)]),
) as Record<Bank, ReturnType<typeof wholeBetween>>;

/** Port 1 first. Digital ports are 0 or 1, analogue ones in volts. */
export type Ports = { readonly [Name in Bank]: readonly number[] };

/** Bit 0 is the first. */
export const maskOf = (bits: readonly number[]): number => bits.reduce((mask, on, i) => mask + on * 2 ** i, 0);

/** A simulated arm obeys at once. A real one answers later, and may refuse. */
export type Confirmed = Promise<void> | void;

/** False once a later command has overruled a change. A real arm's driver asks before each step of it. */
export type IsWanted = () => boolean;

/** What is absent is as the arm's own controller has it. */
export interface ArmSetup {
  /** The centre of mass is in mm from the flange. */
  readonly payload?: { readonly kg: number; readonly center: readonly number[] };
  /** 0 is off, and 5 the most sensitive. */
  readonly collisionLevel?: number;
  /** 1 is on. */
  readonly skin?: number;
  /** 1 has the skin give way to an obstacle, and 0 only stop. */
  readonly avoid?: number;
  /** mm that the arm goes back after a collision. */
  readonly backDistance?: number;
  /** The skin's parts: 0 is off, and 3 the most sensitive. */
  readonly skinForearm?: number;
  readonly skinJ4?: number;
  readonly skinJ5?: number;
  readonly skinJ6?: number;
}

/** In the order of their links, 3 to 6. */
export const SKIN_PARTS = ["skinForearm", "skinJ4", "skinJ5", "skinJ6"] as const;
export const FIRST_SKIN_LINK = 3;
export const FULL_SENSITIVITY = 3;

/** What a real arm's own controller reports of its protections. */
export interface Senses {
  readonly hasCollided: boolean;
  readonly isSkinStopped: boolean;
  /** N·m */
  readonly torques?: { readonly expected: readonly number[]; readonly measured: readonly number[] };
}

export interface ToolLine {
  readonly baudRate: number;
  readonly parity: "N" | "E" | "O";
  readonly stopBits: number;
}

/** The holding registers of the Modbus devices on the tool's RS485. */
export interface ToolBus {
  /** For the requests that follow. */
  setLine(line: ToolLine): void;
  read(unit: number, address: number, count: number): Promise<number[]>;
  write(unit: number, address: number, values: readonly number[], isWanted?: IsWanted): Promise<void>;
  close(): Promise<void>;
}

export interface ForceSensor {
  /** What acts on the tool, in N and N·m along the flange's axes. Undefined while no sensor is online. */
  read(): { readonly values: readonly number[]; readonly ageSeconds: number } | undefined;
  /** Has the sensor take its present load as zero, if it can. */
  home(): Confirmed;
}

/** All that the controller knows of an arm. */
export interface Driver {
  readonly simulated: boolean;
  /** Given for a real arm. */
  readonly remote?: RemoteArm;
  readonly senses?: Senses;
  readonly forceSensor?: ForceSensor;
  readonly powered: boolean;
  readonly enabled: boolean;
  readonly joints: Joints;
  /** Replaced, never changed in place, so that a change shows by identity. */
  readonly ports: Ports;
  readonly dragging: boolean;
  /** 1 for each joint whose brake is released. Replaced like `ports`. */
  readonly releasedBrakes: readonly number[];
  /** The commanded joints for this tick. */
  servo(joints: Joints): void;
  /** Cutting the power also disables the arm. */
  setPower(on: boolean, isWanted?: IsWanted): Confirmed;
  setEnabled(on: boolean, isWanted?: IsWanted): Confirmed;
  setDragging(on: boolean): Confirmed;
  /** Joints count from 1. */
  setBrake(joint: number, released: number): Confirmed;
  applySetup(changes: ArmSetup): Confirmed;
  writeOutput(bank: OutputBank, index: number, value: number): Confirmed;
  simulateInput(bank: InputBank, index: number, value: number): void;
}

export function checkWanted(isWanted: IsWanted): void {
  if (!isWanted()) throw new RobotError("STOPPED", "The command was overruled by a stop that came after it.");
}

export function isSettled({ remote }: Driver): boolean {
  return remote?.settled ?? true;
}
