import { isDeepStrictEqual } from "node:util";
import type { Caller, CheckedCommand } from "../../controller/commands.js";
import {
  type Contract,
  type ConveyorSettings,
  MAX_CONVEYORS,
  type SeenPart,
} from "../../controller/contracts/conveyor.js";
import type { FeatureStatus } from "../../controller/contracts/index.js";
import type { CommandHandlers, Feature, FeatureHost, FeatureMaker } from "../../controller/feature.js";
import { isHere } from "../../controller/point.js";
import { frameOf } from "../../controller/targets.js";
import { quoted } from "../../controller/validation.js";
import { RobotError } from "../../errors.js";
import { compose, fromPose, invert, toPose } from "../../geometry/transform.js";
import type { BeltRide } from "./belt-ride.js";
import { Boarder } from "./boarding.js";
import { calibrate } from "./calibration.js";
import { Conveyor } from "./conveyor.js";

type Results = Contract["results"];

/** The commands for conveyors, and their place in the tick. */
class Conveyors implements Feature {
  readonly commands: CommandHandlers = {
    setConveyor: ({ conveyor }) => this.store(conveyor.name, conveyor),
    removeConveyor: ({ name }) => this.store(this.find(name).settings.name, undefined),
    listConveyors: () => ({ conveyors: this.host.keeper.cell.conveyors ?? [] }),
    calibrateConveyor: (command, caller) => this.calibrate(command, caller),
    readConveyor: ({ name }) => ({ conveyor: this.find(name).reading }),
    feedEncoder: ({ name, count }) => this.find(name).belt.feed(count),
    setConveyorSpeed: ({ name, speed }) => {
      const { motor } = this.find(name).belt;
      if (!motor) throw new RobotError("INVALID_INPUT", "A real belt with an encoder takes its speed from that.");
      motor.target = speed;
    },
    queueParts: (command, caller) => this.queueParts(command, caller),
    clearParts: ({ name }) => this.find(name).clear(),
    followPart: (command, caller) => this.follow(command, caller),
    leaveConveyor: async ({ height }, caller) => {
      const { point } = await this.host.enqueue(caller, {
        answer: "finished",
        dwellSeconds: 0,
        onRide: { leave: { height } },
      });
      return { point };
    },
    simulateBeltPart: (command) => {
      const { simulated } = this.find(command.name);
      if (!simulated) throw new RobotError("NOT_SUPPORTED", "Parts can be laid only on a simulated belt.");
      return { part: simulated.lay(command) };
    },
  };
  status?: FeatureStatus;
  private readonly host: FeatureHost;
  private conveyors: Conveyor[] = [];
  private stored?: readonly ConveyorSettings[];
  private ride?: BeltRide;

  constructor(host: FeatureHost) {
    this.host = host;
    this.adoptSettings();
  }

  tick(seconds: number): void {
    this.adoptSettings();
    for (const conveyor of this.conveyors) conveyor.tick(seconds);
    this.showStatus();
    const loss = this.ride?.loss;
    if (loss === undefined) return;
    this.ride = undefined;
    // Only an alarm keeps the flow's next moves, which were meant for the part's frame, from running in the base's.
    this.host.raiseAlarm("TRACKING_LOST", `The arm has stopped following its part, because ${loss}.`);
  }

  work(): boolean {
    return this.ride?.work() ?? false;
  }

  private showStatus(): void {
    const { conveyors } = this;
    const shown = this.status?.conveyors ?? [];
    if (shown.length !== conveyors.length || conveyors.some(({ status }, i) => status !== shown[i]))
      this.status = { conveyors: conveyors.map(({ status }) => status) };
  }

  private adoptSettings(): void {
    const stored = this.host.keeper.cell.conveyors;
    if (stored === this.stored) return;
    this.stored = stored;
    const kept = this.conveyors.filter(({ settings }) => stored?.some((each) => isDeepStrictEqual(each, settings)));
    for (const conveyor of this.conveyors) if (!kept.includes(conveyor)) conveyor.retire();
    this.conveyors = (stored ?? []).map(
      (settings) => kept.find((each) => each.settings.name === settings.name) ?? new Conveyor(this.host, settings),
    );
    this.showStatus();
  }

