/** Dragging the simulated tool. The controller moves it, within its limits and zones. */
import { computed, signal } from "@preact/signals";
import { can, command, isLive, status } from "../link/index.js";
import { showError } from "../ui/index.js";
import type { HandleMode } from "./handle.js";
import { replay } from "./replay.js";

/** A pull lapses after half a second. */
const REPEAT_MS = 60;

export const handleMode = signal<HandleMode>("translate");
export const isSimulated = computed(() => status.value?.simulated === true);
export const isDragging = computed(() => status.value?.mode === "dragging");
export const mayPull = computed(
  () => isSimulated.value && isDragging.value && isLive.value && can("pullTool") && !replay.value,
);

let wanted: number[] | undefined;
let repeat: number | undefined;
let isAsking = false;
/** The run in which the handle was taken. A stop ends it, and the handle must then be taken again. */
let run: string | undefined;

async function pull(coordinate: number[], wait: boolean): Promise<void> {
  if (!mayPull.peek() || status.peek()?.run !== run) return;
  // Being overtaken by the next pull, or by leaving drag mode, is no fault.
  await command({ type: "pullTool", target: { coordinate }, user: 0, tool: 0, wait }).catch(
    (error) => error.code === "STOPPED" || showError(error),
  );
}

/** Takes the flange's pose while the handle is held. Once that is let go, the tool goes on to where it was left. */
export function pullTowards(flange: number[] | undefined): void {
  if (!flange) {
    clearInterval(repeat);
    if (wanted) void pull(wanted, true);
    repeat = undefined;
  }
  if (!wanted) run = status.peek()?.run;
  wanted = flange;
  if (!flange) return;
  repeat ??= window.setInterval(async () => {
    if (isAsking || !wanted) return;
    isAsking = true;
    await pull(wanted, false);
    isAsking = false;
  }, REPEAT_MS);
}
