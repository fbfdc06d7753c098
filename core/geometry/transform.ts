import { fromEuler, multiply, NO_ROTATION, type Rotation, rotate, toEuler, transpose } from "./rotation.js";
import { add, scale, type Vector, ZERO } from "./vector.js";

/** x, y, z in mm and rx, ry, rz in degrees, with orientation Rz·Ry·Rx. */
export type Pose = readonly number[];

export interface Transform {
  readonly rotation: Rotation;
  readonly position: Vector;
}

export const IDENTITY: Transform = { rotation: NO_ROTATION, position: ZERO };

export function fromPose([x, y, z, rx, ry, rz]: Pose): Transform {
  return { rotation: fromEuler(rx, ry, rz), position: [x, y, z] };
}

export function toPose({ position, rotation }: Transform): number[] {
  return [...position, ...toEuler(rotation)];
}

export function compose(a: Transform, b: Transform): Transform {
  return { rotation: multiply(a.rotation, b.rotation), position: add(a.position, rotate(a.rotation, b.position)) };
}

export function invert({ rotation, position }: Transform): Transform {
  const back = transpose(rotation);
  return { rotation: back, position: scale(rotate(back, position), -1) };
}

/** Shifts along the axes of the frame that `transform` is given in, and turns about them without moving the origin. */
export function shift(transform: Transform, offset: Transform): Transform {
  return {
    rotation: multiply(offset.rotation, transform.rotation),
    position: add(transform.position, offset.position),
  };
}
