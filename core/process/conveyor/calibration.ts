import type { CheckedCommand } from "../../controller/commands.js";
import { type ConveyorSettings, conveyorSettings } from "../../controller/contracts/conveyor.js";
import { placeOf } from "../../controller/frame-teaching.js";
import { type Scene, tidyPose } from "../../controller/targets.js";
import { validated } from "../../controller/validation.js";
import { RobotError } from "../../errors.js";
import { frameByArea } from "../../geometry/frame-calibration.js";
import { addScaled, distance, dot, scale } from "../../geometry/vector.js";

/** With fewer, one count is over 1% of the scale. */
const FEWEST_COUNTS = 100;

/** The settings with the frame and the scale that the points and counts give. */
export function calibrate(
  settings: ConveyorSettings,
  { points, counts, originCount }: CheckedCommand<"calibrateConveyor">,
  scene: Scene,
): ConveyorSettings {
  const places = points.map((point) => placeOf(scene, point, "tool"));
  const [x, y, z] = frameByArea(places).frame.rotation;
  // The tool came from outside the belt, whichever side the third point is on.
  const side = dot(z, places[0].rotation[2]) < 0 ? 1 : -1;
  let { position } = places[0];
  let { mmPerCount } = settings;
  if (counts) {
    const { wrap } = settings;
    const sinceFirst = (count: number): number => count - counts[0] - wrap * Math.round((count - counts[0]) / wrap);
    const counted = sinceFirst(counts[1]);
    if (Math.abs(counted) < FEWEST_COUNTS) {
      throw new RobotError(
        "DEGENERATE_POINTS",
        `The encoder moved by only ${counted} counts between A and B. Run the belt further, by ${FEWEST_COUNTS} counts at least.`,
      );
    }
    mmPerCount = distance(position, places[1].position) / counted;
    position = addScaled(position, x, sinceFirst(originCount ?? counts[0]) * mmPerCount);
  } else if (originCount !== undefined)
    throw new RobotError("EMPTY_FIELD", "counts is empty, and originCount needs it. Give the counts at A and B.");
  const frame = tidyPose({ position, rotation: [x, scale(y, side), scale(z, side)] });
  return validated(conveyorSettings, { ...settings, frame, mmPerCount }, "The calibration");
}
