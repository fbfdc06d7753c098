/** From what a command names to where the arm must be. */
import { armOrientation, forward, type Posture } from "../arm/kinematics.js";
import { type ArmModel, HOME, type Joints } from "../arm/models.js";
import { checkJointLimits, singularityAt, solveJoints } from "../arm/workspace.js";
import { RobotError, shownList } from "../errors.js";
import { degreesBetween } from "../geometry/rotation.js";
import { compose, fromPose, IDENTITY, invert, shift, type Transform, toPose } from "../geometry/transform.js";
import { distance } from "../geometry/vector.js";
import type { Cell } from "./cell.js";
import type { FullPoint, Offset, Point, Target } from "./point.js";

/** A real arm's own calibration puts its taught poses up to this far from the nominal model. */
const CALIBRATION_MM = 5;
const CALIBRATION_DEGREES = 1;
const NAMES_SUGGESTED = 8;

export interface FrameChoice {
  readonly user?: number;
  readonly tool?: number;
}

export interface Scene {
  readonly model: ArmModel;
  readonly cell: Cell;
  /** What the preset `here` means. */
  readonly here: Joints;
  /** The frames for a point that names none. */
  readonly defaults: FrameChoice;
}

/** Rounding far below any tolerance spares users 472.99999999999994 and a flickering ±180. */
export function tidyPose(transform: Transform): number[] {
  return toPose(transform).map((value, i) => {
    const rounded = Math.round(value * 1e9) / 1e9;
    return i >= 3 && rounded === -180 ? 180 : rounded + 0;
  });
}

export function frameOf(cell: Pick<Cell, "frames">, kind: "user" | "tool", index: number): Transform {
  const pose = cell.frames[kind][index];
  if (index === 0) return IDENTITY;
  if (pose) return fromPose(pose);
  throw new RobotError("UNDEFINED_FRAME", `The ${kind} frame ${index} has not been set. Set it first, or use frame 0.`);
}

/** A cell's list is replaced, never changed in place. */
const placesByName = new WeakMap<Cell["points"], Map<string, number>>();

function placeIn(points: Cell["points"], name: string): number {
  let places = placesByName.get(points);
  if (!places) {
    places = new Map();
    for (let i = points.length - 1; i >= 0; i--) places.set(points[i].name, i);
    placesByName.set(points, places);
  }
  return places.get(name) ?? points.length;
}

export function taughtPoint({ points }: Cell, name: string): Cell["points"][number] {
  const point = points.at(placeIn(points, name));
  if (point) return point;
  const names = points.slice(0, NAMES_SUGGESTED).map((known) => known.name);
  const known = names.length
    ? `The taught points are ${names.join(", ")}${points.length > names.length ? ", …" : ""}`
    : "None has been taught yet";
  throw new RobotError(
    "UNKNOWN_POINT",
    `There is no taught point "${name}". ${known}. Teach it first, or correct the name.`,
  );
}

function lookUp({ model, cell, here }: Scene, target: Target): Point {
  if (typeof target === "string") return taughtPoint(cell, target);
  if (!("preset" in target)) return target;
  const joint = { here, home: HOME, packing: model.packing, custom: cell.settings.customPose }[target.preset];
  if (joint) return { joint };
  throw new RobotError(
    "UNKNOWN_POINT",
    "The custom pose has not been set. Store its joints as customPose in the settings.",
  );
}

/** A target with its frames and offset applied. Frames are looked up only when they are needed. */
export class Goal {
  readonly user: number;
  readonly tool: number;
  /** Names the goal in messages. */
  readonly subject: string;
  private readonly scene: Scene;
  private readonly point: Point;
  /** Set when the point's joints are only a hint, because a Cartesian offset has moved it. */
  private readonly moved?: Transform;

