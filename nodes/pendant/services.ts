/** Every service and feed. Their names share one space with the commands'. */
import { ACCESS_SERVICES } from "./services/access.js";
import { BLOCK_SERVICES } from "./services/blocks.js";
import { POINT_SERVICES } from "./services/points.js";
import { PROJECT_FEEDS, PROJECT_SERVICES } from "./services/projects.js";
import { RUN_FEEDS, RUN_SERVICES } from "./services/runs.js";
import { SETTINGS_SERVICES } from "./services/settings.js";

export const SERVICES = {
  ...ACCESS_SERVICES,
  ...BLOCK_SERVICES,
  ...POINT_SERVICES,
  ...PROJECT_SERVICES,
  ...RUN_SERVICES,
  ...SETTINGS_SERVICES,
};

export const FEEDS = {
  ...PROJECT_FEEDS,
  ...RUN_FEEDS,
};
