/** A dry run or a flight recording, shown in place of the live arm. */
import { batch, computed, signal } from "@preact/signals";
import { findModel } from "../../core/arm/models.js";
import type { Recording } from "../../core/controller/contracts/zones.js";
import type { Place } from "../../core/program/problem.js";
import type { MotionLog } from "../../core/program/protocol.js";

export interface Replay extends MotionLog {
  readonly kind: "dryRun" | "recording";
  readonly title: string;
  /** Seconds. A recording counts up to its alarm at 0. */
  readonly start: number;
  readonly end: number;
}

export const replay = signal<Replay | undefined>(undefined);
export const replayTime = signal(0);

/** The index of the last item that begins by `time`, or -1. */
function lastBy<Item>(items: readonly Item[], timeOf: (item: Item) => number, time: number): number {
  let [low, high] = [-1, items.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (timeOf(items[middle]) <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

function inForceAt<Item extends { readonly t: number }>(items: readonly Item[], time: number): Item | undefined {
  return items[lastBy(items, ({ t }) => t, time)];
}

/** A recording does not know the tool, and gives the flange. */
export function toolOfReplay({ tools }: Replay, time: number): readonly number[] {
  return inForceAt(tools, time)?.pose ?? [0, 0, 0, 0, 0, 0];
}

export const replayJoints = computed((): number[] | undefined => {
  const rows = replay.value?.joints;
  if (!rows) return undefined;
  const index = Math.max(
    lastBy(rows, ([t]) => t, replayTime.value),
    0,
  );
  const [from, to = from] = rows.slice(index, index + 2);
  const share = to[0] > from[0] ? Math.max(replayTime.value - from[0], 0) / (to[0] - from[0]) : 0;
  return from.slice(1).map((angle, i) => angle + (to[i + 1] - angle) * share);
});

/** The line of the script that the arm was carrying out. In a recording, the last one that gave a command. */
export const replayPlace = computed((): Place | undefined => inForceAt(replay.value?.places ?? [], replayTime.value));

function open(kind: Replay["kind"], title: string, motion: MotionLog): void {
  const model = findModel(motion.model).name;
  // A real arm's joints are not known until it has been heard from.
  const joints = motion.joints.filter((row) => row.length === 7 && row.every(Number.isFinite));
  if (joints.length === 0) throw new Error(`"${title}" holds no position of the arm.`);
  const [start, end] = [joints[0][0], joints[joints.length - 1][0]];
  batch(() => {
    replay.value = { ...motion, model, joints, kind, title, start, end };
    replayTime.value = kind === "recording" ? end : start;
  });
}

export function replayDryRun(title: string, motion: MotionLog): void {
  open("dryRun", title, motion);
}

/** It opens at the moment of the alarm. Throws if the arm's position was never known. */
export function replayRecording(title: string, { model, joints, commands }: Recording): void {
  const places = commands.filter(({ line }) => line !== undefined).map(({ t, file, line }) => ({ t, file, line }));
  open("recording", title, { model, joints, tools: [], places });
}

export function closeReplay(): void {
  replay.value = undefined;
}
