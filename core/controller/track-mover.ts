import type { ArmModel } from "../arm/models.js";
import { blendLegs } from "../motion/leg.js";
import { type Hold, Progress } from "../motion/progress.js";
import type { Task } from "../motion/spline.js";
import type { OutputChange } from "./commands.js";
import { type Driver, isSettled } from "./driver.js";
import type { MovePlan } from "./move-plan.js";
import type { Mover, Step, Stretch } from "./mover.js";
import { fenceBlend } from "./safety/fenced-path.js";

interface Place {
  /** A position on the track, as are the others. */
  readonly end: number;
  /** Where a blend into the next move could begin. Absent if the arm must stop here. */
  readonly blendFrom?: number;
  /** Still to be written, in order. */
  readonly outputs: { readonly at: number; readonly change: OutputChange }[];
}

/** How far from its end a move begins to blend, into a next one that leaves `room`. */
function blendReach(
  { path, cp, radius = Number.POSITIVE_INFINITY }: MovePlan,
  room = Number.POSITIVE_INFINITY,
): number {
  return Math.min((cp / 100) * Math.min(path.exitRoom, room), radius);
}

/** Joins the moves into one track, and gives the driver the joints of every tick. */
export class TrackMover implements Mover {
  private readonly model: () => ArmModel;
  private readonly driver: Driver;
  private readonly places = new WeakMap<Step, Place>();
  private progress: Progress;
  private ratio: number;
  private hold?: Hold;
  /** The last move, while it may still be blended into. */
  private blend?: MovePlan;
  /** The arm has been given joints, and has not been seen to settle since. */
  private isCatchingUp = false;

  /** `ratio` is the global speed ratio as a fraction. */
  constructor(model: () => ArmModel, driver: Driver, ratio: number) {
    this.model = model;
    this.driver = driver;
    this.ratio = ratio;
    this.progress = new Progress(ratio);
  }

  get atRest(): boolean {
    return this.progress.atRest;
  }

  get isBlending(): boolean {
    return this.blend !== undefined;
  }

  setRatio(ratio: number): void {
    this.ratio = ratio;
    this.progress.setRatio(ratio);
  }

  setHold(hold: Hold | undefined): void {
    this.hold = hold;
    this.progress.setHold(hold);
  }

  reset(): void {
    this.blend = undefined;
    this.isCatchingUp = false;
    this.progress = new Progress(this.ratio);
    this.progress.setHold(this.hold);
  }

  *add(step: Step): Task<void> {
    const { move, output } = step;
    const before = this.blend;
    const [first, ...rest] = move?.path.legs ?? [];
    const last = before?.path.legs.at(-1)?.leg;
    const join =
      move &&
      first &&
      before &&
      last &&
      (yield* blendLegs(this.model(), last, first.leg, blendReach(before, move.path.entryRoom), (blend) =>
        fenceBlend([before.rules, move.rules], blend),
      ));
    const start = this.progress.track.end;
    // The arm may have arrived, and the track been reset, while the blend was planned.
    if (first) this.progress.extend([{ leg: first.leg, join: (this.blend === before && join) || "stop" }, ...rest]);
    if (step.dwellSeconds !== undefined || move?.cp === 0) this.blend = undefined;
    else if (first) this.blend = move;

    const { end } = this.progress.track;
    const outputs = output
      ? [{ at: end, change: output }]
      : (move?.triggers ?? []).map(({ along, change }) => ({ at: start + along, change }));
    this.places.set(step, { end, blendFrom: this.blend && end - blendReach(this.blend), outputs });
  }

  prepare(steps: readonly Step[], seconds: number): void {
    if (this.mayMove(steps)) this.progress.prepare(seconds);
  }

  tick(steps: readonly Step[], seconds: number): boolean {
    if (!this.mayMove(steps)) {
      this.isCatchingUp &&= !isSettled(this.driver);
      return false;
    }
    this.isCatchingUp = true;
    const { progress } = this;
    progress.step(seconds);
    this.driver.servo(progress.track.jointsAt(progress.state.position));
    return true;
  }

  /** Where the track rests, a real arm is given the time to catch up. */
  hasReached(step: Step): boolean {
    const isLagging = this.atRest && this.isCatchingUp && !isSettled(this.driver);
    return this.progress.state.position >= this.placeOf(step).end && !isLagging;
  }

  restsAt(step: Step): boolean {
    return this.atRest && this.progress.state.position === this.placeOf(step).end;
  }

  takeOutputs(step: Step): OutputChange[] {
    const { outputs, end } = this.placeOf(step);
    const { position } = this.progress.state;
    const reached = this.hasReached(step);
    const due: OutputChange[] = [];
    while (outputs.length > 0 && (reached || (position >= outputs[0].at && position < end))) {
      due.push(outputs[0].change);
      outputs.shift();
    }
    return due;
  }

  /** A blending move answers when it starts, or sooner if the arm could otherwise not keep its speed. */
  blendingSteps(steps: readonly Step[]): number {
    const horizon = Math.max(this.progress.state.position + this.progress.lookAhead, this.placeOf(steps[0]).end);
    const count = steps.findIndex((step) => (this.placeOf(step).blendFrom ?? Number.POSITIVE_INFINITY) > horizon);
    return count < 0 ? steps.length : count;
  }

  /** What is left of the track, with its blends. */
  stretchesAhead(steps: readonly Step[]): Stretch[] {
    const { track, state } = this.progress;
    let index = 0;
    return track.spansFrom(state.position).flatMap(({ cells, origin, start, end }) => {
      while (index < steps.length && this.placeOf(steps[index]).end <= start) index++;
      const tool = steps[index]?.move?.tool;
      return tool ? { cells, from: Math.max(start, state.position) - origin, to: end - origin, tool } : [];
    });
  }

  private placeOf(step: Step): Place {
    return this.places.get(step) as Place;
  }

  /** At rest, the arm waits for what is queued before the next move. */
  private mayMove([head]: readonly Step[]): boolean {
    return !this.atRest || (!this.hold && head !== undefined && this.placeOf(head).end > this.progress.state.position);
  }
}
