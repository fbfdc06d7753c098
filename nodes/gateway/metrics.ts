/** Prometheus's text format, version 0.0.4. docs/gateways.md lists the metrics. */
import type { Mode, Status } from "../../core/index.js";
import { type ControllerNode, runningControllers } from "../controller/runtime.js";
import { nameOf } from "./arms.js";
import { liveStatusOf } from "./health.js";

export const METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

const MODES: readonly Mode[] = [
  "offline",
  "off",
  "disabled",
  "idle",
  "running",
  "jogging",
  "dragging",
  "paused",
  "stopping",
  "alarm",
];

/** A name that ends in `_total` is a counter, and any other a gauge. */
const HELP = {
  healthy: "1 if the health route reports no problem.",
  up: "1 if the controller runs and answers.",
  info: "The arm's model, and whether it is simulated.",
  mode: "1 for the mode that the arm is in.",
  connected: "1 if the real arm is connected.",
  speed_ratio: "The global speed ratio, from 0 to 1.",
  queued_commands: "Commands in the queue.",
  alarm_active: "1 for each code among the alarms that have not been cleared.",
  tick_lateness_p99_seconds: "The 99th percentile of how late the latest 4096 ticks began.",
  tick_lateness_max_seconds: "The most that any of the latest 4096 ticks began late.",
  cycles_total: "Cycles completed.",
  last_cycle_seconds: "How long the last cycle took.",
  time_seconds_total: "Time spent running, idle, or stopped by each cause.",
  alarm_seconds_total: "Time stopped by an alarm, by its code.",
} as const;

type Labels = Readonly<Record<string, string>>;
type Sample = readonly [name: keyof typeof HELP, value: number | boolean | null | undefined, labels?: Labels];

function statusSamples(controller: ControllerNode, status: Status): Sample[] {
  const lateness = Float64Array.from(controller.host().tickLateness(), (ms) => ms / 1000).sort();
  return [
    ["info", 1, { model: status.model, simulated: String(status.simulated) }],
    ...MODES.map((mode): Sample => ["mode", status.mode === mode, { mode }]),
    ["connected", status.link?.connected],
    ["speed_ratio", status.speed / 100],
    ["queued_commands", status.queued],
    ...[...new Set(status.alarms.map(({ code }) => code))].map((code): Sample => ["alarm_active", 1, { code }]),
    ["tick_lateness_p99_seconds", lateness[Math.ceil(lateness.length * 0.99) - 1]],
    ["tick_lateness_max_seconds", lateness.at(-1)],
  ];
}

async function samplesOf(controller: ControllerNode): Promise<Sample[]> {
  // Totals of zero before the stored ones are read would look like a reset of the counters.
  await controller.production.ready;
  const status = await liveStatusOf(controller).catch(() => undefined);
  const { cycles, lastCycleSeconds, runningSeconds, idleSeconds, stoppedSeconds, alarmSeconds } =
    controller.production.figures;
  const uses = { running: runningSeconds, idle: idleSeconds, ...stoppedSeconds };
  const samples: Sample[] = [
    ["up", status !== undefined],
    ...(status ? statusSamples(controller, status) : []),
    ["cycles_total", cycles],
    ["last_cycle_seconds", lastCycleSeconds],
    ...Object.entries(uses).map(([use, seconds]): Sample => ["time_seconds_total", seconds, { use }]),
    ...Object.entries(alarmSeconds).map(([code, seconds]): Sample => ["alarm_seconds_total", seconds, { code }]),
  ];
  const own = { controller: controller.id, name: nameOf(controller) };
  return samples.map(([name, value, labels]) => [name, value, { ...own, ...labels }]);
}

function lineOf([name, value, labels]: Sample): string {
  const escaped = (text: string): string => text.replace(/[\\"]/g, "\\$&").replace(/\r\n?|\n/g, "\\n");
  const pairs = Object.entries(labels ?? {}).map(([label, text]) => `${label}="${escaped(text)}"`);
  return `dobot_cr_${name}${labels ? `{${pairs.join(",")}}` : ""} ${Number(value)}\n`;
}

export async function metricsText(isHealthy: boolean): Promise<string> {
  const samples: Sample[] = [
    ["healthy", isHealthy],
    ...(await Promise.all([...runningControllers].map(samplesOf))).flat(),
  ];
  return Object.entries(HELP)
    .map(([name, help]) => {
      const lines = samples.filter(([of, value]) => of === name && value != null).map(lineOf);
      const type = name.endsWith("_total") ? "counter" : "gauge";
      return `# HELP dobot_cr_${name} ${help}\n# TYPE dobot_cr_${name} ${type}\n${lines.join("")}`;
    })
    .join("");
}
