import type { Joints } from "../arm/models.js";

/** The cabinet's counts are the larger of what the guide gives and what real programs use. */
export const PORT_COUNTS = { di: 32, do: 24, toolDi: 2, toolDo: 2, ai: 2, toolAi: 2, ao: 2 } as const;
export const OUTPUT_BANKS = ["do", "toolDo", "ao"] as const;
export const INPUT_BANKS = ["di", "toolDi", "ai", "toolAi"] as const;
export const ANALOGUE_BANKS: readonly Bank[] = ["ai", "toolAi", "ao"];

export type Bank = keyof typeof PORT_COUNTS;
export type OutputBank = (typeof OUTPUT_BANKS)[number];
export type InputBank = (typeof INPUT_BANKS)[number];

/** Port 1 first. Digital ports are 0 or 1, analogue ones in volts. */
export type Ports = { readonly [Name in Bank]: readonly number[] };

/** All that the controller knows of an arm. */
export interface Driver {
  readonly simulated: boolean;
  readonly powered: boolean;
  readonly enabled: boolean;
  readonly joints: Joints;
  /** Replaced, never changed in place, so that a change shows by identity. */
  readonly ports: Ports;
  /** The commanded joints for this tick. */
  servo(joints: Joints): void;
  /** Cutting the power also disables the arm. */
  setPower(on: boolean): void;
  setEnabled(on: boolean): void;
  writeOutput(bank: OutputBank, index: number, value: number): void;
  simulateInput(bank: InputBank, index: number, value: number): void;
}
