import type { Caller, CheckedCommand } from "../../controller/commands.js";
import { type Contract, VIEW_SECTIONS, type ViewRevisions } from "../../controller/contracts/view.js";
import type { CommandHandlers, Feature, FeatureHost, FeatureMaker } from "../../controller/feature.js";
import { RobotError } from "../../errors.js";
import type { Task } from "../../motion/spline.js";
import { type PalletInUse, PalletsInUse } from "./pallets.js";
import { Readings } from "./readings.js";
import { type Sections, sectionsOf } from "./sections.js";

type Answer = Contract["results"]["readView"];

const MOST_WAITING = 64;

/** Tells a 3D view what to draw. It has no tick: all is worked out in short pieces between ticks, and only on request. */
class CellView implements Feature {
  readonly commands: CommandHandlers = { readView: ({ known }) => this.read(known) };
  private readonly host: FeatureHost;
  private readonly palletsInUse = new PalletsInUse();
  private readonly readings: Readings;
  private readonly sections: Sections;
  private readonly waiting: { task: Task<Answer>; resolve(answer: Answer): void; reject(error: unknown): void }[] = [];

  constructor(host: FeatureHost) {
    this.host = host;
    this.readings = new Readings(host);
    this.sections = sectionsOf(host, () => this.pallets, this.readings);
  }

  onCommand(command: CheckedCommand, caller: Caller): void {
    this.palletsInUse.note(command, caller);
  }

  work(): boolean {
    const [request] = this.waiting;
    if (!request) return false;
    try {
      const { done, value } = request.task.next();
      if (!done) return true;
      request.resolve(value);
    } catch (error) {
      // A picture that cannot be drawn is no reason to halt the arm.
      request.reject(error);
    }
    this.waiting.shift();
    return true;
  }

  close(): void {
    for (const { reject } of this.waiting.splice(0))
      reject(new RobotError("NO_CONTROLLER", "The controller has been closed."));
  }

  private get pallets(): PalletInUse[] {
    return this.palletsInUse.with(this.host.keeper.cell.pallets);
  }

  private async read(known: ViewRevisions): Promise<Answer> {
    await this.readings.refresh(this.pallets);
    if (this.waiting.length >= MOST_WAITING)
      throw new RobotError("QUEUE_FULL", `${MOST_WAITING} views are waiting. Ask again when one has its answer.`);
    return new Promise((resolve, reject) => {
      this.waiting.push({ task: this.changesSince(known), resolve, reject });
      this.host.clock.wake();
    });
  }

  private *changesSince(known: ViewRevisions): Task<Answer> {
    const view: Record<string, unknown> = {};
    const revisions: ViewRevisions = {};
    for (const name of VIEW_SECTIONS) {
      const { revision, value } = yield* this.sections[name].read();
      revisions[name] = revision;
      if (revision !== known[name]) view[name] = value;
    }
    return { view, revisions };
  }
}

export const viewFeatures: FeatureMaker = (host) => [new CellView(host)];
