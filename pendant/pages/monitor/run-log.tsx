import type { VNode } from "preact";
import type { LogEntry } from "../../../core/controller/contracts/monitor.js";
import { command, useQuery } from "../../link/index.js";
import { Loaded, type Tone } from "../../ui/index.js";
import { type LogLine, LogView } from "./log-view.js";
import { eventText, t } from "./texts.js";

const REFRESH_MS = 2000;

const TONES: { readonly [Event in LogEntry["event"]]?: Tone } = {
  alarm: "danger",
  programFailed: "danger",
  disconnected: "danger",
  warning: "warning",
  stop: "warning",
  paused: "warning",
  enabled: "ok",
  alarmCleared: "ok",
  programBegan: "info",
  programEnded: "info",
};

function lineOf({ time, event, detail, by }: LogEntry): LogLine {
  const text = event === "speed" ? `${detail} %` : detail;
  return { time, label: eventText(event), tone: TONES[event], text, note: by && t("by", { owner: by }) };
}

export function RunLog(): VNode {
  const query = useQuery(() => command({ type: "runLog" }), { everyMs: REFRESH_MS });
  return (
    <Loaded query={query}>
      {({ entries }) => (
        <LogView title={t("runLog")} fileName="run-log.csv" empty={t("noEntries")} lines={entries.map(lineOf)} />
      )}
    </Loaded>
  );
}
