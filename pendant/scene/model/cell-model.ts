import { Box3, Group, type Object3D, Vector3 } from "three";
import { calibrated } from "../../../core/arm/calibration.js";
import { forward } from "../../../core/arm/kinematics.js";
import { type ArmModel, findModel, type Joints } from "../../../core/arm/models.js";
import { linkCapsules } from "../../../core/arm/shapes.js";
import type { GripperStatus } from "../../../core/controller/contracts/gripper.js";
import type { View } from "../../../core/controller/contracts/view.js";
import { compose, fromPose, type Pose } from "../../../core/geometry/transform.js";
import type { Vector } from "../../../core/geometry/vector.js";
import type { Layer } from "../layers.js";
import { type Replay, toolOfReplay } from "../replay.js";
import { Arm, reachOf } from "./arm.js";
import { drawBeltMotion, drawBelts } from "./belts.js";
import { drawPallets, drawParts } from "./goods.js";
import { drawFloor, drawStand } from "./ground.js";
import { drawFrames, drawPoints, drawTarget, triad } from "./markers.js";
import { group, place, Slot, Tag, Z } from "./objects.js";
import { PAINT } from "./paints.js";
import { drawScene, drawZones } from "./solids.js";
import { drawLines, Trail } from "./strokes.js";
import { drawTooling } from "./tooling.js";

export interface Target {
  readonly name: string;
  /** Of the tool, in the base frame. */
  readonly pose: Pose;
  /** Absent if the arm cannot get there. */
  readonly joint?: Joints;
}

export interface RecordedPath {
  readonly name: string;
  readonly points: readonly (readonly number[])[];
}

/** Everything but the arm's position. Each field is replaced when it changes, never changed in place. */
export interface Contents {
  readonly view: View;
  readonly hidden: readonly Layer[];
  readonly grippers: readonly GripperStatus[];
  readonly targets: readonly Target[];
  readonly recorded: readonly RecordedPath[];
  readonly replay?: Replay;
  readonly nameOfFrame: (index: string) => string;
}

const NOTHING: readonly never[] = [];
/** Of the reach: the height of the base above the floor, on a wall or ceiling. */
const HANGING_HEIGHT = 1.3;
/** A base that leans by less than 45° stands on the floor. */
const UPRIGHT = Math.SQRT1_2;

/** A line for each stretch with the same tool. */
function pathOfReplay(model: ArmModel, replay: Replay): Vector[][] {
  const lines: Vector[][] = [];
  let before = "";
  for (const [t, ...joints] of replay.joints) {
    const tool = toolOfReplay(replay, t);
    if (tool.join() !== before) lines.push([]);
    before = tool.join();
    lines[lines.length - 1].push(compose(forward(model, joints), fromPose(tool)).position);
  }
  return lines;
}

const cornersOf = ({ min, max }: Box3): Vector3[] =>
  [min.x, max.x].flatMap((x) => [min.y, max.y].flatMap((y) => [min.z, max.z].map((z) => new Vector3(x, y, z))));

/** The whole picture, with Z against gravity and the arm's base at the origin. It needs no renderer. */
export class CellModel extends Group {
  /** The arm's base frame. */
  readonly base = new Group();
  readonly flange = new Group();
  readonly tool = new Group();
  readonly trail = new Trail(PAINT.trail);
  model = findModel("CR5");
  arm?: Arm;
  private readonly slots = new Map<string, Slot>();
  private readonly armSlot = new Slot();
  private hidden?: readonly Layer[];
  private mounting?: Vector;
  private floorHeight = 0;
  private posed = "";
  /** What else, besides the arm, the camera should take in. */
  private furniture: Vector3[] = [];

  constructor() {
    super();
    this.flange.add(this.tool);
    this.flange.visible = false;
    this.add(this.base.add(this.armSlot, this.flange, this.trail));
  }

  get reach(): number {
    return reachOf(this.model);
  }

