/** The controller as one running program sees it. */
import type { Joints } from "../arm/models.js";
import type { Command, CommandType, MoveResult, Result } from "../controller/commands.js";
import type { ControllerEvent, Status } from "../controller/status.js";
import { type RobotError, toRobotError } from "../errors.js";
import { RUN_AHEAD } from "./limits.js";
import type { Place } from "./problem.js";

type Execute = <Type extends CommandType>(
  command: Command<Type> & { type: Type },
  place?: Place,
) => Promise<Result<Type>>;

export interface ArmLink {
  /** The run that the program takes part in, and the status at its start. */
  readonly run: string;
  readonly status: Status;
  readonly execute: Execute;
  /** For the controller's status, and for the events of this program's own commands. */
  listen(listener: (event: ControllerEvent) => void): void;
  /** Unix time, in ms. */
  readonly now: () => number;
  /** From any origin, and never set back. */
  readonly seconds: () => number;
  /** Given for a virtual clock. */
  readonly keepPaceWith?: (task: Promise<unknown>) => void;
}

type Queued = Command<"move" | "arc" | "circle" | "jump" | "output" | "playTrajectory">;

/** Lets code wait for a state that changes with events. */
export class Signal {
  private waiting: (() => void)[] = [];

  async until(isMet: () => boolean): Promise<void> {
    while (!isMet()) await new Promise<void>((resolve) => this.waiting.push(resolve));
  }

  notify(): void {
    for (const wake of this.waiting.splice(0)) wake();
  }
}

export class Robot {
  readonly execute: Execute;
  /** Its ports and mode are up to date; its position can be 50 ms old. */
  status: Status;
  /** Where each of the program's unfinished commands was given, oldest first. */
  readonly queue: Place[] = [];
  readonly changed = new Signal();
  private lastTarget?: Joints;
  private acquired = false;

  /** Every refusal passes through `onRefusal`, which may reword it. `calling` gives the line that is running. */
  constructor(link: ArmLink, onRefusal: (error: RobotError) => RobotError, calling: () => Place | undefined) {
    this.execute = (command, place = calling()) =>
      link.execute(command, place).catch((error: unknown) => Promise.reject(onRefusal(toRobotError(error))));
    this.status = link.status;
  }

  receive(event: ControllerEvent): void {
    if (event.type === "status") this.status = event.status;
    if (event.type === "finished") this.queue.shift();
    this.changed.notify();
  }

  /** A program that never moves leaves the arm to others, so it is acquired only here. */
  async acquire(): Promise<void> {
    if (!this.acquired) await this.execute({ type: "acquire" });
    this.acquired = true;
  }

  async enqueue(command: Queued, place: Place): Promise<void> {
    await this.acquire();
    await this.changed.until(() => this.queue.length < RUN_AHEAD);
    // A force move or a brake may have left the arm elsewhere since.
    if (this.queue.length === 0) this.lastTarget = undefined;
    this.queue.push(place);
    try {
      const { point } = (await this.execute<Queued["type"]>(command, place)) as Partial<MoveResult>;
      this.lastTarget = point?.joint ?? this.lastTarget;
    } catch (error) {
      this.queue.pop();
      this.changed.notify();
      throw error;
    }
  }

  drained(): Promise<void> {
    return this.changed.until(() => this.queue.length === 0);
  }

  async brake(): Promise<void> {
    await this.execute({ type: "brake" });
    this.queue.length = 0;
    this.changed.notify();
  }

  /** Where the next move will start. */
  get queueEnd(): { joint: Joints } | { preset: "here" } {
    return this.queue.length > 0 && this.lastTarget ? { joint: this.lastTarget } : { preset: "here" };
  }

  /** The shortest sleep lasts until the next tick. */
  async sleep(seconds = 0.001): Promise<void> {
    await this.execute({ type: "sleep", seconds });
  }
}
