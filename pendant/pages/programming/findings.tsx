import { Film, Info, OctagonAlert, TriangleAlert } from "lucide-preact";
import type { VNode } from "preact";
import type { Place, Problem } from "../../../core/program/problem.js";
import type { FrameFinding } from "../../../core/program/project/recover-frames.js";
import type { Report } from "../../../core/program/protocol.js";
import { showsScene } from "../../app/preferences.js";
import { command } from "../../link/index.js";
import { replayDryRun } from "../../scene/replay.js";
import { fixed } from "../../text/format.js";
import { Button, confirm, Loading, Notice } from "../../ui/index.js";
import type { Checks } from "./checks.js";
import { t } from "./texts.js";

const LOOKS = {
  error: { Icon: OctagonAlert, tone: "danger" },
  warning: { Icon: TriangleAlert, tone: "warning" },
  info: { Icon: Info, tone: "info" },
};

interface Linked {
  onPlace?(place: Place): void;
}

export function Finding({ problem, onPlace }: Linked & { problem: Omit<Problem, "code"> }): VNode {
  const { severity, message, file, line } = problem;
  const { Icon, tone } = LOOKS[severity];
  return (
    <button type="button" class={`lua-finding ${tone}`} onClick={() => file !== undefined && onPlace?.({ file, line })}>
      <Icon size={18} role="img" aria-label={t(severity)} aria-hidden={false} />
      <span>
        {file && <code>{line ? `${file}:${line}` : file}</code>} {message}
      </span>
    </button>
  );
}

export function Findings({ problems, onPlace }: Linked & { problems: readonly Problem[] }): VNode {
  return (
    <div>
      {problems.map((problem, i) => (
        <Finding key={i} problem={problem} onPlace={onPlace} />
      ))}
    </div>
  );
}

export function Verdict({
  title,
  report: { ok, seconds, cycleSeconds, motion },
}: {
  title: string;
  report: Report;
}): VNode {
  const show = (): void => {
    if (motion) replayDryRun(title, motion);
    showsScene.value = true;
  };
  const time =
    cycleSeconds === undefined
      ? t("takes", { seconds: fixed(seconds, 1) })
      : t("cycleTakes", { seconds: fixed(cycleSeconds, 1) });
  return (
    <Notice tone={ok ? "ok" : "danger"}>
      <span>{ok ? `${t("dryRunPassed")} ${time}` : t("dryRunFailed")}</span>
      {motion && (
        <Button icon={Film} onClick={show}>
          {t("replay")}
        </Button>
      )}
    </Notice>
  );
}

/** A real arm refuses a frame that was worked out from the points until it has been stored. */
function RecoveredFrame({ frame }: { frame: FrameFinding & { state: "recovered" } }): VNode {
  const { kind, index, pose, residualMm } = frame;
  const text = t(kind === "user" ? "recoveredUser" : "recoveredTool", {
    index,
    pose: pose.map((value) => fixed(value)).join(", "),
    mm: fixed(residualMm),
  });
  const store = async (): Promise<void> => {
    if (await confirm({ title: t("storeFrame"), text: `${text} ${t("storeFrameNote")}`, action: t("storeFrame") }))
      await command({ type: "setFrame", kind, index, pose });
  };
  return (
    <Notice tone="warning">
      <span>{text}</span>
      <Button needs="setFrame" onClick={store}>
        {t("storeFrame")}
      </Button>
    </Notice>
  );
}

export function CheckResults({ title, checks, onPlace }: Linked & { title: string; checks: Checks }): VNode {
  const { summary, report, isRunningDry, problems } = checks;
  if (isRunningDry) return <Loading />;
  return (
    <>
      {report && <Verdict title={title} report={report} />}
      <Findings problems={problems} onPlace={onPlace} />
      {summary?.frames.map(
        (frame) => frame.state === "recovered" && <RecoveredFrame key={frame.kind + frame.index} frame={frame} />,
      )}
      {!report && <p class="hint">{t("dryRunNote")}</p>}
    </>
  );
}
