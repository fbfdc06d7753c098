/** The canvas, kept in step with the controller. */
import { computed, effect, type ReadonlySignal, type Signal, useSignal } from "@preact/signals";
import { MonitorOff } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Mode } from "../../core/controller/status.js";
import { theme } from "../app/preferences.js";
import { attachment, isLive, status, useStatus } from "../link/index.js";
import { jogFrames } from "../pages/jog/choices.js";
import { common } from "../text/common.js";
import { language } from "../text/texts.js";
import { Button, Empty, errorText } from "../ui/index.js";
import { hiddenLayers, trailNumber, viewpoint } from "./choices.js";
import { type CellCopy, followView } from "./follow-view.js";
import type { Target } from "./model/cell-model.js";
import { handleMode, mayPull, pullTowards } from "./pulling.js";
import { replay, replayJoints, replayTime, toolOfReplay } from "./replay.js";
import type { Stage } from "./stage.js";
import { t } from "./texts.js";

export type Trouble = { readonly kind: "noWebgl" | "lost" } | { readonly kind: "failed"; readonly error: unknown };

const LAMP_OFF = "#6b7480";
const LAMPS: Partial<Record<Mode, string>> = {
  alarm: "#ef3b3b",
  disabled: "#3b82f6",
  paused: "#f5b50a",
  dragging: "#f5b50a",
  off: LAMP_OFF,
  offline: LAMP_OFF,
};
const LAMP_ENABLED = "#22c55e";
const NO_GRIPPERS = "[]";

/** Returns the functions that undo it. */
function connect(
  stage: Stage,
  copy: ReadonlySignal<CellCopy>,
  targets: ReadonlySignal<readonly Target[]>,
): (() => void)[] {
  const grippers = computed(() => (status.value?.grippers ? JSON.stringify(status.value.grippers) : NO_GRIPPERS));
  const nameOfFrame = computed(() => language.value && ((index: string) => t("userFrame", { index })));
  const lamp = computed(() => (replay.value || !status.value ? LAMP_OFF : (LAMPS[status.value.mode] ?? LAMP_ENABLED)));
  return [
    effect(() => {
      const { view, recorded } = copy.value;
      if (!view) return;
      const shown = { hidden: hiddenLayers.value, targets: targets.value, replay: replay.value };
      stage.show({ view, recorded, ...shown, grippers: JSON.parse(grippers.value), nameOfFrame: nameOfFrame.value });
    }),
    effect(() => {
      const { view } = copy.value;
      if (!view) return;
      if (replay.value) {
        stage.moveArm({
          joints: replayJoints.value,
          tool: toolOfReplay(replay.value, replayTime.value),
          isLive: false,
        });
        return;
      }
      const { joint, mode } = status.value ?? {};
      // At rest, the tool that the user has chosen to jog and teach with.
      const chosen = mode === "running" || mode === "paused" ? undefined : view.frames.tool[jogFrames.value.tool];
      stage.moveArm({
        joints: joint?.every(Number.isFinite) ? joint : undefined,
        tool: chosen ?? view.tool,
        isLive: isLive.value,
      });
    }),
    theme.subscribe((name) => stage.setTheme(name === "dark")),
    lamp.subscribe((colour) => stage.setLamp(colour)),
    viewpoint.subscribe(({ name }) => stage.look(name)),
    trailNumber.subscribe(() => stage.eraseTrail()),
    // A restarted simulation jumps to its start.
    attachment.subscribe(() => stage.eraseTrail()),
    effect(() => stage.setHandle(mayPull.value ? handleMode.value : undefined)),
  ];
}

interface PictureProps {
  readonly copy: Signal<CellCopy>;
  readonly targets: readonly Target[];
  readonly trouble: Signal<Trouble | undefined>;
}

function Canvas({ copy, targets, trouble }: PictureProps): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const labels = useRef<HTMLDivElement>(null);
  const latestTargets = useSignal(targets);
  latestTargets.value = targets;
  useEffect(() => {
    const [element, labelHost] = [canvas.current as HTMLCanvasElement, labels.current as HTMLElement];
    const offScreen = document.createElement("canvas");
    const context = offScreen.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
    if (!context) {
      trouble.value = { kind: "noWebgl" };
      return;
    }
    const mounted = new AbortController();
    const { signal } = mounted;
    const report = (found?: Trouble): void => {
      if (!signal.aborted) trouble.value = found;
    };
    offScreen.addEventListener("webglcontextlost", () => report({ kind: "lost" }), { signal });
    offScreen.addEventListener("webglcontextrestored", () => report(), { signal });
    const undo = [followView(copy, () => !document.hidden && element.clientWidth > 0 && !trouble.peek())];
    import("./stage.js")
      .then(({ Stage }) => {
        if (signal.aborted) return;
        const stage = new Stage(element, context, labelHost, pullTowards);
        undo.push(() => stage.dispose());
        undo.unshift(...connect(stage, copy, latestTargets));
      })
      .catch((error: unknown) => report(context.isContextLost() ? { kind: "lost" } : { kind: "failed", error }));
    return () => {
      mounted.abort();
      for (const stop of undo) stop();
    };
  }, []);
  const model = useStatus((each) => each.model) ?? "";
  return (
    <div class="scene-picture" hidden={trouble.value !== undefined}>
      <canvas ref={canvas} role="img" aria-label={t("picture", { model: replay.value?.model ?? model })} />
      <div ref={labels} class="scene-labels" aria-hidden="true" />
    </div>
  );
}

export function Picture(props: PictureProps): VNode {
  const [attempt, setAttempt] = useState(0);
  const trouble = props.trouble.value;
  const retry = (): void => {
    props.trouble.value = undefined;
    setAttempt(attempt + 1);
  };
  return (
    <>
      <Canvas key={attempt} {...props} />
      {trouble && (
        <div class="scene-trouble" role="status">
          <Empty icon={MonitorOff} title={t(trouble.kind)}>
            <span>{trouble.kind === "failed" ? errorText(trouble.error) : t(`${trouble.kind}Note`)}</span>
            {trouble.kind !== "noWebgl" && <Button onClick={retry}>{common("retry")}</Button>}
          </Empty>
        </div>
      )}
    </>
  );
}
