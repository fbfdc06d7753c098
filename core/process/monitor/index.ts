import type { FeatureMaker } from "../../controller/feature.js";
import { portNames } from "./port-names.js";
import { RunLog } from "./run-log.js";
import { Telemetry } from "./telemetry.js";

export const monitorFeatures: FeatureMaker = (host) => [portNames(host), new Telemetry(host), new RunLog(host)];
