/** Every service and feed. Their names share one space with the commands'. */
import { ACCESS_SERVICES } from "./services/access.js";
import { POINT_SERVICES } from "./services/points.js";

export const SERVICES = {
  ...ACCESS_SERVICES,
  ...POINT_SERVICES,
};

export const FEEDS = {};
