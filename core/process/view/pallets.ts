import type { Caller, CheckedCommand } from "../../controller/commands.js";
import {
  MAX_PALLETS,
  MAX_PLACES,
  type PalletDefinition,
  type PalletDirection,
} from "../../controller/contracts/pallet.js";
import type { ViewBox, ViewPallet } from "../../controller/contracts/view.js";
import { frameOf, type Scene, tidyPose } from "../../controller/targets.js";
import { RobotError } from "../../errors.js";
import { distance, type Vector } from "../../geometry/vector.js";
import type { Task } from "../../motion/spline.js";
import { locate } from "../pallet/locate.js";
import { Route } from "../pallet/route.js";
import { coarse, mapInPieces } from "./section.js";

/** Of the pitch, since the size of a part in a grid is not known. */
const PART_SHARE = 0.8;
const LONE_PART_MM = 40;
const DECK_MM = 60;
/** Fewer than the catalogue keeps the patterns of, so that counting them generates none again. */
const MOST_DRAWN = 12;

export interface PalletInUse {
  readonly pallet: PalletDefinition;
  readonly direction: PalletDirection;
}

/** A pallet node stores nothing in the cell, and sends its definition with each command. */
export class PalletsInUse {
  private readonly sent = new Map<string, PalletInUse & { readonly source: string; readonly text: string }>();

  note(command: CheckedCommand, { source }: Caller): void {
    const { sent } = this;
    if (command.type === "cancel") for (const [name, each] of sent) if (each.source === source) sent.delete(name);
    if (source === undefined || !("pallet" in command && "direction" in command)) return;
    const { pallet, direction } = command;
    if (typeof pallet !== "object" || (sent.size >= MAX_PALLETS && !sent.has(pallet.name))) return;
    const text = JSON.stringify(pallet);
    const known = sent.get(pallet.name);
    sent.set(pallet.name, { pallet: known?.text === text ? known.pallet : pallet, direction, source, text });
  }

  with(stored: readonly PalletDefinition[] = []): PalletInUse[] {
    const unsent = stored.filter(({ name }) => !this.sent.has(name));
    return [...this.sent.values(), ...unsent.map((pallet) => ({ pallet, direction: "stack" as const }))].slice(
      0,
      MOST_DRAWN,
    );
  }
}

function gridPartSize(route: Route): Vector {
  const { pallet, sequence } = route;
  const at = (number: number): Vector => route.points(sequence.place(number)).c.slice(0, 3) as unknown as Vector;
  const inLayer = sequence.layerStarts[1] ?? sequence.total;
  const inRow = "count" in pallet ? pallet.count[pallet.order === "xy" ? 0 : 1] : 1;
  // The second place, and both ends of the second row: one of those is beside the first, whether the rows snake or not.
  const gaps = [2, inRow + 1, 2 * inRow].filter((n) => n > 1 && n <= inLayer).map((n) => distance(at(1), at(n)));
  const side = gaps.length > 0 ? PART_SHARE * Math.min(...gaps) : LONE_PART_MM;
  return [side, side, sequence.layerStarts.length > 1 ? Math.abs(sequence.layerHeight) : Math.min(side, LONE_PART_MM)];
}

/** The tool holds each part by the middle of its top. */
function* drawn(route: Route, scene: Scene, room: number): Task<ViewPallet> {
  const { pallet, sequence } = route;
  const isBoxes = pallet.layout === "boxes";
  const partSize = isBoxes ? pallet.boxSize : gridPartSize(route);
  const down = pallet.approach[2] < 0 ? 1 : -1;
  const below = ([x, y, top]: readonly number[], size: Vector): ViewBox => ({
    pose: coarse([x, y, top + (down * size[2]) / 2, 0, 0, 0]),
    size: coarse(size),
  });
  const boxAt = (i: number): ViewBox => {
    const place = sequence.place(i + 1);
    const { c } = route.points(place);
    if (place.kind === "sheet") {
      const [sizeX, sizeY] = isBoxes
        ? pallet.palletSize
        : pallet.count.map((count) => (count * partSize[0]) / PART_SHARE);
      const thickness = Math.max(pallet.sheets?.thickness ?? 0, 1);
      return below(c, [sizeX, sizeY, thickness]);
    }
    const { sizeX, sizeY } = isBoxes ? sequence.box(place) : { sizeX: partSize[0], sizeY: partSize[1] };
    return below(c, [sizeX, sizeY, partSize[2]]);
  };
  const { name } = pallet;
  const { total } = sequence;
  const places: number[] = [];
  yield* mapInPieces(Math.min(total, room), (i) => {
    const { pose, size } = boxAt(i);
    places.push(...pose.slice(0, 3), ...size);
  });
  const frame = tidyPose(frameOf(scene.cell, "user", pallet.user));
  if (!isBoxes) return { name, frame, total, places };
  const [x, y, z] = pallet.first.coordinate;
  const [sizeX, sizeY] = pallet.palletSize;
  const top = [x + (sizeX - partSize[0]) / 2, y + (sizeY - partSize[1]) / 2, z + down * partSize[2]];
  return { name, frame, total, places, deck: below(top, [sizeX, sizeY, DECK_MM]) };
}

/** A pallet that cannot be located, for want of a taught point say, has no places. */
export function* drawPallets(pallets: readonly PalletInUse[], scene: Scene): Task<ViewPallet[]> {
  const all: ViewPallet[] = [];
  let room = MAX_PLACES;
  for (const { pallet } of pallets) {
    try {
      all.push(yield* drawn(new Route(locate(pallet, scene)), scene, room));
    } catch (error) {
      if (!(error instanceof RobotError)) throw error;
      all.push({ name: pallet.name, frame: [0, 0, 0, 0, 0, 0], total: 0, places: [] });
    }
    room = Math.max(room - all[all.length - 1].total, 0);
    yield;
  }
  return all;
}
