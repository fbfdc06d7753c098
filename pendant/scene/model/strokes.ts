/** Lines of a constant width on the screen. */
import type { Group, InterleavedBufferAttribute } from "three";
import { Line2 } from "three/addons/lines/Line2.js";
import { LineGeometry } from "three/addons/lines/LineGeometry.js";
import type { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { distance, type Vector } from "../../../core/geometry/vector.js";
import { group } from "./objects.js";

export function drawLines(lines: readonly (readonly (readonly number[])[])[], paint: LineMaterial): Group {
  const drawn = lines
    .filter((points) => points.length > 1)
    .map((points) => new Line2(new LineGeometry().setPositions(points.flat()), paint).computeLineDistances());
  return group(...drawn);
}

/** Half a minute of motion, at the rate of the status. */
const TRAIL_SEGMENTS = 600;
const SHORTEST_SEGMENT = 0.5;

/** Where the tool has been. Its segments are a ring, so it never grows. */
export class Trail extends Line2 {
  private added = 0;
  private last?: Vector;

  constructor(paint: LineMaterial) {
    super(new LineGeometry().setPositions(new Float32Array(3 * (TRAIL_SEGMENTS + 1))), paint);
    this.frustumCulled = false;
    this.erase();
  }

  extend(point: Vector): void {
    if (this.last && distance(this.last, point) < SHORTEST_SEGMENT) return;
    if (this.last) {
      this.setSegment(this.added++ % TRAIL_SEGMENTS, this.last, point);
      this.geometry.instanceCount = Math.min(this.added, TRAIL_SEGMENTS);
    }
    this.last = point;
  }

  /** The next point is not joined to the last, since the way between them is not known. */
  lift(): void {
    this.last = undefined;
  }

  erase(): void {
    this.added = 0;
    // A speck inside the arm's foot keeps the line's shader ready, which would otherwise be made during the first jog.
    this.setSegment(0, [0, 0, 20], [0, 0, 21]);
    this.geometry.instanceCount = 1;
    this.lift();
  }

  private setSegment(index: number, from: Vector, to: Vector): void {
    const { data } = this.geometry.getAttribute("instanceStart") as InterleavedBufferAttribute;
    data.set([...from, ...to], 6 * index);
    data.needsUpdate = true;
  }
}
