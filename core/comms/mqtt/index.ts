export { type Cycle, type Production, ProductionMeter } from "../production.js";
export { MqttBridge } from "./bridge.js";
export type { Happening } from "./outbox.js";
export { reportsOf } from "./reports.js";
export { checkMqttSettings } from "./settings.js";
