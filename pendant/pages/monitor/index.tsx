import "./monitor.css";
import type { Section } from "../../app/pages.js";
import { AlarmLog } from "./alarm-log.js";
import { Grippers } from "./grippers.js";
import { Io } from "./io.js";
import { Modbus } from "./modbus.js";
import { Plots } from "./plots.js";
import { Recordings } from "./recordings.js";
import { RunLog } from "./run-log.js";
import { t } from "./texts.js";

export const sections: Section[] = [
  { id: "io", title: () => t("io"), view: Io },
  { id: "modbus", title: () => "Modbus", view: Modbus },
  { id: "plots", title: () => t("plots"), view: Plots },
  { id: "log", title: () => t("runLog"), view: RunLog },
  { id: "alarms", title: () => t("alarms"), view: AlarmLog },
  { id: "recordings", title: () => t("recordings"), view: Recordings, scene: true },
  { id: "gripper", title: () => t("gripper"), view: Grippers, scene: true },
];
