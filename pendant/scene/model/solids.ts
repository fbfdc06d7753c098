/** Zones, and what the simulated arm can touch. */
import {
  BoxGeometry,
  type BufferGeometry,
  CylinderGeometry,
  EdgesGeometry,
  ExtrudeGeometry,
  type Group,
  LineSegments,
  type Material,
  Mesh,
  Path,
  PlaneGeometry,
  Shape,
  SphereGeometry,
  Vector2,
} from "three";
import type { PlateData } from "../../../core/controller/contracts/force.js";
import type { View } from "../../../core/controller/contracts/view.js";
import type { Solid } from "../../../core/geometry/solids.js";
import { block, group, place, solid, Tag } from "./objects.js";
import { PAINT } from "./paints.js";

/** A plane has no end, and is drawn as far as the arm reaches. */
function shapeOf(body: Solid, reach: number): BufferGeometry {
  switch (body.shape) {
    case "plane":
      return new PlaneGeometry(2 * reach, 2 * reach);
    case "box":
      return new BoxGeometry(...body.size);
    case "cylinder":
      return new CylinderGeometry(body.radius, body.radius, body.height, 48).rotateX(Math.PI / 2);
    case "sphere":
      return new SphereGeometry(body.radius, 32, 20);
  }
}

const SHARP_DEGREES = 30;
const outline = (shape: BufferGeometry, paint: Material) =>
  new LineSegments(new EdgesGeometry(shape, SHARP_DEGREES), paint);

/** A sphere has no edges, so it gets three great circles. */
function zoneOutline(body: Solid, shape: BufferGeometry, paint: Material): Group {
  if (body.shape !== "sphere") return group(outline(shape, paint));
  const circle = () => new CylinderGeometry(body.radius, body.radius, 0.01, 64, 1, true);
  return group(
    ...[circle(), circle().rotateX(Math.PI / 2), circle().rotateZ(Math.PI / 2)].map((each) => outline(each, paint)),
  );
}

export function drawZones(zones: View["zones"], reach: number): Group {
  const drawn = zones.map((zone) => {
    const shape = shapeOf(zone, reach);
    shape.computeBoundingBox();
    const tag = new Tag(zone.name, zone.enabled ? zone.kind : "off", [0, 0, shape.boundingBox?.max.z ?? 0]);
    const edges = zoneOutline(zone, shape, zone.enabled ? PAINT.zoneEdge[zone.kind] : PAINT.faintEdge);
    return place(group(zone.enabled ? new Mesh(shape, PAINT.zone[zone.kind]) : undefined, edges, tag), zone.pose);
  });
  return group(...drawn);
}

function drawPlate({ pose, size: [x, y, z], hole: { radius, depth, key } }: PlateData): Group {
  const corners = [-1, 1].flatMap((side) =>
    [side, -side].map((across) => new Vector2((side * x) / 2, (across * y) / 2)),
  );
  const face = new Shape(corners);
  const hasSlot = key && key.reach > radius;
  const slotAngle = hasSlot ? Math.asin(Math.min(key.width / 2 / radius, 1)) : 0;
  const opening = new Path().absarc(0, 0, radius, slotAngle, 2 * Math.PI - slotAngle);
  if (hasSlot) opening.lineTo(key.reach, -key.width / 2).lineTo(key.reach, key.width / 2);
  face.holes.push(opening);
  const shape = new ExtrudeGeometry(face, { depth: z, bevelEnabled: false }).translate(0, 0, -z);
  const bottom = depth < z ? block([0.99 * x, 0.99 * y, z - depth], [0, 0, -(z + depth) / 2], PAINT.seam) : undefined;
  return place(group(solid(shape, PAINT.solid), outline(shape, PAINT.edge), bottom), pose);
}

export function drawScene({ solids, plates }: View["scene"], reach: number): Group {
  const drawn = solids.map((body) => {
    const shape = shapeOf(body, reach);
    const isPlane = body.shape === "plane";
    const mesh = solid(shape, isPlane ? PAINT.surface : PAINT.solid);
    return place(group(mesh, outline(shape, isPlane ? PAINT.faintEdge : PAINT.edge)), body.pose);
  });
  return group(...drawn, ...plates.map(drawPlate));
}