  private find(name: string | undefined): Conveyor {
    const found = this.conveyors.find(({ settings }) => (name ?? settings.name) === settings.name);
    if (found) return found;
    const names = this.conveyors.map(({ settings }) => settings.name).join(", ");
    throw new RobotError(
      "UNKNOWN_CONVEYOR",
      names
        ? `There is no conveyor ${quoted(name)}. The cell has ${names}.`
        : "The cell has no conveyor. Set one up first.",
    );
  }

  private async store(name: string, settings: ConveyorSettings | undefined): Promise<void> {
    const { keeper, queue } = this.host;
    const present = this.conveyors.find((each) => each.settings.name === name);
    if (present && present.status.following !== null && !isDeepStrictEqual(present.settings, settings))
      throw new RobotError(
        "ARM_BUSY",
        `The arm is following a part on the conveyor ${quoted(name)}. Leave the belt first.`,
      );
    const saved = keeper.change("conveyors", ({ conveyors = [] }) => {
      const index = conveyors.findIndex((each) => each.name === name);
      if (!settings) return conveyors.filter((each) => each.name !== name);
      if (index >= 0) return conveyors.with(index, settings);
      if (conveyors.length < MAX_CONVEYORS) return [...conveyors, settings];
      throw new RobotError("SIZE_LIMIT", `The cell holds its limit of ${MAX_CONVEYORS} conveyors. Remove one first.`);
    });
    await queue.planAfter(saved.then(() => this.adoptSettings()));
  }

  private async calibrate(
    command: CheckedCommand<"calibrateConveyor">,
    caller: Caller,
  ): Promise<Results["calibrateConveyor"]> {
    const { driver } = this.host;
    if (command.points.some(isHere)) driver.remote?.checkConnected();
    const scene = { ...this.host.moveContext(caller), here: driver.remote?.restingJoints ?? driver.joints };
    const conveyor = calibrate(this.find(command.name).settings, command, scene);
    await this.store(conveyor.name, conveyor);
    return { conveyor };
  }

  private queueParts(
    { name, parts, user, age, count }: CheckedCommand<"queueParts">,
    caller: Caller,
  ): Results["queueParts"] {
    const conveyor = this.find(name);
    const { belt, frame, settings } = conveyor;
    if (age !== undefined && count !== undefined)
      throw new RobotError("INVALID_INPUT", "Give an age or a count, not both.");
    const position =
      count === undefined ? belt.positionAgo(age ?? settings.cameraLatency) : belt.positionAtCount(count);
    if (user === undefined) return { parts: conveyor.add(parts, position) };
    const toBelt = compose(invert(frame), frameOf(this.host.moveContext(caller).cell, "user", user));
    const onBelt = (part: SeenPart): SeenPart => {
      const [x, y, z, , , angle] = toPose(compose(toBelt, fromPose([part.x, part.y, part.z ?? 0, 0, 0, part.angle])));
      return { ...part, x, y, z: part.z === undefined ? undefined : z, angle };
    };
    return { parts: conveyor.add(parts.map(onBelt), position) };
  }

  private async follow(command: CheckedCommand<"followPart">, caller: Caller): Promise<Results["followPart"]> {
    const { name } = this.find(command.name).settings;
    const boarder = new Boarder(this.host, command, caller, () => this.find(name));
    const board = (ride: BeltRide | undefined): BeltRide | undefined => {
      this.ride = ride;
      return ride;
    };
    const { point } = await this.host.enqueue(caller, {
      answer: "finished",
      isDue: () => boarder.isDue(),
      *planRide(here) {
        return board(yield* boarder.plan(here));
      },
    });
    const { conveyor, part } = boarder.taken as NonNullable<Boarder["taken"]>;
    return { part: conveyor.describe(part), point: point as Results["followPart"]["point"] };
  }
}

export const conveyorFeatures: FeatureMaker = (host) => [new Conveyors(host)];
