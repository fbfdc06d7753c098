/** Prepares and checks a whole playback before anything moves. */
import type { Joints } from "../../arm/models.js";
import type { CheckedCommand } from "../../controller/commands.js";
import type { PlaybackReport, TrajectoryAction } from "../../controller/contracts/trajectory.js";
import type { FeatureHost } from "../../controller/feature.js";
import type { MoveContext } from "../../controller/move-plan.js";
import { fenceMove } from "../../controller/safety/fenced-path.js";
import { STATUS_OUTPUTS } from "../../controller/supervisor.js";
import { quoted } from "../../controller/validation.js";
import { RobotError, shown } from "../../errors.js";
import type { Transform } from "../../geometry/transform.js";
import { jointMoveLimits } from "../../motion/limits.js";
import { jointPath, type Path } from "../../motion/path.js";
import { lastStartingBy, type Task } from "../../motion/spline.js";
import { courseByLength, courseByTime } from "./course.js";
import type { Curve } from "./curve.js";
import { Demands } from "./demands.js";
import { fenceCurve } from "./fencing.js";
import { pointAt, type Recording, sampleCount, toolOf } from "./recording.js";
import { type Schedule, scheduleOf } from "./schedule.js";

export type PlayCommand = CheckedCommand<"playTrajectory" | "checkTrajectory">;

/** The arm goes from rest to rest between two actions of a gripper. */
export interface Section {
  /** Absent if it has no way to go. */
  readonly schedule?: Schedule;
  /** In order. Only the last can be a grip. */
  readonly actions: readonly (TrajectoryAction & { readonly place: number })[];
}

export interface PlaybackPlan {
  readonly tool: Transform;
  readonly curve: Curve;
  readonly demands: Demands;
  /** To the start: from where the arm is, and from the end. */
  readonly approach: Path;
  readonly comeback?: Path;
  readonly sections: readonly Section[];
  readonly report: PlaybackReport;
}

/** In segments. */
const SHORTEST_SECTION = 1e-6;

function checkActions(host: FeatureHost, title: string, actions: readonly TrajectoryAction[]): void {
  const { control, grippers = [] } = host.status();
  const isRemoteIo = (control.exited ?? control.mode) === "io";
  for (const action of actions) {
    if ("grip" in action) {
      const { name } = action.grip;
      if ([...grippers, ...(host.keeper.cell.grippers ?? [])].some((gripper) => gripper.name === name)) continue;
      throw new RobotError(
        "GRIPPER_FAULT",
        `${title} works the gripper ${quoted(name)}, which the cell lacks. Set it up, or play without events.`,
      );
    }
    const { bank, index } = action.output;
    if (isRemoteIo && bank === "do" && index >= STATUS_OUTPUTS.ready && index <= STATUS_OUTPUTS.running)
      throw new RobotError("REMOTE_MODE", `${title} sets DO ${index}, which shows the status in remote I/O mode.`);
  }
}

export function* planPlayback(
  host: FeatureHost,
  context: MoveContext,
  command: PlayCommand,
  recording: Recording,
  here: Joints,
): Task<PlaybackPlan> {
  const { model, cell, settings } = context;
  const title = `The trajectory ${quoted(command.name)}`;
  const events = command.events ? recording.events : [];
  checkActions(host, title, events);
  const tool = toolOf(cell, recording);
  const isConstant = command.constant === 1 || command.toolSpeed !== undefined;
  const course = yield* (isConstant ? courseByLength : courseByTime)(model, recording, tool, command.tolerance);
  const { curve, rates, meanSpeed } = course;

  const rules = context.fence.rulesFor(tool);
  const topRates = yield* fenceCurve(rules, curve, (along) => {
    const sample = lastStartingBy(sampleCount(recording), (i) => course.placeAt(i * recording.period), along);
    return `${title} cannot be played: after ${shown(sample * recording.period)} s`;
  });
  const [start, end] = [curve.at(0), curve.at(curve.segments)];
  const limits = jointMoveLimits(settings.playback, { speed: command.approachSpeed, accel: 100 });
  function* toStart(joints: Joints, what: string): Task<Path> {
    try {
      return yield* fenceMove(rules, jointPath({ model, joints, limits }, start), joints);
    } catch (error) {
      if (!(error instanceof RobotError)) throw error;
      throw new RobotError(error.code, `${title} cannot be played, for its joint move ${what}. ${error.message}`);
    }
  }
  const approach = yield* toStart(here, "to the start");
  const comeback = command.loops > 1 ? yield* toStart(end, "from the end back to the start") : undefined;

  const demands = yield* Demands.of(model, tool, curve, settings.playback, topRates);
  const factor = command.toolSpeed && meanSpeed ? command.toolSpeed / meanSpeed : command.speed;
  const ratio = host.status().speed / 100;
  const sections: Section[] = [];
  let actions: Section["actions"][number][] = [];
  let from = 0;
  function* closeSection(to: number): Task<void> {
    const hasWay = to - from > SHORTEST_SECTION;
    const schedule = hasWay ? yield* scheduleOf({ demands, rates, factor, from, to }, ratio) : undefined;
    sections.push({ schedule, actions });
    actions = [];
    if (hasWay) from = to;
  }
  for (const { seconds, ...action } of events) {
    const place = course.placeAt(seconds);
    actions.push({ ...action, place });
    if ("grip" in action) yield* closeSection(place);
  }
  yield* closeSection(curve.segments);

  const total = (field: "seconds" | "wantedSeconds"): number =>
    sections.reduce((sum, { schedule }) => sum + (schedule?.[field] ?? 0), 0);
  const report = {
    seconds: Number(shown(total("seconds"))),
    slowedSeconds: Number(shown(Math.max(total("seconds") - total("wantedSeconds"), 0))),
    deviation: Number(shown(course.deviation)),
    ...(meanSpeed && { toolSpeed: meanSpeed * factor }),
    point: pointAt(context, recording, end),
  };
  return { tool, curve, demands, approach, comeback, sections, report };
}
