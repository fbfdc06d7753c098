import { FlaskConical, Pause, Play, RedoDot, Save, Square } from "lucide-preact";
import type { VNode } from "preact";
import type { RunState } from "../../../core/host/program-runner.js";
import { can, command, useStatus } from "../../link/index.js";
import { stop } from "../../link/requests.js";
import { common } from "../../text/common.js";
import { Badge, Button, type Tone } from "../../ui/index.js";
import { debug, run, watchedHold, watchedThread } from "./client.js";
import { t } from "./texts.js";

interface RunBarProps {
  /** With `isStepping`, it is held at its first line. */
  start(isStepping: boolean): Promise<void>;
  dryRun(): Promise<void>;
  save(): Promise<unknown>;
  readonly isDirty: boolean;
}

export function RunBar({ start, dryRun, save, isDirty }: RunBarProps): VNode {
  const isPaused = useStatus(({ mode }) => mode === "paused");
  const state = run.value;
  const isRunning = state !== undefined && !state.outcome;
  const held = state?.held.at(-1);
  const carryOn = async (): Promise<void> => {
    if (isPaused) await command({ type: "resume" });
    if (held && (!isPaused || can("debugRun"))) await debug({ type: "continue" });
  };
  const step = (): Promise<unknown> => {
    if (!isRunning) return start(true);
    const thread = watchedHold.value?.thread;
    return debug(thread ? { type: "step", thread } : { type: "hold", thread: held && watchedThread.value });
  };
  const buttons = [
    isRunning
      ? ({
          text: t("continue"),
          icon: Play,
          kind: "primary",
          needs: isPaused ? "resume" : "debugRun",
          disabled: !isPaused && !held,
          onClick: carryOn,
        } as const)
      : ({ text: t("run"), icon: Play, kind: "primary", needs: "startRun", onClick: () => start(false) } as const),
    {
      text: t("pause"),
      icon: Pause,
      needs: "pause",
      disabled: !isRunning || isPaused,
      onClick: () => command({ type: "pause" }),
    },
    { text: t("stop"), icon: Square, disabled: !isRunning, onClick: () => stop("stop") },
    { text: t("step"), icon: RedoDot, needs: "debugRun", disabled: isPaused, onClick: step },
    { text: t("dryRun"), icon: FlaskConical, needs: "dryRun", onClick: dryRun },
    { text: common("save"), icon: Save, needs: "saveProject", disabled: !isDirty, onClick: save },
  ] as const;
  return (
    <div class="lua-run-bar">
      {buttons.map(({ text, ...button }) => (
        <Button key={text} label={text} {...button}>
          {text}
        </Button>
      ))}
    </div>
  );
}

function phaseOf({ outcome, held }: RunState, isPaused?: boolean): [Parameters<typeof t>[0], Tone | undefined] {
  if (outcome?.status === "finished") return ["finished", undefined];
  if (outcome?.status === "stopped") return ["stopped", undefined];
  if (outcome) return ["failed", "danger"];
  if (isPaused) return ["paused", "warning"];
  return held.length > 0 ? ["held", "warning"] : ["running", "ok"];
}

/** `project` is the one that is open. Another's run is shown only while it lasts. */
export function RunBadge({ project }: { project?: string }): VNode {
  const isPaused = useStatus(({ mode }) => mode === "paused");
  const state = run.value;
  if (!state || (state.project !== project && state.outcome)) return <span class="lua-run-state" />;
  const [phase, tone] = phaseOf(state, isPaused);
  const { file, line } = state.outcome ? (state.outcome.error ?? {}) : (watchedHold.value ?? state.place);
  const facts = [
    state.project !== project && state.project,
    line && `${file}:${line}`,
    `${state.seconds.toFixed(1)} s`,
  ];
  return (
    <span class="lua-run-state">
      <span role="status">
        <Badge tone={tone}>{t(phase)}</Badge>
      </span>
      <small class="hint number live">{facts.filter(Boolean).join(" · ")}</small>
    </span>
  );
}
