import { Film } from "lucide-preact";
import type { VNode } from "preact";
import type { Alarm } from "../../../core/controller/cell.js";
import { ClearButton } from "../../app/bar-dialogs.js";
import { go } from "../../app/route.js";
import { command, useEvent, useQuery, useStatus } from "../../link/index.js";
import { Button, Card, Loaded, Notice } from "../../ui/index.js";
import { AlarmNotice, remedyFor } from "./alarm-notice.js";
import { type LogLine, LogView } from "./log-view.js";
import { alarmOf, useRecordings } from "./recordings.js";
import { t } from "./texts.js";

export function AlarmLog(): VNode {
  const active: Alarm[] = JSON.parse(useStatus(({ alarms }) => JSON.stringify(alarms)) ?? "[]");
  const query = useQuery(() => command({ type: "alarmLog" }));
  const recordings = useRecordings().data ?? [];
  useEvent(({ type }) => type === "alarm" && query.reload());
  const lineOf = ({ time, code, message }: Alarm): LogLine => {
    const recording = recordings.find((name) => alarmOf(name)?.time === time && alarmOf(name)?.code === code);
    const action = recording && (
      <Button icon={Film} onClick={() => go("monitor", "recordings", recording)}>
        {t("recording")}
      </Button>
    );
    return { time, label: code, tone: "danger", text: message, note: remedyFor(code), action };
  };
  return (
    <>
      <Card title={t("activeAlarms")} actions={active.length > 0 && <ClearButton />}>
        {active.length === 0 && <Notice tone="ok">{t("noActiveAlarms")}</Notice>}
        {active.map((alarm) => (
          <AlarmNotice key={alarm.time + alarm.code} alarm={alarm} />
        ))}
      </Card>
      <div class="monitor-alarm-log">
        <Loaded query={query}>
          {({ alarms }) => (
            <LogView title={t("alarmLog")} fileName="alarms.csv" empty={t("noEntries")} lines={alarms.map(lineOf)} />
          )}
        </Loaded>
      </div>
    </>
  );
}
