import type { FeatureMaker } from "../controller/feature.js";
import { conveyorFeatures } from "./conveyor/index.js";
import { forceFeatures } from "./force/index.js";
import { gripperFeatures } from "./gripper/index.js";
import { monitorFeatures } from "./monitor/index.js";
import { palletFeatures } from "./pallet/index.js";
import { protectionFeatures } from "./protection/index.js";
import { trajectoryFeatures } from "./trajectory/index.js";
import { viewFeatures } from "./view/index.js";
import { zonesFeatures } from "./zones/index.js";

/** In the order of their ticks: things move, then touch, and then the protections look. */
export const FEATURES: readonly FeatureMaker[] = [
  conveyorFeatures,
  trajectoryFeatures,
  gripperFeatures,
  forceFeatures,
  protectionFeatures,
  zonesFeatures,
  monitorFeatures,
  palletFeatures,
  viewFeatures,
];
