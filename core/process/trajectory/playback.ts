import type { Joints } from "../../arm/models.js";
import type { Caller, OutputChange } from "../../controller/commands.js";
import type { Grip } from "../../controller/contracts/gripper.js";
import type { TeachingStatus } from "../../controller/contracts/trajectory.js";
import type { Drive } from "../../controller/driven-mover.js";
import { isSettled } from "../../controller/driver.js";
import type { FeatureHost } from "../../controller/feature.js";
import { type RobotError, toRobotError } from "../../errors.js";
import type { Transform } from "../../geometry/transform.js";
import type { Path } from "../../motion/path.js";
import { type Hold, Progress } from "../../motion/progress.js";
import { Follower } from "./follower.js";
import type { PlaybackPlan, PlayCommand, Section } from "./playback-plan.js";

/** Each `yield` ends a tick. */
type Ticks = Generator<void, void, void>;

export interface PlaybackContext {
  readonly host: FeatureHost;
  readonly caller: Caller;
  /** The global speed ratio as a fraction. */
  ratio(): number;
  show(playing: TeachingStatus["playing"]): void;
}

/** All of a playback is one drive, so that nothing that is queued behind it can get between its parts. */
export class Playback implements Drive {
  readonly tool: Transform;
  atRest = true;
  outcome?: Drive["outcome"];
  private readonly context: PlaybackContext;
  private readonly command: PlayCommand;
  private readonly plan: PlaybackPlan;
  private readonly ticks: Ticks;
  private readonly due: OutputChange[] = [];
  private joints: Joints;
  private tickSeconds = 0;
  private hold?: Hold;
  private hasEnded = false;
  private shown?: TeachingStatus["playing"];

  constructor(context: PlaybackContext, command: PlayCommand, plan: PlaybackPlan, here: Joints) {
    this.context = context;
    this.command = command;
    this.plan = plan;
    this.tool = plan.tool;
    this.joints = here;
    this.ticks = this.play();
  }

  step(seconds: number, hold: Hold | undefined): Joints {
    this.tickSeconds = seconds;
    this.hold = hold;
    if (this.ticks.next().done) this.outcome ??= { result: this.plan.report };
    return this.joints;
  }

  takeOutputs(): OutputChange[] {
    return this.due.splice(0);
  }

  onEnd(): void {
    this.hasEnded = true;
    this.context.show(undefined);
  }

  private *play(): Ticks {
    const { approach, comeback, sections } = this.plan;
    for (let loop = 1; loop <= this.command.loops; loop++) {
      this.show(loop, 0);
      yield* this.move(loop === 1 ? approach : (comeback as Path));
      let before = 0;
      for (const section of sections) {
        yield* this.follow(section, loop, before);
        before += section.schedule?.seconds ?? 0;
        const last = section.actions.at(-1);
        if (last && "grip" in last) yield* this.grip(last.grip);
        if (this.outcome) return;
      }
    }
  }

  private show(loop: number, seconds: number): void {
    const { name, loops } = this.command;
    const percent = Math.min(Math.floor((100 * seconds) / this.plan.report.seconds), 100);
    if (loop === this.shown?.loop && percent === this.shown.percent) return;
    this.shown = { name, loop, loops, percent };
    this.context.show(this.shown);
  }

  private *move({ legs, end }: Path): Ticks {
    if (legs.length > 0) {
      const progress = new Progress(this.context.ratio());
      progress.extend(legs);
      while (!progress.atRest || progress.state.position < progress.track.end) {
        progress.setRatio(this.context.ratio());
        progress.setHold(this.hold);
        progress.step(this.tickSeconds);
        this.joints = progress.track.jointsAt(progress.state.position);
        this.atRest = progress.atRest;
        yield;
      }
    }
    this.joints = end;
    yield* this.settle();
  }

  private *follow({ schedule, actions }: Section, loop: number, secondsBefore: number): Ticks {
    const { curve, demands } = this.plan;
    let next = 0;
    const switchUpTo = (place: number): void => {
      for (; next < actions.length && actions[next].place <= place; next++) {
        const action = actions[next];
        if ("output" in action) this.due.push(action.output);
      }
    };
    for (const follower = schedule && new Follower(schedule, curve, demands); follower && !follower.isOver; ) {
      follower.step(this.tickSeconds, this.hold ? 0 : this.context.ratio());
      const { place } = follower;
      this.joints = curve.at(place);
      this.atRest = follower.atRest;
      switchUpTo(place);
      this.show(loop, secondsBefore + follower.seconds);
      yield;
    }
    switchUpTo(Number.POSITIVE_INFINITY);
    yield* this.settle();
  }

  /** A real arm is some way behind the stream. */
  private *settle(): Ticks {
    do yield;
    while (!isSettled(this.context.host.driver));
  }

  private *grip(grip: Grip): Ticks {
    const { host, caller } = this.context;
    let answer: { error?: RobotError } | undefined;
    // Not from inside the queue's tick, and not if the rest of that tick brings a stop.
    void Promise.resolve()
      .then(() => (this.hasEnded ? undefined : host.execute({ type: "grip", ...grip, queued: false }, caller)))
      .then(
        () => ({}),
        (error: unknown) => ({ error: toRobotError(error) }),
      )
      .then((outcome) => {
        answer = outcome;
      });
    while (!answer) yield;
    if (answer.error) this.outcome = { error: answer.error };
  }
}
