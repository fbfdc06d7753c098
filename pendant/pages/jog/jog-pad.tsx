import "./jog.css";
import { Minus, Plus } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { findModel } from "../../../core/arm/models.js";
import { compose, fromPose, invert, type Pose, toPose } from "../../../core/geometry/transform.js";
import type { Cell, Command } from "../../../core/library.js";
import { command, isLive, status, useQuery, useStatus, welcome } from "../../link/index.js";
import { fixed } from "../../text/format.js";
import { AXES, Button, classes, Gate, HoldButton, Notice, Segmented, Select } from "../../ui/index.js";
import { jogFrames, jogStep, jogSystem, STEPS, SYSTEMS } from "./choices.js";
import { t } from "./texts.js";

type Frames = Cell["frames"];

const OWNER_LINGERS_MS = 1500;
const ORIGIN: Pose = [0, 0, 0, 0, 0, 0];

const axesShown = () => AXES[jogSystem.value === "joint" ? "joint" : "pose"];

/** `axis` counts from 0. It has a step if one is chosen. */
export function jogCommand(axis: number, sign: "+" | "-"): Command<"jog"> {
  const frame = jogSystem.value === "tool" ? "tool" : "user";
  const step = jogStep.value || undefined;
  return { type: "jog", axis: axesShown().names[axis] + sign, frame, step, ...jogFrames.value };
}

function JogKey({ axis, sign }: { axis: number; sign: "+" | "-" }): VNode {
  const jog = jogCommand(axis, sign);
  const look = { icon: sign === "+" ? Plus : Minus, label: jog.axis, class: "jog-key" };
  if (!jog.step) return <HoldButton {...look} command={jog} />;
  return <Button {...look} needs="jog" disabled={!isLive.value} onClick={() => command(jog)} />;
}

function toolPose(flange: Pose, frames: Frames | undefined): readonly number[] {
  const [user, tool] = (["user", "tool"] as const).map((kind) => {
    const index = jogFrames.value[kind];
    return index === 0 ? ORIGIN : frames?.[kind][index];
  });
  if (!user || !tool) return [];
  const pose = toPose(compose(compose(invert(fromPose(user)), fromPose(flange)), fromPose(tool)));
  // A tool that points down would flicker between -180 and 180.
  return pose.map((value, axis) => (axis >= 3 && value < -179.995 ? 180 : value));
}

function Reading({ axis, frames }: { axis: number; frames?: Frames }): VNode | null {
  const now = status.value;
  if (!now) return null;
  const { names, units } = axesShown();
  const isJoint = jogSystem.value === "joint";
  const value = (isJoint ? now.joint : toolPose(now.pose, frames))[axis];
  const share = value / findModel(now.model).jointRange[axis];
  return (
    <div class="jog-reading">
      <b class={classes(!isJoint && `axis-${"xyz"[axis % 3]}`)}>{names[axis]}</b>
      <span class="live number" data-axis={names[axis]}>
        {fixed(value)}
      </span>
      <small>{units[axis]}</small>
      {isJoint && Number.isFinite(share) && (
        <i class={classes("jog-range live", Math.abs(share) > 0.95 && "near")} style={{ "--share": share }} />
      )}
    </div>
  );
}

function FrameChoice({ kind, frames }: { kind: "user" | "tool"; frames?: Frames }): VNode {
  const stored = Object.keys(frames?.[kind] ?? {}).map((index) => ({ value: Number(index), label: index }));
  return (
    <Select
      label={t(`${kind}Frame`)}
      value={jogFrames.value[kind]}
      options={[{ value: 0, label: t(kind === "user" ? "base" : "flange") }, ...stored]}
      onChange={(index) => {
        jogFrames.value = { ...jogFrames.value, [kind]: index };
      }}
    />
  );
}

/** Below the keys, so that they do not shift under a finger when it appears. */
function Obstacle(): VNode | null {
  const isOff = useStatus(({ mode }) => mode === "disabled" || mode === "off");
  const present = useStatus((now) => now.owner);
  const [owner, setOwner] = useState(present);
  // A flow lets go of the arm between its moves, which would make the page jump.
  useEffect(() => {
    const timer = setTimeout(() => setOwner(present), present ? 0 : OWNER_LINGERS_MS);
    return () => clearTimeout(timer);
  }, [present]);
  if (isOff) return <Notice>{t("enableFirst")}</Notice>;
  return owner && owner !== welcome.value?.owner ? <Notice>{t("ownedBy", { owner })}</Notice> : null;
}

/** The keys and the position, for any page on which the arm is taught. */
export function JogPad(): VNode {
  const frames = useQuery(() => command({ type: "settings" }), { parts: ["frames"] }).data?.frames;
  return (
    <div class="jog-pad">
      <div class="jog-choices">
        <Segmented
          label={t("axes")}
          value={jogSystem.value}
          options={SYSTEMS.map((value) => ({ value, label: t(value) }))}
          onChange={(value) => Object.assign(jogSystem, { value })}
        />
        <Segmented
          label={t("step")}
          value={jogStep.value}
          options={STEPS.map((value) => ({ value, label: value ? String(value) : t("continuous") }))}
          onChange={(value) => Object.assign(jogStep, { value })}
        />
      </div>
      <Gate needs="jog">
        <div class="jog-axes">
          {axesShown().names.map((name, axis) => (
            <div key={name} class="jog-axis">
              <JogKey axis={axis} sign="-" />
              <Reading axis={axis} frames={frames} />
              <JogKey axis={axis} sign="+" />
            </div>
          ))}
        </div>
      </Gate>
      <div class="jog-frames">
        <FrameChoice kind="user" frames={frames} />
        <FrameChoice kind="tool" frames={frames} />
      </div>
      {jogSystem.value === "tool" && <p class="hint">{t("toolNote")}</p>}
      <Obstacle />
    </div>
  );
}
