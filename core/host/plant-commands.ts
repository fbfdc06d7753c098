/** The commands that a plant may give from afar, each of which is first accepted and then finished. */
import * as z from "zod";
import { type Executor, QUEUED } from "../comms/mqtt/command-gate.js";
import type { ProductionMeter } from "../comms/production.js";
import { type Caller, type Command, type CommandType, checkCommand, checkRole } from "../controller/commands.js";
import { quoted, validated } from "../controller/validation.js";
import { RobotError } from "../errors.js";
import { withPlace } from "../program/problem.js";
import type { ControllerHost } from "./controller-host.js";
import { type RunningProgram, startProgram } from "./programs.js";

/** Not those that need a hand on a button, a person at the arm, or a connection that lasts. */
const AT_ONCE: readonly string[] = [
  ...(["stop", "emergencyStop", "pause", "resume", "clearAlarm", "powerOn", "powerOff", "enable", "disable"] as const),
  ...(["setSpeed", "outputNow", "simulateInput", "setVariable", "teachPoint", "deletePoint"] as const),
  ...(["status", "alarmLog", "listPoints", "listVariables", "readPoint", "readPort"] as const),
] satisfies CommandType[];
/** Each needs the role that starting a program does. */
const OWN = {
  runProject: z.strictObject({ type: z.string(), project: z.string() }),
  toFlow: z.strictObject({ type: z.string(), topic: z.string().optional(), payload: z.unknown().optional() }),
  resetProduction: z.strictObject({ type: z.string() }),
};

export interface PlantCell {
  readonly host: ControllerHost;
  readonly caller: Caller;
  readonly cellFolder?: string;
  readonly production: ProductionMeter;
  toFlow(message: { topic?: string; payload?: unknown }, run?: string): void;
}

type Started = Awaited<ReturnType<Executor["start"]>>;

const doneWith = ({ run, ...result }: { run?: string }): Started => ({ finished: Promise.resolve(result) });

export class PlantCommands implements Executor {
  private readonly cell: PlantCell;
  private project?: RunningProgram;
  private isClosed = false;

  constructor(cell: PlantCell) {
    this.cell = cell;
  }

  run(): string | undefined {
    return this.cell.host.status?.run;
  }

  async start(command: { type: string }, run?: string): Promise<Started> {
    const { host, production, toFlow } = this.cell;
    const caller = { ...this.cell.caller, run };
    const { type } = command;
    if (QUEUED.includes(type)) return this.enqueue(command, caller);
    if (AT_ONCE.includes(type)) return doneWith(await host.execute(command as Command, caller));
    if (!Object.hasOwn(OWN, type)) {
      const known = [...QUEUED, ...AT_ONCE, ...Object.keys(OWN)].join(", ");
      throw new RobotError("INVALID_INPUT", `command.type is ${quoted(type)}, but it must be one of ${known}.`);
    }
    checkRole("beginProgram", caller.role);
    const subject = `The ${type} command`;
    if (type === "runProject") return this.runProject(validated(OWN.runProject, command, subject).project, caller);
    if (type === "toFlow") {
      const { topic, payload } = validated(OWN.toFlow, command, subject);
      toFlow({ topic, payload }, run);
    } else {
      validated(OWN.resetProduction, command, subject);
      await production.reset();
    }
    return doneWith({});
  }

  /** Ends the project that it has started. */
  close(): void {
    this.isClosed = true;
    this.project?.stop();
  }

  private async enqueue(command: object, caller: Caller): Promise<Started> {
    const { host } = this.cell;
    // Replacing `checked` would turn a question into a move.
    if (Reflect.get(checkCommand(command), "answer") !== "blend")
      throw new RobotError("INVALID_INPUT", "Leave out answer: there is a reply for accepted, and one for finished.");
    const { run, ...accepted } = await host.execute({ ...command, answer: "accepted" } as Command, caller);
    const finished = host.execute({ type: "waitMotion" }, caller).then((waited) => {
      if (waited.run !== run) throw new RobotError("STOPPED", "The run was stopped.");
      return "point" in accepted ? { point: accepted.point } : {};
    });
    return { finished };
  }

  /** As a program, so that it is refused at once on a busy arm, and counts as a cycle. */
  private async runProject(project: string, given: Caller): Promise<Started> {
    const { host, cellFolder } = this.cell;
    if (!cellFolder) throw new RobotError("BAD_PROJECT", "The cell has no folder, so there are no stored projects.");
    const { program } = await host.execute({ type: "beginProgram", name: project }, given);
    const caller = { ...given, program };
    const carryOut = async (): Promise<object> => {
      this.project = await startProgram(host, { cellFolder, project }, { caller });
      if (this.isClosed) this.project.stop();
      const { error, seconds } = await this.project.outcome;
      if (error) throw new RobotError(error.code, withPlace(error));
      await host.execute({ type: "endProgram" }, caller);
      return { seconds };
    };
    const finished = carryOut().catch(async (error: Error) => {
      await host.execute({ type: "stopProgram", error: error.message }, caller).catch(() => undefined);
      throw error;
    });
    return { finished };
  }
}
