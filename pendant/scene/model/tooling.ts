/** What the flange carries, in its frame. */
import { CapsuleGeometry, type Group, Mesh, type Object3D, Quaternion, Vector3 } from "three";
import type { Peg } from "../../../core/controller/contracts/force.js";
import type { GripperSettings, GripperStatus } from "../../../core/controller/contracts/gripper.js";
import type { View } from "../../../core/controller/contracts/view.js";
import { rotate } from "../../../core/geometry/rotation.js";
import { fromPose } from "../../../core/geometry/transform.js";
import { norm, type Vector } from "../../../core/geometry/vector.js";
import { block, drum, group, solid, turned, Y, Z } from "./objects.js";
import { PAINT } from "./paints.js";

/** For a gripper that does not say how far it opens. */
const USUAL_STROKE = 70;
/** A tip nearer to the flange than this leaves no room for a body. */
const SHORTEST_BODY = 30;
const FINGER = { thickness: 8, width: 20, beyondTip: 12 };

function jaws(length: number, stroke: number, opening: number): Object3D[] {
  const palm = length < SHORTEST_BODY ? 4 : Math.max(0.55 * length, length - 60);
  const rail = Math.min(18, palm);
  const finger = Math.max(length + FINGER.beyondTip, SHORTEST_BODY) - palm;
  const fingers = [-1, 1].map((side) =>
    block(
      [FINGER.thickness, FINGER.width, finger],
      [(side * (opening + FINGER.thickness)) / 2, 0, palm + finger / 2],
      PAINT.metal,
    ),
  );
  return [
    solid(turned(drum(30, 0, palm - rail / 2, Math.min(4, palm / 8))), PAINT.tool),
    block([stroke + 3 * FINGER.thickness, 38, rail], [0, 0, palm - rail / 2], PAINT.tool),
    ...fingers,
  ];
}

function suctionCup(length: number, isOn: boolean): Object3D[] {
  const tip = Math.max(length, 3);
  const cup = Math.min(16, tip);
  const lip = turned([
    [0, tip - cup],
    [9, tip - cup],
    [12, tip - cup / 2],
    [21, tip],
    [0, tip],
  ]);
  return [
    solid(turned(drum(28, 0, Math.min(22, tip / 2))), PAINT.tool),
    solid(turned(drum(7, 0, tip - cup / 2)), PAINT.metal),
    solid(lip, isOn ? PAINT.ring : PAINT.seam),
  ];
}

/** The make of a gripper is not known, so it is a plain one that reaches from the flange to its tip. */
function drawGripper({ state, width }: GripperStatus, settings: GripperSettings | undefined, view: View): Group {
  const tool = fromPose(view.tool);
  const tip: Vector = settings?.tip ?? tool.position;
  const isShut = state === "holding" || state === "closed";
  const stroke = settings?.kind === "dh" ? settings.stroke : USUAL_STROKE;
  const held = view.parts.find(({ isHeld }) => isHeld);
  const heldWidth = held?.size.reduce((sum, side, i) => sum + side * Math.abs(fromPose(held.pose).rotation[i][0]), 0);
  const opening = width === undefined ? (isShut ? (heldWidth ?? 0) : stroke) : (stroke * width) / 100;
  const length = norm(tip);
  const drawn = group(...(settings?.kind === "suction" ? suctionCup(length, isShut) : jaws(length, stroke, opening)));
  // The simulation measures a part along the tool's X axis.
  const [x, y] = rotate(tool.rotation, [1, 0, 0]);
  drawn.rotateZ(Math.atan2(y, x));
  if (length > 0)
    drawn.applyQuaternion(new Quaternion().setFromUnitVectors(new Vector3(...Z), new Vector3(...tip).normalize()));
  return drawn;
}

function drawPeg({ radius, length, key }: Peg): Group {
  const keyLength = key ? Math.max(length - key.setBack, 0) : 0;
  return group(
    solid(turned(drum(radius, 0, length, radius / 20)), PAINT.tool),
    key && block([key.reach, key.width, keyLength], [key.reach / 2, 0, keyLength / 2], PAINT.tool),
  );
}

function drawCapsule({ from, to, radius }: View["arm"]["toolBody"][number]): Mesh {
  const [a, b] = [from, to].map((end) => new Vector3(...end));
  const mesh = new Mesh(new CapsuleGeometry(radius, a.distanceTo(b), 6, 20), PAINT.toolBody);
  mesh.position.lerpVectors(a, b, 0.5);
  if (!a.equals(b)) mesh.quaternion.setFromUnitVectors(new Vector3(...Y), b.sub(a).normalize());
  return mesh;
}

export function drawTooling(view: View, grippers: readonly GripperStatus[]): Group {
  const settingsOf = ({ name }: GripperStatus) => view.grippers.find((settings) => settings.name === name);
  return group(
    ...grippers.map((gripper) => drawGripper(gripper, settingsOf(gripper), view)),
    view.scene.tool && drawPeg(view.scene.tool),
    ...view.arm.toolBody.map(drawCapsule),
  );
}
