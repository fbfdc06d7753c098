/** Soft limits, self-collision and zones in one form: gaps that must stay open. */
import type { ArmModel } from "../../arm/models.js";
import { type Capsule, linkCapsules } from "../../arm/shapes.js";
import { type ErrorCode, shown } from "../../errors.js";
import { type PlacedSolid, placeSolid, pointToSolid, segmentToSegment, segmentToSolid } from "../../geometry/solids.js";
import { add, distance, scale, type Vector } from "../../geometry/vector.js";
import type { Safety, Zone } from "../contracts/zones.js";
import { leversInCell, onFlange, type Part, partOf, type Stance } from "./parts.js";

/** mm. Checked points keep this gap, which is what lets a finite number of them vouch for all between. */
export const CLEARANCE = 0.5;
export const ROUNDING = 1e-6;
/** mm. A part this near to a slow zone counts as in it. */
export const SLOW_FRINGE = 10;

/** A soft limit's gap is scaled so that the clearance is a negligible angle. */
const GAP_PER_DEGREE = 1000;
const ALLOWANCE = { zone: 1, self: 5, softLimit: 0.2 * GAP_PER_DEGREE };
/** mm beyond which a cheap underestimate of a gap will do. */
const FAR = 50;
/** mm per degree. A smaller lever comes of calibration, in a part that only spins on the spot. */
const LEAST_LEVER = 0.1;

export interface Boundary {
  readonly code: ErrorCode;
  /** The most that the gap changes per degree of each joint. */
  readonly levers: readonly number[];
  /** How far a measured arm may stray over it. */
  readonly allowance: number;
  /** Completes "The move would take …". */
  readonly breach: string;
  /** Negative beyond the boundary. Never an overestimate. */
  gapAt(stance: Stance): number;
}

export interface SlowZone {
  /** mm/s */
  readonly speed: number;
  readonly part: Part;
  readonly levers: readonly number[];
  gapAt(stance: Stance): number;
}

export interface Rules {
  readonly model: ArmModel;
  readonly boundaries: readonly Boundary[];
  /** One for each zone and each part that it guards. */
  readonly slowZones: readonly SlowZone[];
  readonly toolPoint: Part;
}

const canMove = (levers: readonly number[]): boolean => levers.some((lever) => lever > LEAST_LEVER);

function softLimits({ softLimits: ranges }: Safety): Boundary[] {
  return Object.entries(ranges).flatMap(([key, range]) => {
    const joint = Number(key[1]) - 1;
    return (range ?? []).map((limit, isUpper) => ({
      code: "SOFT_LIMIT",
      levers: [0, 0, 0, 0, 0, 0].with(joint, GAP_PER_DEGREE),
      allowance: ALLOWANCE.softLimit,
      breach: `J${joint + 1} ${isUpper ? "above" : "below"} its soft limit of ${shown(limit)}°`,
      gapAt: ({ joints }) => (isUpper ? 1 : -1) * (limit - joints[joint]) * GAP_PER_DEGREE + CLEARANCE,
    }));
  });
}

/** Neighbouring links overlap by design, and the joint's range keeps them apart. */
function selfCollisions(parts: readonly Part[]): Boundary[] {
  const pair = (inner: Part, outer: Part): Boundary => ({
    code: "SELF_COLLISION",
    // Turning either part about a joint between them changes the gap alike, so the shorter lever bounds it.
    levers: outer.levers.map((lever, joint) =>
      joint >= inner.frame && joint < outer.frame ? Math.min(lever, inner.levers[joint]) : 0,
    ),
    allowance: ALLOWANCE.self,
    breach: `the ${outer.name} into the arm's own ${inner.name}`,
    gapAt(stance) {
      const one = stance.place(inner);
      const other = stance.place(outer);
      return segmentToSegment(one.a, one.b, other.a, other.b) - inner.radius - outer.radius;
    },
  });
  return parts
    .flatMap((inner) => parts.filter(({ frame }) => frame >= inner.frame + 2).map((outer) => pair(inner, outer)))
    .filter(({ levers }) => canMove(levers));
}

function distanceOutside(solid: PlacedSolid, { a, b }: Capsule, thickness: number): number {
  const atLeast = pointToSolid(solid, scale(add(a, b), 0.5)).distance - distance(a, b) / 2 - thickness;
  return atLeast > FAR ? atLeast : segmentToSolid(solid, a, b).distance - thickness;
}

/** In a convex solid, no point of a segment is nearer to the surface than both its ends. */
function distanceInside(solid: PlacedSolid, { a, b }: Capsule, thickness: number): number {
  return -Math.max(pointToSolid(solid, a).distance, pointToSolid(solid, b).distance) - thickness;
}

function zoneGap(zone: Zone, part: Part): Pick<Boundary, "levers" | "gapAt"> {
  const solid = placeSolid(zone);
  const thickness = part.radius + part.protrusion + zone.margin;
  const measure = zone.kind === "keepIn" ? distanceInside : distanceOutside;
  return { levers: leversInCell(part), gapAt: (stance) => measure(solid, stance.place(part), thickness) };
}

/** Returns the rules for a tool whose point is at some place on the flange. */
export function compileRules(model: ArmModel, safety: Safety): (toolPosition: Vector) => Rules {
  const links = linkCapsules(model).map((capsule) => partOf(model, capsule));
  const body = safety.toolBody.map(({ from, to, radius }) => onFlange(model, "tool", from, to, radius));
  const ofTheArm = [...softLimits(safety), ...(safety.selfCollision ? selfCollisions([...links, ...body]) : [])];
  // The base and the shoulder go nowhere, so a floor may pass through them.
  const movingLinks = links.filter((link) => canMove(leversInCell(link)));

  return (toolPosition) => {
    const toolPoint = onFlange(model, "tool point", toolPosition, toolPosition, 0);
    const boundaries = [...ofTheArm];
    const slowZones: SlowZone[] = [];
    for (const zone of safety.zones.filter(({ enabled }) => enabled)) {
      const where = zone.kind === "keepIn" ? "out of the keep-in" : "into the keep-out";
      for (const part of [toolPoint, ...body, ...(zone.guards === "arm" ? movingLinks : [])]) {
        const gap = zoneGap(zone, part);
        const breach = `the ${part.name} ${where} zone "${zone.name}"`;
        if (zone.speed !== undefined) slowZones.push({ ...gap, part, speed: zone.speed });
        else boundaries.push({ ...gap, code: "ZONE_VIOLATION", allowance: ALLOWANCE.zone, breach });
      }
    }
    return { model, boundaries, slowZones, toolPoint };
  };
}
