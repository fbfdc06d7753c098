/** The floor, and what the arm is bolted to. */
import { BufferGeometry, Float32BufferAttribute, type Group, LineSegments, MathUtils, Mesh, RingGeometry } from "three";
import { block, drum, group, solid, turned } from "./objects.js";
import { PAINT } from "./paints.js";

const SQUARE = 100;
/** Every so many lines is a stronger one. */
const MAJOR = 5;

/** Fades out towards `radius`, so that the floor has no edge. */
function faded(shape: BufferGeometry, radius: number, strength: (vertex: number) => number): BufferGeometry {
  const places = shape.getAttribute("position");
  const colours = Array.from({ length: places.count }, (_, i) => {
    const out = Math.hypot(places.getX(i), places.getY(i)) / radius;
    return [1, 1, 1, strength(i) * (1 - MathUtils.smoothstep(out, 0.35, 1))];
  });
  return shape.setAttribute("color", new Float32BufferAttribute(colours.flat(), 4));
}

function gridLines(radius: number): BufferGeometry {
  const count = Math.ceil(radius / SQUARE);
  const ends: number[] = [];
  const strengths: number[] = [];
  for (let line = -count; line <= count; line++) {
    for (let step = -count; step < count; step++) {
      if (Math.hypot(line, step) > count + 1) continue;
      const [across, from, to] = [line * SQUARE, step * SQUARE, (step + 1) * SQUARE];
      ends.push(across, from, 0, across, to, 0, from, across, 0, to, across, 0);
      strengths.push(line % MAJOR === 0 ? 0.7 : 0.28);
    }
  }
  const shape = new BufferGeometry().setAttribute("position", new Float32BufferAttribute(ends, 3));
  return faded(shape, radius, (vertex) => strengths[Math.floor(vertex / 4)]);
}

/** It hides nothing that lies below it. */
export function drawFloor(reach: number): Group {
  const radius = 1.7 * reach;
  const disc = faded(new RingGeometry(0, radius, 48, 12), radius, () => 0.85);
  const layers = [
    new Mesh(disc, PAINT.floor),
    new LineSegments(gridLines(radius), PAINT.grid),
    new Mesh(disc, PAINT.shadow),
  ];
  for (const [i, layer] of layers.entries()) Object.assign(layer, { renderOrder: i - 3, receiveShadow: true });
  return group(...layers);
}

/** In the base frame, below the arm's foot. Without a `height` to stand on, it is a plate on a wall or ceiling. */
export function drawStand(footRadius: number, height?: number): Group {
  if (height === undefined) return group(block([2.7 * footRadius, 2.7 * footRadius, 24], [0, 0, -12], PAINT.stand));
  const plate = Math.min(14, height / 2);
  const parts = [
    drum(1.25 * footRadius, -plate, 0),
    drum(0.9 * footRadius, -height, 0),
    drum(1.7 * footRadius, -height, plate - height),
  ];
  return group(...parts.map((profile) => solid(turned(profile), PAINT.stand)));
}
