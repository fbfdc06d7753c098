import { RobotError } from "../errors.js";
import type { Claims } from "./claims.js";
import type { Caller } from "./commands.js";
import type { Jogger } from "./jogger.js";
import type { Queue } from "./queue.js";
import type { Supervisor } from "./supervisor.js";

/** Who has the arm: a program, whoever has acquired it, or whoever has commands in the queue. */
export class Ownership {
  /** The caller that queued or acquired last. It counts only while the arm is not free. */
  latest = "";
  private readonly queue: Queue;
  private readonly claims: Claims;
  private readonly supervisor: Supervisor;
  private readonly jogger: Jogger;

  constructor(queue: Queue, claims: Claims, supervisor: Supervisor, jogger: Jogger) {
    this.queue = queue;
    this.claims = claims;
    this.supervisor = supervisor;
    this.jogger = jogger;
  }

  get isFree(): boolean {
    return this.queue.isIdle && !this.claims.holder && !this.supervisor.program;
  }

  get name(): string {
    const { program } = this.supervisor;
    if (!program) return this.latest;
    return program.isRemote ? "the PLC's program" : `the program "${program.name}"`;
  }

  /** What must be `alone` cannot follow even the caller's own commands. */
  checkMayQueue(caller: Caller, alone: boolean): void {
    const { queue, supervisor, jogger } = this;
    const taken = queue.length > 0 && (caller.owner !== this.latest || alone || jogger.isOn);
    const isOutside = supervisor.program && !supervisor.isInside(caller);
    if (!taken && !isOutside && !this.claims.excludes(caller)) return;
    throw new RobotError(
      "ARM_BUSY",
      `The arm is ${jogger.isOn ? "being jogged" : "in use"} by ${this.name}. Wait for that to end, or stop it.`,
    );
  }
}
