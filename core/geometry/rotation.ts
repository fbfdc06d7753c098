import {
  add,
  addScaled,
  cross,
  DEGREES_PER_RADIAN,
  dot,
  norm,
  RADIANS_PER_DEGREE,
  scale,
  type Vector,
  ZERO,
} from "./vector.js";

/** A rotation matrix as its columns: the rotated X, Y and Z axes. */
export type Rotation = readonly [Vector, Vector, Vector];

export const NO_ROTATION: Rotation = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export function rotate([x, y, z]: Rotation, v: Vector): Vector {
  return [
    x[0] * v[0] + y[0] * v[1] + z[0] * v[2],
    x[1] * v[0] + y[1] * v[1] + z[1] * v[2],
    x[2] * v[0] + y[2] * v[1] + z[2] * v[2],
  ];
}

export function multiply(a: Rotation, b: Rotation): Rotation {
  return [rotate(a, b[0]), rotate(a, b[1]), rotate(a, b[2])];
}

export function transpose([x, y, z]: Rotation): Rotation {
  return [
    [x[0], y[0], z[0]],
    [x[1], y[1], z[1]],
    [x[2], y[2], z[2]],
  ];
}

/** Rz·Ry·Rx, in degrees. */
export function fromEuler(rx: number, ry: number, rz: number): Rotation {
  const [sx, sy, sz] = [rx, ry, rz].map((angle) => Math.sin(angle * RADIANS_PER_DEGREE));
  const [cx, cy, cz] = [rx, ry, rz].map((angle) => Math.cos(angle * RADIANS_PER_DEGREE));
  return [
    [cz * cy, sz * cy, -sy],
    [cz * sy * sx - sz * cx, sz * sy * sx + cz * cx, cy * sx],
    [cz * sy * cx + sz * sx, sz * sy * cx - cz * sx, cy * cx],
  ];
}

/** At Ry = ±90 only the sum or difference of Rx and Rz is determined; Rz is then 0. */
export function toEuler([x, y, z]: Rotation): Vector {
  const cy = Math.hypot(x[0], x[1]);
  const rz = cy < 1e-12 ? 0 : Math.atan2(x[1], x[0]);
  // Rx is read after undoing Rz, so that any error in Rz near Ry = ±90 cancels.
  const sz = Math.sin(rz);
  const cz = Math.cos(rz);
  const rx = Math.atan2(sz * z[0] - cz * z[1], cz * y[1] - sz * y[0]);
  return scale([rx, Math.atan2(-x[2], cy), rz], DEGREES_PER_RADIAN);
}

/** The rotation about `turn` by its length in radians (Rodrigues' formula). */
export function fromTurn(turn: Vector): Rotation {
  const angle = norm(turn);
  if (angle === 0) return NO_ROTATION;
  const axis = scale(turn, 1 / angle);
  const sin = Math.sin(angle);
  const cos = Math.cos(angle);
  const turned = (v: Vector): Vector =>
    addScaled(addScaled(scale(v, cos), cross(axis, v), sin), axis, dot(axis, v) * (1 - cos));
  return [turned(NO_ROTATION[0]), turned(NO_ROTATION[1]), turned(NO_ROTATION[2])];
}

/** The shortest turn that takes `from` to `to`, in the frame that both are given in. Its length is in radians. */
export function turnBetween(from: Rotation, to: Rotation): Vector {
  const r = multiply(to, transpose(from));
  const sinAxis = scale([r[1][2] - r[2][1], r[2][0] - r[0][2], r[0][1] - r[1][0]], 0.5);
  const sin = norm(sinAxis);
  const cos = (r[0][0] + r[1][1] + r[2][2] - 1) / 2;
  const angle = Math.atan2(sin, cos);
  if (cos > 0) return sin === 0 ? ZERO : scale(sinAxis, angle / sin);

  // Towards a half turn the sine vanishes; the symmetric part, (1 - cos)·axis·axisᵀ, still holds the axis.
  const largest = [1, 2].reduce((best, i) => (r[i][i] > r[best][best] ? i : best), 0);
  const axis = addScaled(add(r[largest], transpose(r)[largest]), NO_ROTATION[largest], -2 * cos);
  // An exact half turn takes its direction from the axis alone, never from rounding noise.
  const direction = dot(axis, sinAxis) < -1e-12 ? -1 : 1;
  return scale(axis, (direction * angle) / norm(axis));
}

export function degreesBetween(a: Rotation, b: Rotation): number {
  return norm(turnBetween(a, b)) * DEGREES_PER_RADIAN;
}
