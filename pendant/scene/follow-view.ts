/** Keeps a copy of what there is to draw. It asks often only while something is changing. */
import { effect, type Signal } from "@preact/signals";
import type { View, ViewRevisions } from "../../core/controller/contracts/view.js";
import { attachment, command, connection, onEvent, status } from "../link/index.js";
import type { RecordedPath } from "./model/cell-model.js";

const BUSY_MS = 100;
const IDLE_MS = 700;
const MOST_RECORDED = 5;

export interface CellCopy {
  readonly view?: View;
  readonly recorded: readonly RecordedPath[];
  readonly error?: unknown;
}

/** Returns a function that ends it. Nothing is asked while `isShown` is false. */
export function followView(copy: Signal<CellCopy>, isShown: () => boolean): () => void {
  let known: ViewRevisions = {};
  let isFollowing = true;
  let hasNews = true;
  let askedAt = 0;

  const readRecorded = async (summaries: View["trajectories"]): Promise<RecordedPath[]> => {
    const newest = summaries.toSorted((a, b) => b.time.localeCompare(a.time)).slice(0, MOST_RECORDED);
    const answers = await Promise.allSettled(newest.map(({ name }) => command({ type: "readTrajectory", name })));
    // One that has just been deleted, or whose file is damaged, is left out.
    return answers.flatMap((answer, i) =>
      answer.status === "fulfilled"
        ? { name: newest[i].name, points: answer.value.path.map(({ position }) => position) }
        : [],
    );
  };

  const ask = async (): Promise<void> => {
    const seat = attachment.peek();
    const { view, revisions } = await command({ type: "readView", known });
    const recorded = view.trajectories ? await readRecorded(view.trajectories) : copy.peek().recorded;
    if (!isFollowing || seat !== attachment.peek() || connection.peek() !== "online") return;
    known = revisions;
    const hasChanged = Object.keys(view).length > 0;
    hasNews ||= hasChanged;
    if (hasChanged || copy.peek().error) copy.value = { view: { ...copy.peek().view, ...view } as View, recorded };
  };

  const loop = async (): Promise<void> => {
    while (isFollowing) {
      if (connection.peek() === "online" && isShown() && (hasNews || performance.now() - askedAt > IDLE_MS)) {
        hasNews = false;
        askedAt = performance.now();
        await ask().catch((error: unknown) => {
          if (connection.peek() === "online") copy.value = { ...copy.peek(), error };
        });
      }
      await new Promise((resolve) => setTimeout(resolve, BUSY_MS));
    }
  };

  const noteNews = (): void => {
    hasNews = true;
  };
  const stops = [onEvent(noteNews), effect(() => status.value && noteNews())];
  void loop();
  return () => {
    isFollowing = false;
    for (const stop of stops) stop();
  };
}
