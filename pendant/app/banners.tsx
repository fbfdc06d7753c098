/** Under the bar: whatever keeps the arm from doing as it is told. */
import type { VNode } from "preact";
import { useDeployedStatus } from "../link/hooks.js";
import { command, connection, controller, useEvent } from "../link/index.js";
import { Button, Notice, toast } from "../ui/index.js";
import { ClearButton } from "./bar-dialogs.js";
import { t } from "./texts.js";

export function RealArmStripe(): VNode | null {
  const address = controller.value?.address;
  if (address === undefined) return null;
  return (
    <div class="real-stripe">
      <strong>{t("realAt", { address })}</strong>
    </div>
  );
}

export function Banners(): VNode {
  const alarm = useDeployedStatus(({ alarms }) => alarms.at(-1)?.message);
  const isArmStale = useDeployedStatus(({ link }) => link?.stale);
  const linkProblem = useDeployedStatus(({ link }) => link?.problem?.message);
  const isHeld = useDeployedStatus(({ protectiveStop }) => protectiveStop);
  const isPaused = useDeployedStatus(({ mode }) => mode === "paused");
  useEvent((event) => event.type === "warning" && toast(event.message, "warning"));
  if (connection.value === "lost") {
    return (
      <div class="banners">
        <Notice tone="danger">{t("lostNote")}</Notice>
      </div>
    );
  }
  return (
    <div class="banners">
      {alarm && (
        <Notice tone="danger">
          <span class="brief">{alarm}</span>
          <ClearButton />
        </Notice>
      )}
      {isArmStale && <Notice tone="warning">{linkProblem ?? t("armStale")}</Notice>}
      {isHeld && <Notice tone="warning">{t("protectiveStop")}</Notice>}
      {isPaused && !isHeld && (
        <Notice tone="warning">
          <span>{t("pausedNote")}</span>
          <Button needs="resume" onClick={() => command({ type: "resume" })}>
            {t("resume")}
          </Button>
        </Notice>
      )}
    </div>
  );
}
