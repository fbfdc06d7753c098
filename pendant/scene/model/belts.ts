/** Conveyors, each in its own frame: X runs with the belt, and its surface is at Z = 0. */
import type { Group } from "three";
import type { ConveyorSettings } from "../../../core/controller/contracts/conveyor.js";
import type { View, ViewBox } from "../../../core/controller/contracts/view.js";
import { block, boxEdges, boxes, drum, group, place, solid, Tag, turned, Y } from "./objects.js";
import { PAINT } from "./paints.js";

const THICKNESS = 50;
const RAIL = 14;
const STRIPE_PITCH = 150;
const MOST_STRIPES = 100;
const MARK = 56;

const box = (x: number, y: number, z: number, size: ViewBox["size"], angle = 0): ViewBox => ({
  pose: [x, y, z, 0, 0, angle],
  size,
});

function drawBelt({ name, frame, length, width, window: [from, to], sensor }: ConveyorSettings): Group {
  const middle = -THICKNESS / 2;
  const aside = [-1, 1].map((side) => (side * (width + RAIL)) / 2);
  const rails = aside.map((y) =>
    block([length + THICKNESS, RAIL, THICKNESS + 8], [length / 2, y, middle], PAINT.solid),
  );
  const rollers = [0, length].map((x) =>
    solid(turned(drum(THICKNESS / 2, -width / 2, width / 2), Y, [x, 0, middle]), PAINT.belt),
  );
  const window = [box((from + to) / 2, 0, 1, [to - from, width, 1])];
  const barrier = sensor
    ? [
        ...aside.map((y) => block([18, RAIL, 36], [sensor.x, y, 18], PAINT.tool)),
        block([2, width, 2], [sensor.x, 0, 22], PAINT.axes[0]),
      ]
    : [];
  const surface = block([length, width, THICKNESS], [length / 2, 0, middle], PAINT.belt);
  const tint = Object.assign(boxes(window, PAINT.window), { castShadow: false });
  return place(
    group(surface, ...rails, ...rollers, ...barrier, tint, new Tag(name, "pallet", [from, width / 2, 0])),
    frame,
  );
}

export function drawBelts(conveyors: View["conveyors"]): Group {
  return group(...conveyors.map(drawBelt));
}

/** Stripes that run with each belt, and a mark where each queued part is believed to be. */
export function drawBeltMotion(conveyors: View["conveyors"], belts: View["belts"]): Group {
  const drawn = conveyors.map(({ name, frame, length, width }) => {
    const belt = belts.find((each) => each.name === name);
    if (!belt) return undefined;
    const pitch = Math.max(STRIPE_PITCH, length / MOST_STRIPES);
    const first = ((belt.position % pitch) + pitch) % pitch;
    const stripes = Array.from({ length: Math.ceil((length - first) / pitch) }, (_, i) =>
      box(first + i * pitch, 0, 0, [6, width, 1]),
    );
    const marks = belt.parts.map(([x, y, angle]) => box(x, y, 2, [MARK, MARK, 1], angle));
    return place(group(boxes(stripes, PAINT.stand), boxEdges(marks, PAINT.zoneEdge.keepIn)), frame);
  });
  return group(...drawn);
}
