import type { Caller, CheckedCommand } from "../../controller/commands.js";
import type { GripperStatus } from "../../controller/contracts/gripper.js";
import type { FeatureStatus } from "../../controller/contracts/index.js";
import type { ToolBus } from "../../controller/driver.js";
import type { CommandHandlers, Feature, FeatureHost } from "../../controller/feature.js";
import { RobotError } from "../../errors.js";
import type { Rack } from "./rack.js";

type GripCommand = CheckedCommand<"grip">;

const ADDRESS_SPACE = 65_536;

function checkFields({ action, width, expectPart, wait }: GripCommand): void {
  if (action === "move" && width === undefined)
    throw new RobotError("EMPTY_FIELD", "width is empty. It must be a number from 0 to 100.");
  if (action !== "move" && width !== undefined)
    throw new RobotError("INVALID_INPUT", `Only the action move takes a width, but this is ${action}.`);
  if (expectPart && !wait)
    throw new RobotError("INVALID_INPUT", "A part can be expected only by an action that waits.");
}

function checkSpan(address: number, count: number): void {
  if (address + count > ADDRESS_SPACE)
    throw new RobotError("INVALID_INPUT", `${count} registers from ${address} pass the last, ${ADDRESS_SPACE - 1}.`);
}

/** The commands for grippers and the tool's RS485, and the place of an action among the moves. */
export class Grippers implements Feature {
  readonly commands: CommandHandlers = {
    grip: async (command, caller) => ({ gripper: await this.grip(command, caller) }),
    readGripper: async (which, caller) => {
      this.host.driver.remote?.checkConnected();
      return { gripper: await this.rack.find(which).read(caller) };
    },
    setGripper: ({ gripper }) => this.rack.set(gripper),
    removeGripper: ({ name }) => this.rack.remove(name),
    listGrippers: () => ({ grippers: this.rack.stored }),
    readToolRegisters: async ({ unit, address, count }) => {
      checkSpan(address, count);
      return { values: await this.bus.read(unit, address, count) };
    },
    writeToolRegisters: ({ unit, address, values }, caller) => {
      checkSpan(address, values.length);
      this.checkRun(caller);
      const { stops } = this;
      return this.bus.write(unit, address, values, () => this.stops === stops);
    },
    setToolLine: ({ baudRate, parity, stopBits }) => this.bus.setLine({ baudRate, parity, stopBits }),
  };
  status?: FeatureStatus;
  private readonly host: FeatureHost;
  private readonly bus: ToolBus;
  private readonly rack: Rack;
  private stops = 0;

  constructor(host: FeatureHost, bus: ToolBus, rack: Rack) {
    this.host = host;
    this.bus = bus;
    this.rack = rack;
  }

  tick(): void {
    const { grippers } = this.rack;
    if (grippers.length === 0 && !this.status) return;
    for (const gripper of grippers) gripper.tick();
    const shown = this.status?.grippers;
    if (shown?.length !== grippers.length || grippers.some(({ status }, i) => status !== shown[i]))
      this.status = { grippers: grippers.map(({ status }) => status) };
  }

  onStop(): void {
    this.stops++;
    for (const gripper of this.rack.grippers) gripper.noteStop();
  }

  async close(): Promise<void> {
    await Promise.all(this.rack.grippers.map((gripper) => gripper.close()));
    await this.bus.close();
  }

  private async grip(command: GripCommand, caller: Caller): Promise<GripperStatus> {
    const { host, stops } = this;
    checkFields(command);
    this.checkRun(caller);
    this.rack.find(command);
    if (command.queued) return this.gripInPlace(command, caller);
    // A paused program switches nothing.
    if (caller.program !== undefined && host.queue.isPaused) {
      await host.until(caller.source, () => !host.queue.isPaused);
      if (this.stops !== stops) throw new RobotError("STOPPED", "The run was stopped.");
    }
    return this.rack.find(command).act(command, caller);
  }

  private async gripInPlace(command: GripCommand, caller: Caller): Promise<GripperStatus> {
    let status: GripperStatus | undefined;
    const action = async (): Promise<void> => {
      status = await this.rack.find(command).act(command, caller);
    };
    await this.host.enqueue(caller, { answer: "finished", dwellSeconds: 0, action });
    return status as GripperStatus;
  }

  private checkRun({ run }: Caller): void {
    if (run !== undefined && run !== this.host.status().run)
      throw new RobotError("RUN_STOPPED", "This command belongs to a run that has been stopped. Start a new run.");
  }
}
