/** One open project: what is stored, what has been typed since, and what happens when the two part ways. */
import { batch, computed, signal } from "@preact/signals";
import type { OpenProject, ProjectEdits } from "../../../core/program/project/edit-project.js";
import type { Dialect, ProjectPoint, Source } from "../../../core/program/project/project.js";
import { openProject, saveProject } from "./client.js";
import type { DraftStore } from "./drafts.js";

/** It is whole, so that it can be saved even after the stored project has been deleted. */
export interface Work {
  /** The revision that it started from. */
  readonly base: string;
  readonly dialect: Dialect;
  readonly threads: readonly Source[];
  readonly global: Source;
  readonly points: readonly ProjectPoint[];
}

export function workOf({ revision: base, dialect, threads, global, points }: OpenProject): Work {
  return { base, dialect, threads, global, points };
}

const contentOf = ({ threads, global, points }: Omit<Work, "base">): string =>
  JSON.stringify([threads, global.text, points]);

function editsOf({ dialect, threads, global, points }: Work, stored: OpenProject | undefined): ProjectEdits {
  const unchanged = new Set(stored?.points.map((point) => JSON.stringify(point)));
  const changed = points.filter((point) => !unchanged.has(JSON.stringify(point)));
  return { threads, global: global.text, points: changed, dialect: stored ? undefined : dialect } as ProjectEdits;
}

const hasCode = (error: unknown, code: string): boolean => Object(error).code === code;

export class Editing {
  /** Undefined once the project has been deleted or renamed elsewhere. */
  readonly stored = signal<OpenProject>();
  readonly work;
  readonly isDirty = computed(() => !this.stored.value || contentOf(this.work.value) !== contentOf(this.stored.value));
  /** Somebody else has saved or removed the project since the work began. */
  readonly isOvertaken = computed(() => this.work.value.base !== this.stored.value?.revision);
  /** False if the browser could not keep the unsaved work. */
  readonly isKept = signal(true);
  private hasDraft = false;
  /** Saves and refreshes take turns, so that an old answer never follows a newer one. */
  private turns: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly name: string,
    private readonly drafts: DraftStore<Work>,
    stored: OpenProject | undefined,
    work: Work,
  ) {
    this.stored.value = stored;
    this.work = signal(work);
  }

  /** Takes up the unsaved work that the browser holds, if any. */
  static async open(name: string, drafts: DraftStore<Work>, known?: OpenProject): Promise<Editing> {
    const draft = drafts.read(name);
    const stored = known ?? (await (draft ? Editing.fetch(name) : openProject(name)));
    const editing = new Editing(name, drafts, stored, draft ?? workOf(stored as OpenProject));
    if (draft && !editing.isDirty.value) editing.discard();
    return editing;
  }

  private static fetch(name: string): Promise<OpenProject | undefined> {
    return openProject(name).catch((error: unknown) => {
      if (hasCode(error, "BAD_PROJECT")) return undefined;
      throw error;
    });
  }

  /** For a check or a dry run, which need no save. */
  get unsaved(): { project?: string; edits: ProjectEdits } {
    const stored = this.stored.peek();
    return { project: stored && this.name, edits: editsOf(this.work.peek(), stored) };
  }

  change(changes: Partial<Work>): void {
    this.work.value = { ...this.work.value, ...changes };
    this.keep();
  }

  setText(file: string, text: string): void {
    const { threads, global } = this.work.value;
    if ([...threads, global].every((source) => source.file !== file || source.text === text)) return;
    if (file === global.file) this.change({ global: { file, text } });
    else this.change({ threads: threads.map((thread) => (thread.file === file ? { file, text } : thread)) });
  }

  /** Another tab may have taken up the draft and dropped it, so it is written once more as this page closes. */
  keepAgain(): void {
    if (this.hasDraft) this.keep();
  }

  private keep(): void {
    this.hasDraft = this.isDirty.value;
    if (!this.isDirty.value) this.drafts.drop(this.name);
    this.isKept.value = !this.isDirty.value || this.drafts.write(this.name, this.work.value);
  }

  discard(): void {
    if (this.stored.value) this.work.value = workOf(this.stored.value);
    this.drafts.drop(this.name);
    this.hasDraft = false;
    this.isKept.value = true;
  }

  /** Work without changes follows the stored project. Resolves to true if it did. */
  refresh(): Promise<boolean> {
    return this.inTurn(() => this.reload());
  }

  /** Resolves to false, with nothing saved, if somebody else has saved since `base`. Null makes the project anew. */
  save(base?: string | null): Promise<boolean> {
    return this.inTurn(async () => {
      const work = this.work.value;
      const edits = editsOf(work, this.stored.value);
      try {
        const saved = await saveProject({ name: this.name, base: base === undefined ? work.base : base, edits });
        batch(() => {
          this.stored.value = saved;
          // What was typed during the save stays.
          this.change(this.work.value === work ? workOf(saved) : { base: saved.revision });
        });
        return true;
      } catch (error) {
        if (!hasCode(error, "PROJECT_CHANGED")) throw error;
        await this.reload();
        // The answer to an earlier save may have been lost, and then this work is what is stored.
        return !this.isOvertaken.value && contentOf(this.work.value) === contentOf(work);
      }
    });
  }

  /** The stored project stays as it is, and the work moves to the copy. */
  async saveAs(name: string): Promise<OpenProject> {
    const { project: copyOf, edits } = this.unsaved;
    const copy = await saveProject({ name, base: null, edits, copyOf });
    this.discard();
    return copy;
  }

  private async reload(): Promise<boolean> {
    const before = this.stored.value;
    const stored = await Editing.fetch(this.name);
    if (stored?.revision === before?.revision) return false;
    const wasDirty = this.isDirty.value;
    return batch(() => {
      this.stored.value = stored;
      const follows = stored !== undefined && !(wasDirty && this.isDirty.value);
      if (follows) this.discard();
      return follows;
    });
  }

  private inTurn<Value>(task: () => Promise<Value>): Promise<Value> {
    const result = this.turns.then(task);
    this.turns = result.catch(() => undefined);
    return result;
  }
}
