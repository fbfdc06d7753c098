import { upOf } from "../../arm/dynamics.js";
import { forward } from "../../arm/kinematics.js";
import type { View } from "../../controller/contracts/view.js";
import type { FeatureHost } from "../../controller/feature.js";
import { frameOf } from "../../controller/targets.js";
import { SimDriver } from "../../drivers/sim/sim-driver.js";
import { compose, fromPose, invert, toPose } from "../../geometry/transform.js";
import type { Task } from "../../motion/spline.js";
import { drawPallets, type PalletInUse } from "./pallets.js";
import { tracePath } from "./planned-path.js";
import { type Readings, VIEWER } from "./readings.js";
import { coarse, mapInPieces, Section } from "./section.js";

export type Sections = { readonly [Name in keyof View]: Section<View[Name]> };

function placePoints(host: FeatureHost): Task<View["points"]> {
  const { cell } = host.keeper;
  return mapInPieces(cell.points.length, (i) => {
    const { name, coordinate, joint, user } = cell.points[i];
    // Without its frame, a point is where a joint move to it would put the flange.
    const { position } =
      user === 0 || cell.frames.user[user]
        ? compose(frameOf(cell, "user", user), fromPose(coordinate))
        : forward(host.model(), joint);
    return { name, position: coarse(position) };
  });
}

function partsSection(host: FeatureHost): Sections["parts"] {
  const { driver } = host;
  const parts = () => (driver instanceof SimDriver ? [...driver.surroundings.parts.values()] : []);
  return new Section(
    // A held part keeps its place on the flange, however the arm moves.
    () => parts().map((part) => (part.isHeld ? part : part.pose)),
    () => {
      const toFlange = invert(forward(host.model(), driver.joints));
      const now = parts().map(({ pose, size, isHeld }) => ({ pose, size, isHeld }));
      return mapInPieces(now.length, (i) => {
        const { pose, size, isHeld } = now[i];
        return { pose: coarse(toPose(isHeld ? compose(toFlange, pose) : pose)), size, isHeld };
      });
    },
  );
}

export function sectionsOf(host: FeatureHost, pallets: () => PalletInUse[], readings: Readings): Sections {
  const { keeper, queue, driver } = host;
  const part = <Value>(read: () => Value | undefined, absent: Value): Section<Value> =>
    Section.of(
      () => [read()],
      () => read() ?? absent,
    );
  return {
    arm: Section.of(
      () => [host.model(), keeper.cell.protection?.mounting, keeper.cell.safety?.toolBody],
      () => ({
        model: host.model().name,
        calibration: host.model().corrections?.map(toPose),
        up: upOf(keeper.cell.protection?.mounting ?? { slope: 0, rotation: 0 }),
        toolBody: keeper.cell.safety?.toolBody ?? [],
      }),
    ),
    tool: Section.of(
      () => toPose(queue.tool),
      () => toPose(queue.tool),
    ),
    frames: part(() => keeper.cell.frames, { user: {}, tool: {} }),
    points: new Section(
      () => [keeper.cell.points, keeper.cell.frames],
      () => placePoints(host),
    ),
    path: new Section(
      () => [queue.plannedMoves[0], queue.plannedMoves.at(-1)],
      () => tracePath(host.model(), queue.stretchesAhead()),
    ),
    zones: part(() => keeper.cell.safety?.zones, []),
    scene: part<View["scene"]>(() => (driver.simulated ? keeper.cell.scene : undefined), { solids: [], plates: [] }),
    grippers: part<View["grippers"]>(() => keeper.cell.grippers, []),
    parts: partsSection(host),
    pallets: new Section(
      () => [keeper.cell.points, keeper.cell.frames, ...pallets().map(({ pallet }) => pallet)],
      () => drawPallets(pallets(), { ...host.moveContext(VIEWER), here: driver.joints }),
    ),
    filled: Section.of(
      () => readings.filled,
      () => readings.filled,
    ),
    conveyors: part<View["conveyors"]>(() => keeper.cell.conveyors, []),
    belts: Section.of(
      () => [JSON.stringify(readings.belts)],
      () => readings.belts,
    ),
    trajectories: part<View["trajectories"]>(() => keeper.cell.trajectories, []),
  };
}
