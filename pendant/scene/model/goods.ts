/** Parts and pallets. */
import type { Group } from "three";
import type { View, ViewBox, ViewPallet } from "../../../core/controller/contracts/view.js";
import { block, boxEdges, boxes, group, place, Tag } from "./objects.js";
import { PAINT } from "./paints.js";

const BOARDS = 5;

export function drawParts(parts: readonly ViewBox[]): Group {
  return group(boxes(parts, PAINT.part), boxEdges(parts, PAINT.edge));
}

function drawDeck({ pose, size: [x, y, z] }: ViewBox): Group {
  const width = y / (1.2 * BOARDS - 0.2);
  const boards = Array.from({ length: BOARDS }, (_, i) =>
    block([x, width, 0.3 * z], [0, (1.2 * i + 0.5) * width - y / 2, 0.35 * z], PAINT.deck),
  );
  const bearers = [-0.45, 0, 0.45].map((share) => block([0.1 * x, y, 0.7 * z], [share * x, 0, -0.15 * z], PAINT.deck));
  return place(group(...boards, ...bearers), pose);
}

/** Filled places are solid, and the others are outlines. So are all, if the count is not known. */
function drawPallet({ name, frame, deck, total, places: numbers }: ViewPallet, filled?: number | null): Group {
  const places = Array.from({ length: numbers.length / 6 }, (_, i): ViewBox => {
    const [x, y, z, sizeX, sizeY, sizeZ] = numbers.slice(6 * i, 6 * i + 6);
    return { pose: [x, y, z, 0, 0, 0], size: [sizeX, sizeY, sizeZ] };
  });
  const [full, empty] = [places.slice(0, filled ?? 0), places.slice(filled ?? 0)];
  const mean = (axis: number): number => places.reduce((sum, { pose }) => sum + pose[axis], 0) / places.length;
  const tag = new Tag(filled === undefined ? name : `${name} · ${filled ?? "?"}/${total}`, "pallet", [
    mean(0),
    mean(1),
    places[0].pose[2] - places[0].size[2],
  ]);
  const drawn = [boxes(full, PAINT.carton), boxEdges(full, PAINT.edge), boxEdges(empty, PAINT.faintEdge)];
  return place(group(deck && drawDeck(deck), ...drawn, tag), frame);
}

export function drawPallets(pallets: View["pallets"], filled: View["filled"]): Group {
  return group(...pallets.map((pallet, i) => (pallet.places.length > 0 ? drawPallet(pallet, filled[i]) : undefined)));
}
