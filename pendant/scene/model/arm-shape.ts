/** The arm's castings, sized from the core's link lengths and collision capsules. Each is in its link's frame. */
import { BoxGeometry, type BufferGeometry } from "three";
import type { ArmModel } from "../../../core/arm/models.js";
import { linkCapsules } from "../../../core/arm/shapes.js";
import { scale, type Vector, ZERO } from "../../../core/geometry/vector.js";
import { drum, type Profile, turned, X, Y, Z } from "./objects.js";

export type Finish = "shell" | "cap" | "darkCap" | "ring" | "seam" | "metal" | "lamp";
export type Casting = readonly [Finish, BufferGeometry];

/** Half of the dark gap at each joint. */
const GAP = 1.5;
/** From a housing's side to the joint on its branch. */
const BRANCH = 9;

const steps = <Value>(count: number, at: (share: number) => Value): Value[] =>
  Array.from({ length: count + 1 }, (_, i) => at(i / count));
const eased = (from: number, to: number, share: number): number => from + (to - from) * share * share * (3 - 2 * share);

/** `roundness` 1 gives an ellipse, and less a flatter top. */
function dome(radius: number, from: number, height: number, roundness: number): Profile {
  const quarter = (share: number): [number, number] => [
    radius * Math.max(Math.cos((share * Math.PI) / 2), 0) ** roundness,
    from + height * Math.sin((share * Math.PI) / 2) ** 0.8,
  ];
  return [...steps(10, quarter).slice(0, -1), [0, from + height]];
}

interface Housing {
  readonly radius: number;
  /** It points from the joint to the cap. */
  readonly axis: Vector;
  readonly origin?: Vector;
  /** Along the axis. */
  readonly joint: number;
  readonly end: number;
}

/** A joint's motor housing: a drum, a blue ring, and a cap. */
function housing({ radius, axis, origin = ZERO, joint, end }: Housing, isNova: boolean): Casting[] {
  const [capHeight, ringHeight] = isNova ? [0.2 * radius, 0.05 * radius] : [0.26 * radius, 0.15 * radius];
  const ringFrom = end - capHeight - ringHeight;
  const turn = (profile: Profile): BufferGeometry => turned(profile, axis, origin);
  return [
    ["seam", turn(drum(radius - 2.5, joint - 2 * GAP, joint + 2 * GAP))],
    ["shell", turn(drum(radius, joint + GAP, ringFrom))],
    ["ring", turn(drum(radius - 0.3, ringFrom - 1, ringFrom + ringHeight + 0.5, 0.5))],
    [isNova ? "darkCap" : "cap", turn(dome(radius - 0.8, ringFrom + ringHeight, capHeight, isNova ? 0.8 : 0.45))],
  ];
}

/** Leaves a housing at right angles, and ends at a joint. */
function branch(inner: number, outer: number, axis: Vector, joint: number): Casting {
  const end = joint - GAP;
  const flank = steps(6, (share) => [eased(0.985 * inner, outer, share), share * (end - 1.5)] as const);
  return ["shell", turned([...flank, [outer - 1.5, end], [0, end]], axis)];
}

interface Boom {
  readonly length: number;
  readonly height: number;
  readonly radius: number;
  /** Of the housings at X = 0 and X = `length`. */
  readonly ends: readonly [number, number];
}

/** A CR has a metal tube between two necks. A Nova has one waisted shell. */
function boom({ length, height, radius, ends }: Boom, isNova: boolean): Casting[] {
  const turn = (profile: Profile): BufferGeometry => turned(profile, X, [0, 0, height]);
  const [near, far] = ends.map((end) => 0.975 * end);
  if (isNova) {
    const waist = (share: number): number =>
      share < 0.4 ? eased(near, radius, share / 0.4) : eased(radius, far, (share - 0.4) / 0.6);
    return [["shell", turn(steps(24, (share) => [waist(share), share * length]))]];
  }
  const collar = Math.min(radius + 3, near);
  const neck = (wide: number): Profile => [
    ...steps(8, (share) => [eased(wide, collar, share), share * 1.6 * wide] as const),
    [collar, 1.75 * wide],
    [collar - 2, 1.75 * wide + 2],
  ];
  return [
    ["shell", turn(neck(near))],
    ["shell", turned(neck(far), scale(X, -1), [length, 0, height])],
    ["seam", turn(drum(radius + 1, near, 1.75 * near + 5))],
    ["seam", turn(drum(radius + 1, length - 1.75 * far - 5, length - far))],
    ["metal", turn(drum(radius, near, length - far))],
  ];
}