  /** False if the picture is as it was. */
  show({ view, hidden, grippers, targets, recorded, replay, nameOfFrame }: Contents): boolean {
    const name = replay?.model ?? view.arm.model;
    const calibration = replay ? undefined : view.arm.calibration;
    let hasChanged = this.armSlot.update([name, calibration], () => {
      this.model = calibrated(findModel(name), calibration);
      this.arm = Object.assign(new Arm(this.model), { visible: false });
      this.posed = "";
      return this.arm;
    });
    const { model, reach, base, flange, tool } = this;
    const draw = (
      key: string,
      layer: Layer | undefined,
      inputs: unknown[],
      make: () => Object3D | undefined,
      parent = base,
    ) => {
      const slot = this.slots.get(key) ?? new Slot();
      if (!slot.parent) parent.add(slot);
      this.slots.set(key, slot);
      const isShown = layer === undefined || !hidden.includes(layer);
      const isNew = slot.update(isShown ? [model, ...inputs] : [], () => (isShown ? make() : undefined));
      hasChanged ||= isNew;
      return isNew;
    };
    // A replay knows nothing of these, and the present ones would pass for its own.
    const live = <Item>(items: readonly Item[]): readonly Item[] => (replay ? NOTHING : items);
    const [parts, filled, belts, path] = [live(view.parts), live(view.filled), live(view.belts), live(view.path)];

    base.quaternion.setFromUnitVectors(new Vector3(...view.arm.up), new Vector3(...Z));
    draw("frames", "frames", [view.frames, nameOfFrame], () => drawFrames(view.frames, reach, nameOfFrame));
    draw("toolFrame", "frames", [], () => triad(0.1 * reach), tool);
    draw("path", "path", [path], () => drawLines(path, PAINT.plan));
    draw("recorded", "recorded", [recorded], () =>
      group(
        drawLines(
          recorded.map(({ points }) => points),
          PAINT.recorded,
        ),
        ...recorded.map(({ name, points }) => new Tag(name, "recorded", points[0])),
      ),
    );
    draw("zones", "zones", [view.zones], () => drawZones(view.zones, reach));
    draw("parts", "parts", [parts], () => drawParts(parts.filter(({ isHeld }) => !isHeld)));
    draw("held", "parts", [parts], () => drawParts(parts.filter(({ isHeld }) => isHeld)), flange);
    draw("beltMotion", "belts", [view.conveyors, belts], () => drawBeltMotion(view.conveyors, belts));
    const states = replay ? grippers.map(({ name }) => ({ name, state: "unknown" as const })) : grippers;
    const toolingInputs = [
      view.arm,
      view.tool,
      view.scene,
      view.grippers,
      parts.some(({ isHeld }) => isHeld),
      JSON.stringify(states),
    ];
    draw("tooling", "tooling", toolingInputs, () => drawTooling(view, states), flange);
    const furniture = [
      draw("replayed", "path", [replay], () => replay && drawLines(pathOfReplay(model, replay), PAINT.replayed)),
      draw("points", "points", [view.points], () => drawPoints(view.points, reach)),
      draw("pallets", "pallets", [view.pallets, filled], () => drawPallets(view.pallets, filled)),
      draw("scene", "scene", [view.scene], () => drawScene(view.scene, reach)),
      draw("belts", "belts", [view.conveyors], () => drawBelts(view.conveyors)),
      draw("targets", undefined, [live(targets)], () => {
        const joint = live(targets).at(-1)?.joint;
        const marks = live(targets).map(({ name, pose }) => drawTarget(name, pose, reach));
        return group(joint && new Arm(model, "ghost").pose(joint), ...marks);
      }),
    ];
    const isMountedAnew = this.mounting !== view.arm.up;
    this.mounting = view.arm.up;
    if (isMountedAnew || furniture.includes(true)) this.measure(view.arm.up[2] > UPRIGHT, view.scene);

    const { floorHeight } = this;
    draw("floor", "floor", [floorHeight], () => drawFloor(reach).translateZ(floorHeight - 0.5), this);
    draw("stand", "floor", [floorHeight, view.arm.up], () => {
      const { radius } = linkCapsules(model)[0];
      if (view.arm.up[2] < 1 - 1e-9) return drawStand(radius);
      return floorHeight < -1 ? drawStand(radius, -floorHeight) : undefined;
    });
    this.trail.visible = !replay && !hidden.includes("trail");
    hasChanged ||= hidden !== this.hidden;
    this.hidden = hidden;
    return hasChanged;
  }

  /** Without joints the arm is not drawn, since any position would be a guess. False if it is as it was. */
  pose(joints: Joints | undefined, tool: Pose): boolean {
    const posed = `${joints}/${tool}`;
    if (!this.arm || posed === this.posed) return false;
    this.posed = posed;
    this.arm.visible = this.flange.visible = joints !== undefined;
    if (joints) {
      this.arm.pose(joints);
      place(this.flange, forward(this.model, joints));
      place(this.tool, tool);
    }
    return true;
  }

  /** Points of the arm, and of what it works with as far as that is within its reach. */
  landmarks(): Vector3[] {
    const parts = this.arm?.visible ? [...this.arm.links, this.tool] : [];
    // With no arm to show, the room that it would take.
    const room = parts.length > 0 ? [] : [new Vector3(0, 0, this.reach)];
    return [new Vector3(), ...room, ...parts.map((part) => part.getWorldPosition(new Vector3())), ...this.furniture];
  }

  private measure(isStanding: boolean, { solids }: View["scene"]): void {
    this.updateMatrixWorld(true);
    const boxOf = (keys: string[]): Box3 =>
      keys.reduce((box, key) => box.expandByObject(this.slots.get(key) as Slot), new Box3());
    const bottoms = (this.slots.get("scene")?.children[0]?.children ?? []).flatMap((body, i) => {
      const { min, max } = new Box3().setFromObject(body);
      // A wall has no lower edge to stand on.
      return solids[i]?.shape === "plane" && max.z - min.z > 1 ? [] : min.z;
    });
    const lowest = Math.min(boxOf(["pallets", "belts"]).min.z, ...bottoms);
    const { reach } = this;
    this.floorHeight = isStanding ? Math.max(Math.min(lowest, 0), -2 * reach) : -HANGING_HEIGHT * reach;
    const within = new Box3().setFromCenterAndSize(new Vector3(), new Vector3().setScalar(2.4 * reach));
    this.furniture = ["points", "pallets", "belts", "targets", "replayed"]
      .map((key) => boxOf([key]).intersect(within))
      .flatMap((box) => (box.isEmpty() ? [] : cornersOf(box)));
  }
}
