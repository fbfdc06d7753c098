import { randomUUID } from "node:crypto";
import { RobotError } from "../errors.js";
import { type Caller, type CheckedCommand, type CommandType, roleFor } from "./commands.js";
import { checkAllowedInHold } from "./hold.js";

export type ControlMode = CheckedCommand<"setMode">["mode"];

/** The outputs that show the status in remote I/O mode. */
export const STATUS_OUTPUTS = { ready: 13, paused: 14, alarm: 15, running: 16 } as const;

/** Besides all that an observer may do: ways out of the mode, and signals that are not the pendant's. */
const ALLOWED_IN_REMOTE_MODE: readonly CommandType[] = [
  "disable",
  "setMode",
  "simulateInput",
  "writeRegisters",
  "setVariable",
  "feedEncoder",
  "setConveyorSpeed",
  "queueParts",
  "heartbeat",
  "endHeartbeat",
  "resetParts",
  "slipPart",
];

/** Simulated parts come and go as inputs do, but storing one changes the cell. */
function isHarmless(command: CheckedCommand): boolean {
  if (command.type === "addPart" || command.type === "removePart") return !command.store;
  return roleFor(command.type) === "observer" || ALLOWED_IN_REMOTE_MODE.includes(command.type);
}

export interface Control {
  /** Who starts programs. */
  readonly mode: ControlMode;
  /** The remote mode that a stop signal has ended. Its status outputs and its stop and clear signals still work. */
  readonly exited?: Exclude<ControlMode, "teaching">;
}

export interface RunningProgram {
  /** Its commands carry this, as their caller's `program`. */
  readonly token: string;
  readonly name: string;
  readonly isRemote: boolean;
}

/** The control mode and the program that is running, and what each leaves to others. */
export class Supervisor {
  /** Both are replaced, never changed in place. */
  control: Control;
  program?: RunningProgram;
  isHeld = false;

  constructor(mode: ControlMode) {
    this.control = { mode };
  }

  isInside({ program }: Caller): boolean {
    return program !== undefined && program === this.program?.token;
  }

  admit(command: CheckedCommand, caller: Caller): void {
    const { mode, exited } = this.control;
    if (this.isHeld) checkAllowedInHold(command.type);
    if (caller.isPlc) return;
    // Sent just before a stop, it must not act after it.
    if (caller.claimant !== undefined && !this.isInside(caller) && roleFor(command.type) !== "observer")
      throw new RobotError("RUN_STOPPED", "The program has ended.");
    if ((exited ?? mode) === "io") checkOutputsFree(command);
    if (mode === "teaching" || isHarmless(command) || this.isInside(caller)) return;
    throw new RobotError(
      "REMOTE_MODE",
      `The controller is in remote ${mode === "io" ? "I/O" : "Modbus"} mode, in which only the PLC's program may ${command.type}. Disable the arm and set the teaching mode first.`,
    );
  }

  /** As the guide has it, only with no program running and the arm disabled. */
  setMode(mode: ControlMode, isEnabled: boolean): void {
    if (mode !== this.control.mode && (this.program || isEnabled)) {
      throw new RobotError(
        "FORBIDDEN",
        "The control mode can be changed only while the arm is disabled. Stop it and disable it first.",
      );
    }
    this.control = { mode };
  }

  exitRemoteMode(): void {
    const { mode } = this.control;
    if (mode !== "teaching") this.control = { mode: "teaching", exited: mode };
  }

  begin(name: string, { isPlc = false }: Caller): RunningProgram {
    this.program = { token: randomUUID(), name, isRemote: isPlc };
    return this.program;
  }
}

function checkOutputsFree(command: CheckedCommand): void {
  const own = command.type === "output" || command.type === "outputNow" ? [command] : [];
  const changes = "triggers" in command ? (command.triggers ?? []) : own;
  const taken = changes.find(
    ({ bank, index }) => bank === "do" && index >= STATUS_OUTPUTS.ready && index <= STATUS_OUTPUTS.running,
  );
  if (taken)
    throw new RobotError(
      "REMOTE_MODE",
      `DO ${taken.index} shows the status to the PLC in remote I/O mode. Use another output.`,
    );
}