function foot(wide: number, narrow: number, joint: number): Casting[] {
  const plate = 0.16 * wide;
  const top = joint - GAP;
  const flank = steps(
    10,
    (share) => [eased(0.95 * wide, narrow, Math.min(1.25 * share, 1)), plate + share * (top - 1.5 - plate)] as const,
  );
  return [
    ["metal", turned(drum(wide, 0, plate))],
    ["shell", turned([...flank, [narrow - 1.5, top], [0, top]])],
    ["seam", new BoxGeometry(0.5 * wide, 0.4 * wide, 0.3 * wide).translate(0, 0.85 * wide, plate + 0.2 * wide)],
  ];
}

/** Its face is at Z = 0, and the button lies on its X axis, so that J6 can be seen to turn. */
function flange(radius: number, length: number): Casting[] {
  const bolts = [45, 135, 225, 315].map((degrees): Casting => {
    const angle = (degrees * Math.PI) / 180;
    return ["seam", turned(drum(3, -2, 0.1), Z, [25 * Math.cos(angle), 25 * Math.sin(angle), 0], 12)];
  });
  return [
    ["lamp", turned(drum(radius - 0.5, GAP - length, 8 - length))],
    ["metal", turned(drum(radius, 7 - length, -6, 2.5))],
    ["metal", turned(drum(31.5, -7, 0, 1))],
    ["seam", turned(drum(5, 0, radius + 1.5), X, [0, 0, -17], 16)],
    ...bolts,
  ];
}

/** For the base and each link. */
export function armCastings(model: ArmModel): Casting[][] {
  const { d1, l2, l3, d4, d5, d6 } = model;
  const [base, column, shoulder, upperArm, elbow, crook, forearm, wrist1, wrist2, wrist3, nose] = linkCapsules(model);
  const isNova = model.name.startsWith("Nova");
  const [big, middle, small] = [shoulder.radius, elbow.radius, Math.min(wrist1.radius, wrist3.radius)];
  const [upperHeight, foreHeight] = [upperArm.a[2], forearm.a[2]];
  /** A capsule's round end stands for a flatter cap, which must clear whatever crosses the housing at `crossing`. */
  const capAt = (capsuleEnd: number, radius: number, crossing = 0): number =>
    Math.max(capsuleEnd + 0.6 * radius, crossing + (isNova ? 1.22 : 1.4) * radius);
  const motor = (radius: number, axis: Vector, joint: number, end: number, origin?: Vector): Casting[] =>
    housing({ radius, axis, joint, end, origin }, isNova);
  const back = scale(Z, -1);

  const j1 = Math.max(-column.a[1] + 0.35 * big, big + BRANCH);
  const j2 = big + BRANCH;
  const j3 = (upperHeight + foreHeight) / 2;
  const [j4, j5] = [d4, d5].map((length) => length - small - BRANCH);
  const noseLength = Math.min(-2 * nose.a[2], d6 - small - BRANCH);
  const elbowEnd = Math.min(middle, upperHeight - j3 - GAP);

  return [
    foot(base.radius, big, d1 - j1),
    [...motor(big, Y, -j1, capAt(column.b[1], big)), branch(big, big, Z, j2)],
    [
      ...motor(big, Z, j2, capAt(shoulder.a[2], big, upperHeight), [l2, 0, 0]),
      ...boom(
        { length: l2, height: upperHeight, radius: Math.min(upperArm.radius, 0.86 * middle), ends: [elbowEnd, big] },
        isNova,
      ),
      ...motor(middle, Z, j3, capAt(elbow.a[2], middle, upperHeight)),
    ],
    [
      ...motor(middle, back, -j3, capAt(-crook.b[2], middle, -foreHeight), [l3, 0, 0]),
      ...boom(
        { length: l3, height: foreHeight, radius: Math.min(forearm.radius, 0.87 * small), ends: [small, elbowEnd] },
        isNova,
      ),
      ...motor(small, back, -j4, capAt(-wrist1.b[2], small, -foreHeight)),
    ],
    [branch(small, small, scale(Y, -1), d4 - j4), ...motor(small, back, -j5, capAt(-wrist2.a[2], small))],
    [branch(small, small, Y, d5 - j5), ...motor(small, back, noseLength - d6, capAt(-wrist3.b[2], small))],
    flange(small, noseLength),
  ];
}
