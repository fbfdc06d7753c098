/** The reports as Sparkplug metrics. Hosts rely on every name. */
import { ANALOGUE_BANKS, type Bank, type Ports } from "../../controller/driver.js";
import { type Production, STOP_CAUSES } from "../production.js";
import type { Entry } from "./outbox.js";
import type { Reports, State } from "./reports.js";
import type { Metric } from "./sparkplug-payload.js";

const POSE_AXES = ["X", "Y", "Z", "Rx", "Ry", "Rz"];

const maker =
  <Value extends Metric["value"]>(type: Metric["type"]) =>
  (name: string, value: Value | null): Metric => ({ name, type, value });
export const text = maker<string>("string");
export const flag = maker<boolean>("bool");
export const count = maker<number>("int64");
const real = maker<number>("double");

function stateMetrics(state: State): Metric[] {
  return [
    ...(["mode", "model", "owner", "program"] as const).map((key) => text(`state/${key}`, state[key])),
    ...(["simulated", "powered", "enabled", "stale"] as const).map((key) => flag(`state/${key}`, state[key])),
    real("state/speed", state.speed),
    text("state/alarms", state.alarms.join(",")),
    ...POSE_AXES.map((_, i) => real(`state/joint/J${i + 1}`, state.joint?.[i] ?? null)),
    ...POSE_AXES.map((axis, i) => real(`state/pose/${axis}`, state.pose?.[i] ?? null)),
  ];
}

function ioMetrics(io: Ports): Metric[] {
  return (Object.keys(io) as Bank[]).flatMap((bank) =>
    io[bank].map((value, i) =>
      ANALOGUE_BANKS.includes(bank) ? real(`io/${bank}/${i + 1}`, value) : flag(`io/${bank}/${i + 1}`, value === 1),
    ),
  );
}

function productionMetrics(production: Production): Metric[] {
  const reals = ["lastCycleSeconds", "meanCycleSeconds", "availability", "runningSeconds", "idleSeconds"] as const;
  return [
    text("production/since", production.since),
    count("production/cycles", production.cycles),
    ...reals.map((key) => real(`production/${key}`, production[key])),
    ...STOP_CAUSES.map((cause) => real(`production/stoppedSeconds/${cause}`, production.stoppedSeconds[cause])),
    text("production/alarmSeconds", JSON.stringify(production.alarmSeconds)),
  ];
}

export function reportMetrics({ state, io, production }: Partial<Reports>): Metric[] {
  return [state && stateMetrics(state), io && ioMetrics(io), production && productionMetrics(production)].flatMap(
    (metrics) => metrics ?? [],
  );
}

type EntryFields = Partial<Record<"seq" | "cycles" | "seconds", number> & Record<"code" | "message", string>>;

const ENTRY_METRICS = {
  alarm: ({ seq, code, message }: EntryFields): Metric[] => [
    count("alarm/seq", seq ?? null),
    text("alarm/code", code ?? null),
    text("alarm/message", message ?? null),
  ],
  cycle: ({ seq, cycles, seconds }: EntryFields): Metric[] => [
    count("cycle/seq", seq ?? null),
    count("cycle/cycles", cycles ?? null),
    real("cycle/seconds", seconds ?? null),
  ],
};

/** A birth must name every metric that will follow. */
export const EMPTY_ENTRY_METRICS = Object.values(ENTRY_METRICS).flatMap((metricsOf) => metricsOf({}));

export function entryMetrics(entry: Entry, isHistorical: boolean): Metric[] {
  const time = Date.parse(entry.time);
  return ENTRY_METRICS[entry.kind](entry).map((metric) => ({ ...metric, time, isHistorical }));
}
