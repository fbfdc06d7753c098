import "./scene.css";
import { useComputed, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { isLive, useStatus } from "../link/index.js";
import { classes, errorText, type Tone } from "../ui/index.js";
import { isEnlarged } from "./choices.js";
import type { CellCopy } from "./follow-view.js";
import { Picture, type Trouble } from "./picture.js";
import { mayPull } from "./pulling.js";
import { closeReplay, replay } from "./replay.js";
import { Scrubber } from "./scrubber.js";
import { useSelection } from "./selection.js";
import { t } from "./texts.js";
import { Toolbar } from "./toolbar.js";

function Note({ tone, children }: { tone: Tone; children: string }): VNode {
  return (
    <p class={classes("scene-note", tone)} title={children}>
      {children}
    </p>
  );
}

function LiveNotes({ error, selection }: { error?: unknown; selection?: string }): VNode {
  const isKnown = useStatus(({ joint }) => joint.every(Number.isFinite));
  const blocked = useStatus(({ teaching }) => teaching?.blocked);
  if (!isKnown || !isLive.value) return <Note tone="warning">{t(isKnown ? "stale" : "unknownPosition")}</Note>;
  return (
    <>
      {error !== undefined && <Note tone="danger">{t("cellUnread", { reason: errorText(error) })}</Note>}
      {mayPull.value && <Note tone={blocked ? "warning" : "info"}>{blocked ?? t("dragHint")}</Note>}
      {selection && <Note tone="info">{selection}</Note>}
    </>
  );
}

/** Fills its parent. */
export function SceneView(): VNode {
  const copy = useSignal<CellCopy>({ recorded: [] });
  const trouble = useSignal<Trouble>();
  const error = useComputed(() => copy.value.error).value;
  const isMoving = useStatus(({ mode }) => mode === "running" || mode === "jogging");
  const { targets, note } = useSelection();
  const shown = replay.value;
  const hasPicture = trouble.value === undefined;
  // Whoever starts the arm by hand must see the arm, and not a replay.
  const isByHand = useStatus(({ mode }) => mode === "jogging" || mode === "dragging");
  useEffect(() => {
    if (isByHand) closeReplay();
  }, [isByHand]);
  return (
    <div class={classes("scene", shown && "replaying", hasPicture && isEnlarged.value && "enlarged")}>
      {shown && (
        <p class="scene-replay" role="status">
          <strong>{t(shown.kind)}</strong>
          <span>{shown.title}</span>
        </p>
      )}
      <div class="scene-room">
        <Picture copy={copy} targets={targets} trouble={trouble} />
        {hasPicture && <Toolbar />}
        <div class="scene-notes" role="status">
          {shown && isMoving && <Note tone="warning">{t("armMoving")}</Note>}
          {!shown && hasPicture && <LiveNotes error={error} selection={note} />}
        </div>
      </div>
      {shown && <Scrubber key={shown} shown={shown} />}
    </div>
  );
}