  constructor(scene: Scene, target: Target, options: FrameChoice & { readonly offset?: Offset }, role = "The target") {
    const { offset } = options;
    const point = lookUp(scene, target);
    this.scene = scene;
    this.point = point;
    this.user = options.user ?? point.user ?? scene.defaults.user ?? 0;
    this.tool = options.tool ?? point.tool ?? scene.defaults.tool ?? 0;
    const name = typeof target === "string" ? `"${target}"` : shownList(point.coordinate ?? point.joint ?? []);
    this.subject = `${role} ${name}${offset ? ` with offset ${shownList(offset.values)}` : ""}`;

    if (offset?.frame === "joint") {
      this.point = { joint: this.ownJoints().map((angle, i) => angle + offset.values[i]) };
    } else if (offset) {
      const user = this.userFrame();
      const by = fromPose(offset.values);
      const inBase = this.toolInBase();
      this.moved =
        offset.frame === "tool" ? compose(inBase, by) : compose(user, shift(compose(invert(user), inBase), by));
    }
  }

  userFrame(): Transform {
    return frameOf(this.scene.cell, "user", this.user);
  }

  toolFrame(): Transform {
    return frameOf(this.scene.cell, "tool", this.tool);
  }

  /** A coordinate wins over joints, because programs change it and leave the joints stale. */
  toolInBase(): Transform {
    const { coordinate } = this.point;
    if (this.moved) return this.moved;
    if (coordinate) return compose(this.userFrame(), fromPose(coordinate));
    return compose(forward(this.scene.model, this.ownJoints()), this.toolFrame());
  }

  /** The posture that the point insists on, if it does. */
  posture(): Posture | undefined {
    const { coordinate, joint, armOrientation: flags } = this.point;
    if (coordinate || !joint) return flags && [flags[0], flags[1], flags[2]];
    const [r, d, n] = armOrientation(this.scene.model, joint);
    return singularityAt(this.scene.model, joint) ? undefined : [r, d, n];
  }

  /** The joints that the point itself gives. */
  ownJoints(): Joints {
    if (this.moved) {
      throw new RobotError(
        "INVALID_INPUT",
        "A joint move takes only a joint offset. Use a go move for an offset in mm.",
      );
    }
    if (this.point.joint) return this.point.joint;
    throw new RobotError(
      "INVALID_INPUT",
      `${this.subject} has no joint angles. Give it some, or use its coordinate with a go move.`,
    );
  }

  /** Joints that put the tool at the goal. */
  solve(): Joints {
    const { model, here } = this.scene;
    const { coordinate, joint } = this.point;
    const { subject } = this;
    const own = (): Joints => {
      checkJointLimits(model, this.ownJoints(), subject);
      return this.ownJoints();
    };
    if (!coordinate && !this.moved) return own();

    const flange = compose(this.toolInBase(), invert(this.toolFrame()));
    // On the edge of the workspace, calibration alone can put a taught pose out of the nominal model's reach.
    const taught = joint && !this.moved && forward(model, joint);
    const agrees =
      taught &&
      distance(taught.position, flange.position) <= CALIBRATION_MM &&
      degreesBetween(taught.rotation, flange.rotation) <= CALIBRATION_DEGREES;
    if (agrees && singularityAt(model, joint)) return own();
    let joints: Joints;
    try {
      joints = solveJoints(model, flange, { near: joint ?? here, posture: this.posture(), subject });
    } catch (error) {
      if (agrees) return own();
      throw error;
    }
    const singularity = singularityAt(model, joints);
    if (!singularity) return joints;
    if (agrees) return own();
    const present = forward(model, here);
    if (distance(present.position, flange.position) < 1e-6 && degreesBetween(present.rotation, flange.rotation) < 1e-6)
      return here;
    throw new RobotError(
      "SINGULAR",
      `${subject} is in ${singularity}. Choose another point, or give its joint angles.`,
    );
  }

  /** The goal as a point with both its coordinate and its joints. */
  completed(): FullPoint {
    const point = this.describe(this.solve());
    return this.point.coordinate && !this.moved ? { ...point, coordinate: this.point.coordinate } : point;
  }

  /** Describes `joints` in this goal's frames. */
  describe(joints: Joints): FullPoint {
    const { model } = this.scene;
    const inBase = compose(forward(model, joints), this.toolFrame());
    const coordinate = tidyPose(compose(invert(this.userFrame()), inBase));
    return {
      coordinate,
      joint: joints,
      user: this.user,
      tool: this.tool,
      armOrientation: armOrientation(model, joints),
    };
  }
}
