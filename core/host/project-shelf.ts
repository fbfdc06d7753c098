/** A cell's projects for those who edit them. Reading and writing happen in a worker, since a project can be 32 MB. */
import { quoted } from "../controller/validation.js";
import { RobotError } from "../errors.js";
import type { OpenProject, ProjectEdits } from "../program/project/edit-project.js";
import { inTurn, ProjectStore } from "../program/project/project-store.js";
import { resultOf } from "./programs.js";

export interface Save {
  readonly name: string;
  /** The revision that the edits were made to. Null makes a new project, and needs the name to be free. */
  readonly base: string | null;
  readonly edits: ProjectEdits;
  /** With a null `base`: the project that the new one starts as a copy of. */
  readonly copyOf?: string;
}

export class ProjectShelf {
  private readonly cellFolder: string;
  private readonly store: ProjectStore;

  constructor(cellFolder: string) {
    this.cellFolder = cellFolder;
    this.store = new ProjectStore(cellFolder);
  }

  list(): Promise<string[]> {
    return this.store.list();
  }

  open(project: string, attachments?: readonly string[]): Promise<OpenProject> {
    return resultOf("open")({ cellFolder: this.cellFolder, project }, { attachments });
  }

  /** Refuses with PROJECT_CHANGED if somebody else has saved since `base`. */
  save({ name, base, edits, copyOf }: Save): Promise<OpenProject> {
    const { cellFolder } = this;
    return inTurn(async () => {
      if (base === null) await this.checkFree(name);
      else if (!(await this.has(name)))
        throw new RobotError("PROJECT_CHANGED", `The project ${quoted(name)} has been deleted or renamed.`);
      const project = base === null ? copyOf : name;
      const program = project === undefined ? { edits } : { cellFolder, project, revision: base ?? undefined, edits };
      return resultOf("save")(program, { cellFolder, name });
    });
  }

  /** The copy is safe on disk before the original goes. */
  async rename(from: string, to: string): Promise<void> {
    const { revision } = await this.save({ name: to, base: null, edits: {}, copyOf: from });
    await inTurn(() => resultOf("remove")({ cellFolder: this.cellFolder, project: from, revision }));
  }

  remove(name: string): Promise<void> {
    return this.store.remove(name);
  }

  import(
    name: string,
    source: { readonly zip: Uint8Array } | { readonly files: Map<string, Uint8Array> },
  ): Promise<void> {
    return inTurn(async () => {
      await this.checkFree(name);
      await resultOf("import")(source, { cellFolder: this.cellFolder, name });
    });
  }

  private async has(name: string): Promise<boolean> {
    return (await this.list()).includes(name.normalize().trim());
  }

  private async checkFree(name: string): Promise<void> {
    if (await this.has(name))
      throw new RobotError("INVALID_INPUT", `There is a project ${quoted(name)} already. Choose another name.`);
  }
}
