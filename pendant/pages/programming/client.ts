/** The cell's projects and the program that is running, for every page that edits or runs them. */
import { batch, computed, signal } from "@preact/signals";
import type { ConsoleLine, RunRequest, RunState } from "../../../core/host/program-runner.js";
import type { Save } from "../../../core/host/project-shelf.js";
import type { OpenProject, ProjectEdits } from "../../../core/program/project/edit-project.js";
import type { DebugAnswer, DebugCommand, Report } from "../../../core/program/protocol.js";
import type { ProjectNews } from "../../../nodes/pendant/services/projects.js";
import { controller, service, useFeed } from "../../link/index.js";
import { closeReplay } from "../../scene/replay.js";
import { confirm } from "../../ui/index.js";
import { t } from "./texts.js";

const LINES_KEPT = 500;

export const projectNames = signal<readonly string[]>();
/** The present run, or the last. */
export const run = signal<RunState>();
export const consoleLines = signal<readonly ConsoleLine[]>([]);
/** The thread that Step moves on, and whose variables are shown. */
export const watchedThread = signal<string>();
export const watchedHold = computed(() => run.value?.held.find(({ thread }) => thread === watchedThread.value));

let shownController: string | undefined;
controller.subscribe((entry) => {
  if (!entry || entry.id === shownController) return;
  shownController = entry.id;
  projectNames.value = run.value = undefined;
  consoleLines.value = [];
});

/** Keeps the signals above up to date while the page is shown. */
export function useProgramFeeds(onNews?: (news: ProjectNews) => void): void {
  useFeed("projects", {}, (news) => {
    projectNames.value = news.names;
    onNews?.(news);
  });
  useFeed("run", {}, ({ state, lines }) =>
    batch(() => {
      const kept = state?.id === run.value?.id ? consoleLines.value : [];
      // A feed that starts afresh tells the lines again.
      const added = lines.filter(({ number }) => number > (kept.at(-1)?.number ?? 0));
      if (added.length > 0 || kept !== consoleLines.value) consoleLines.value = [...kept, ...added].slice(-LINES_KEPT);
      const latest = state?.held.at(-1);
      const isNewHold = latest && (state?.id !== run.value?.id || state?.holds !== run.value?.holds);
      run.value = state;
      // Where all threads are held at once, the first to stop keeps the attention.
      if (isNewHold && (latest.reason !== "hold" || !watchedHold.value)) watchedThread.value = latest.thread;
    }),
  );
}

export const openProject = (name: string, attachments?: string[]): Promise<OpenProject> =>
  service("openProject", { name, attachments });

export const saveProject = (save: Save): Promise<OpenProject> => service("saveProject", save);

export const dryRun = (unsaved: { project?: string; edits: ProjectEdits }): Promise<Report> =>
  service("dryRun", unsaved);

export const debug = (command: DebugCommand): Promise<DebugAnswer> => service("debugRun", { command });

/** Asks first if the arm is a real one. */
export async function startRun(request: RunRequest): Promise<void> {
  const address = controller.peek()?.address;
  const question = {
    title: t("runReal", { name: request.project }),
    text: t("runRealNote", { address: address ?? "" }),
    action: t("run"),
  };
  if (address !== undefined && !(await confirm(question))) return;
  // A replay would hide what the arm really does.
  closeReplay();
  await service("startRun", request);
}
