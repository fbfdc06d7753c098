/** The exact geometry that the tool follows, in the base frame. */
import type { Twist } from "../arm/jacobian.js";
import { RobotError, shownList } from "../errors.js";
import { fromTurn, multiply, rotate, transpose } from "../geometry/rotation.js";
import type { Transform } from "../geometry/transform.js";
import {
  add,
  addScaled,
  cross,
  DEGREES_PER_RADIAN,
  distance,
  dot,
  norm,
  scale,
  subtract,
  type Vector,
  ZERO,
} from "../geometry/vector.js";

/** Path length counts a degree of turning as this many mm, so that a move that only turns has a length too. */
export const MM_PER_DEGREE = 3;

/** Three points closer than this to one line define no arc. */
const MIN_ARC_HEIGHT_MM = 0.01;

export interface CurvePoint extends Transform {
  /** First and second derivatives by path length. */
  readonly slope: Twist;
  readonly bend: Twist;
}

export interface ToolCurve {
  readonly length: number;
  at(along: number): CurvePoint;
}

/** A line or an arc, along which the tool turns evenly about one axis. */
export interface SimpleCurve extends ToolCurve {
  /** Of the tool's origin, in mm. */
  readonly travel: number;
  /** How far from either end a blend may reach. */
  readonly blendRoom: number;
}

/** How far each neighbour has got at a point of a blend, with the first two derivatives. */
export interface BlendWeights {
  /** At most 0: measured from the end of the move before. */
  readonly before: number;
  readonly after: number;
  /** The rate of `after`; that of `before` is one less this. */
  readonly share: number;
  readonly shareRate: number;
}

const pathLength = (travel: number, turn: Vector): number =>
  Math.hypot(travel, norm(turn) * DEGREES_PER_RADIAN * MM_PER_DEGREE);
const linearPart = (twist: Twist): Vector => [twist[0], twist[1], twist[2]];
const angularPart = (twist: Twist): Vector => [twist[3], twist[4], twist[5]];

export function line(start: Transform, shift: Vector, turn: Vector): SimpleCurve {
  const travel = norm(shift);
  const length = pathLength(travel, turn);
  const slope = scale(shift, 1 / length).concat(scale(turn, 1 / length));
  const bend = ZERO.concat(ZERO);
  return {
    length,
    travel,
    blendRoom: length / 2,
    at: (along) => ({
      position: addScaled(start.position, shift, along / length),
      rotation: multiply(fromTurn(scale(turn, along / length)), start.rotation),
      slope,
      bend,
    }),
  };
}

/** From `start` through `via` to `end`; a full circle carries on back to `start`. */
export function arc(
  start: Transform,
  via: Vector,
  end: Vector,
  shape: { turn: Vector; fullCircle: boolean },
): SimpleCurve {
  const toVia = subtract(via, start.position);
  const toEnd = subtract(end, start.position);
  const normal = cross(toVia, toEnd);
  const longestSide = Math.max(norm(toVia), norm(toEnd), distance(via, end));
  if (!(norm(normal) > MIN_ARC_HEIGHT_MM * longestSide)) {
    const points = [start.position, via, end].map(shownList).join(", ");
    throw new RobotError(
      "COLLINEAR_POINTS",
      `The arc's start, via and end points ${points} lie on one line or coincide. Move the via point at least ${MIN_ARC_HEIGHT_MM} mm off that line, or use a straight move.`,
    );
  }

  // The circumcentre of the triangle.
  const weighted = addScaled(scale(toEnd, dot(toVia, toVia)), toVia, -dot(toEnd, toEnd));
  const toCentre = scale(cross(weighted, normal), 1 / (2 * dot(normal, normal)));
  const radius = norm(toCentre);
  const inward = scale(toCentre, 1 / radius);
  const onward = scale(cross(inward, normal), 1 / norm(normal));
  // A chord leaves the tangent at half the angle that it spans.
  const sweep = shape.fullCircle ? 2 * Math.PI : 2 * Math.atan2(dot(toEnd, inward), dot(toEnd, onward));

  const travel = radius * sweep;
  const length = pathLength(travel, shape.turn);
  const rate = sweep / length;
  const inPlane = (ahead: number, aside: number): Vector =>
    addScaled(scale(onward, radius * ahead), inward, radius * aside);
  return {
    length,
    travel,
    // Further round, a blend would no longer resemble the arc.
    blendRoom: Math.min(length / 2, 1 / rate),
    at(along) {
      const sin = Math.sin(along * rate);
      const cos = Math.cos(along * rate);
      return {
        position: add(start.position, inPlane(sin, 2 * Math.sin((along * rate) / 2) ** 2)),
        rotation: multiply(fromTurn(scale(shape.turn, along / length)), start.rotation),
        slope: inPlane(cos * rate, sin * rate).concat(scale(shape.turn, 1 / length)),
        bend: inPlane(-sin * rate ** 2, cos * rate ** 2).concat(ZERO),
      };
    },
  };
}

/**
 * A blend runs the last `reach` of one move and the first `reach` of the next at once, fading from one to the other
 * by a smoothstep. So it joins both without a step in curvature, and is exactly as long as what it replaces.
 */
export function blendWeights(along: number, reach: number): BlendWeights {
  const u = along / (2 * reach);
  const after = reach * u ** 3 * (2 - u);
  return { before: along - after - reach, after, share: u * u * (3 - 2 * u), shareRate: (3 * u * (1 - u)) / reach };
}

export function blendedCurve(first: SimpleCurve, second: SimpleCurve, reach: number): ToolCurve {
  const corner = second.at(0);
  const undoCorner = transpose(corner.rotation);
  return {
    length: 2 * reach,
    at(along) {
      const { before, after, share, shareRate } = blendWeights(along, reach);
      const a = first.at(first.length + before);
      const b = second.at(after);
      const mix = (fromA: Vector, fromB: Vector, power: number): Vector =>
        addScaled(scale(fromA, (1 - share) ** power), fromB, share ** power);

      const [slopeA, slopeB] = [linearPart(a.slope), linearPart(b.slope)];
      const linearBend = addScaled(mix(linearPart(a.bend), linearPart(b.bend), 2), subtract(slopeB, slopeA), shareRate);

      // The turn that the first move has yet to make carries the second's axis with it.
      const pending = multiply(a.rotation, undoCorner);
      const [spinA, spinB] = [angularPart(a.slope), rotate(pending, angularPart(b.slope))];
      const angularBend = addScaled(scale(subtract(spinB, spinA), shareRate), cross(spinA, spinB), share * (1 - share));

      return {
        position: subtract(add(a.position, b.position), corner.position),
        rotation: multiply(pending, b.rotation),
        slope: mix(slopeA, slopeB, 1).concat(mix(spinA, spinB, 1)),
        bend: linearBend.concat(angularBend),
      };
    },
  };
}
