/** Every service and feed. Their names share one space with the commands'. */
import { ACCESS_SERVICES } from "./services/access.js";

export const SERVICES = {
  ...ACCESS_SERVICES,
};

export const FEEDS = {};
