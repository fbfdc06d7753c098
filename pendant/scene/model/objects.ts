/** What all parts of the picture are put together with. Lengths are in mm. */
import {
  BoxGeometry,
  BufferGeometry,
  EdgesGeometry,
  Float32BufferAttribute,
  Group,
  InstancedMesh,
  LatheGeometry,
  LineSegments,
  type Material,
  Matrix4,
  Mesh,
  type Object3D,
  Quaternion,
  Vector2,
  Vector3,
} from "three";
import type { ViewBox } from "../../../core/controller/contracts/view.js";
import { fromPose, type Pose, type Transform } from "../../../core/geometry/transform.js";
import type { Vector } from "../../../core/geometry/vector.js";

export const [X, Y, Z]: Vector[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export function matrixOf({ rotation: [x, y, z], position }: Transform, into = new Matrix4()): Matrix4 {
  return into.fromArray([...x, 0, ...y, 0, ...z, 0, ...position, 1]);
}

export function place<Thing extends Object3D>(thing: Thing, where: Transform | Pose): Thing {
  matrixOf("rotation" in where ? where : fromPose(where)).decompose(thing.position, thing.quaternion, thing.scale);
  return thing;
}

export function group(...things: (Object3D | undefined)[]): Group {
  const all = new Group();
  for (const thing of things) if (thing) all.add(thing);
  return all;
}

export function solid(geometry: BufferGeometry, paint: Material): Mesh {
  return Object.assign(new Mesh(geometry, paint), { castShadow: !paint.transparent, receiveShadow: true });
}

export function block([x, y, z]: readonly number[], centre: readonly number[], paint: Material): Mesh {
  return solid(new BoxGeometry(x, y, z).translate(centre[0], centre[1], centre[2]), paint);
}

/** Pairs of a radius and a place along the axis, running the way of the axis. */
export type Profile = readonly (readonly [number, number])[];

export function turned(profile: Profile, axis: Vector = Z, origin: Vector = [0, 0, 0], sides = 36): BufferGeometry {
  const points = profile.map(([radius, along]) => new Vector2(radius, along));
  const turn = new Quaternion().setFromUnitVectors(new Vector3(...Y), new Vector3(...axis));
  return new LatheGeometry(points, sides).applyQuaternion(turn).translate(...origin);
}

/** A closed cylinder with chamfered edges. */
export function drum(
  radius: number,
  from: number,
  to: number,
  chamfer = Math.min(1.5, radius / 4, (to - from) / 4),
): Profile {
  return [
    [0, from],
    [radius - chamfer, from],
    [radius, from + chamfer],
    [radius, to - chamfer],
    [radius - chamfer, to],
    [0, to],
  ];
}

const boxMatrix = ({ pose, size }: ViewBox): Matrix4 => matrixOf(fromPose(pose)).scale(new Vector3(...size));

/** However many they are, they take one draw call. */
export function boxes(all: readonly ViewBox[], paint: Material): InstancedMesh {
  const mesh = new InstancedMesh(new BoxGeometry(), paint, all.length);
  for (const [i, box] of all.entries()) mesh.setMatrixAt(i, boxMatrix(box));
  return Object.assign(mesh, { castShadow: true, receiveShadow: true });
}

const CUBE_EDGES = new EdgesGeometry(new BoxGeometry()).getAttribute("position");

export function boxEdges(all: readonly ViewBox[], paint: Material): LineSegments {
  const corner = new Vector3();
  const ends = all
    .map(boxMatrix)
    .flatMap((matrix) =>
      Array.from({ length: CUBE_EDGES.count }, (_, i) =>
        corner.fromBufferAttribute(CUBE_EDGES, i).applyMatrix4(matrix).toArray(),
      ).flat(),
    );
  return new LineSegments(new BufferGeometry().setAttribute("position", new Float32BufferAttribute(ends, 3)), paint);
}

/** A name that is shown at its place in the picture. */
export class Tag extends Group {
  readonly text: string;
  readonly kind: string;

  constructor(text: string, kind: string, [x, y, z]: readonly number[] = [0, 0, 0]) {
    super();
    this.text = text;
    this.kind = kind;
    this.position.set(x, y, z);
  }
}

export function free(thing: Object3D): void {
  thing.traverse((part) => {
    if ("geometry" in part) (part.geometry as BufferGeometry).dispose();
    if (part instanceof InstancedMesh) part.dispose();
  });
}

/** Holds one drawing, and frees it when that is replaced. */
export class Slot extends Group {
  private inputs?: readonly unknown[];

  /** Draws again only if an input has been replaced, and says whether it did. */
  update(inputs: readonly unknown[], draw: () => Object3D | undefined): boolean {
    if (this.inputs?.length === inputs.length && inputs.every((input, i) => input === this.inputs?.[i])) return false;
    this.inputs = inputs;
    for (const old of this.children) free(old);
    const thing = draw();
    this.clear();
    if (thing) this.add(thing);
    return true;
  }
}
