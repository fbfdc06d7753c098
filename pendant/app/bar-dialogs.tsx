import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { can, command, useStatus } from "../link/index.js";
import { AlarmNotice } from "../pages/monitor/alarm-notice.js";
import { attempt, Button, Dialog, Gate, Notice, Segmented } from "../ui/index.js";
import { t } from "./texts.js";

const SPEEDS = [5, 10, 25, 50, 75, 100];

export interface Closable {
  onClose(): void;
}

export function SpeedDialog({ onClose }: Closable): VNode {
  const speed = useStatus((now) => now.speed);
  const [dragged, setDragged] = useState<number>();
  const set = async (percent: number): Promise<void> => {
    await attempt(() => command({ type: "setSpeed", percent }));
    setDragged(undefined);
  };
  return (
    <Dialog title={t("speedRatio")} onClose={onClose}>
      <Gate needs="setSpeed">
        <output class="speed-figure">{dragged ?? speed} %</output>
        <input
          type="range"
          min={1}
          max={100}
          aria-label={t("speedRatio")}
          value={dragged ?? speed}
          onInput={({ currentTarget }) => setDragged(currentTarget.valueAsNumber)}
          onChange={({ currentTarget }) => set(currentTarget.valueAsNumber)}
        />
        <Segmented
          label={t("speed")}
          hideLabel
          value={speed}
          options={SPEEDS.map((value) => ({ value, label: String(value) }))}
          onChange={set}
        />
        <p class="hint">{t("speedNote")}</p>
      </Gate>
    </Dialog>
  );
}

export function ClearButton(): VNode {
  return (
    <Button needs="clearAlarm" onClick={() => command({ type: "clearAlarm" })}>
      {t("clearAlarm")}
    </Button>
  );
}

export function AlarmDialog({ onClose }: Closable): VNode {
  const alarms = useStatus((now) => now.alarms) ?? [];
  return (
    <Dialog title={t("alarms")} onClose={onClose} actions={alarms.length > 0 && can("clearAlarm") && <ClearButton />}>
      {alarms.length === 0 && <Notice tone="ok">{t("noAlarms")}</Notice>}
      {alarms.map((alarm) => (
        <AlarmNotice key={alarm.time + alarm.code} alarm={alarm} />
      ))}
    </Dialog>
  );
}
