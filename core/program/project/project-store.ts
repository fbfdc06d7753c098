/** The projects of a cell. */
import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, rm } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { pointName } from "../../controller/point.js";
import { quoted } from "../../controller/validation.js";
import { messageOf } from "../../errors.js";
import { keepAside, replaceFile, synced, syncFolder } from "../../store/durable.js";
import { ProgramError } from "../problem.js";
import { checkWritableNames } from "./file-names.js";
import { checkSizes } from "./limits.js";
import type { ProjectFiles } from "./project.js";
import { decodeProject, encodeProject, LaterFormat } from "./stored-project.js";
import { listed } from "./wording.js";

/** Saves of one project share a draft file, so the changes of all stores on this thread take turns, as do its workers'. */
let lastChange: Promise<unknown> = Promise.resolve();

export function inTurn<Value>(change: () => Promise<Value>): Promise<Value> {
  const result = lastChange.then(change);
  lastChange = result.catch(() => undefined);
  return result;
}

function shortHash(contents: string): string {
  return createHash("sha256").update(contents).digest("hex").slice(0, 8);
}

function undefinedIfAbsent(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
}

/** The hash keeps names apart that differ only in letter case, and clear of the names that Windows reserves. */
function fileNameOf(name: string): string {
  const escaped = name.replace(/[%<>:"/\\|?*.]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
  return `${escaped}-${shortHash(name)}.json`;
}

/** Undefined for drafts, kept copies and whatever else lies in the folder. */
export function projectNameOf(file: string): string | undefined {
  const composed = file.normalize();
  const name = composed
    .replace(/-[\da-f]{8}\.json$/, "")
    .replace(/%([\da-f]{2})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  return fileNameOf(name) === composed ? name : undefined;
}

function unusable(path: string, error: unknown): ProgramError {
  const advice = error instanceof LaterFormat ? "Update this package." : "Repair the file or import the project again.";
  const message = `The stored project cannot be read: ${messageOf(error).replace(/\.$/, "")}. ${advice}`;
  return new ProgramError("BAD_PROJECT", message, { file: path });
}

/** Comes before a file is replaced or removed. A damaged one is kept aside. */
async function protect(path: string): Promise<void> {
  const bytes = await readFile(path).catch(undefinedIfAbsent);
  if (!bytes) return;
  try {
    decodeProject(bytes);
  } catch (error) {
    if (error instanceof LaterFormat) throw unusable(path, error);
    await keepAside(path, bytes);
  }
}

export class ProjectStore {
  private readonly folder: string;

  constructor(cellFolder: string) {
    this.folder = resolve(cellFolder, "projects");
  }

  async list(): Promise<string[]> {
    const files = (await readdir(this.folder).catch(undefinedIfAbsent)) ?? [];
    return files.flatMap((file) => projectNameOf(file) ?? []).sort();
  }

  async read(name: string): Promise<ProjectFiles> {
    const path = this.pathOf(name);
    const bytes = await readFile(path).catch(undefinedIfAbsent);
    if (!bytes) {
      const names = (await this.list()).map(quoted);
      const choice = names.length ? `, or choose from ${listed(names)}` : "";
      throw new ProgramError("BAD_PROJECT", `There is no stored project ${quoted(name)}. Import it${choice}.`);
    }
    try {
      return decodeProject(bytes);
    } catch (error) {
      throw unusable(path, error);
    }
  }

  /** Resolves once the project would survive a power cut. */
  async save(name: string, files: ProjectFiles): Promise<void> {
    const path = this.pathOf(name);
    checkSizes(files);
    checkWritableNames(files);
    const contents = encodeProject(files);
    await inTurn(async () => {
      await protect(path);
      await replaceFile(path, contents);
      // The first save also creates the folder itself.
      await syncFolder(dirname(this.folder));
    });
  }

  /** Does nothing if there is no such project. */
  async remove(name: string): Promise<void> {
    const path = this.pathOf(name);
    await inTurn(async () => {
      await protect(path);
      await rm(path).then(() => syncFolder(this.folder), undefinedIfAbsent);
    });
  }

  private pathOf(name: string): string {
    // A lone surrogate would not come back from the file system.
    const checked = pointName.safeParse(typeof name === "string" && !/\p{Cs}/u.test(name) && name.normalize());
    if (checked.success) return join(this.folder, fileNameOf(checked.data));
    const message = `The project's name is ${quoted(name)}, but it must be ${checked.error.issues[0].message}.`;
    throw new ProgramError("BAD_PROJECT", message);
  }
}

export async function writeProjectFolder(folder: string, files: ProjectFiles): Promise<void> {
  checkWritableNames(files);
  const refusal = (cause: string): ProgramError =>
    new ProgramError("BAD_PROJECT", `${cause}. Choose a new or empty folder.`, { file: folder });
  await mkdir(folder, { recursive: true }).catch((error) => {
    throw refusal(`The folder cannot be made: ${messageOf(error)}`);
  });
  if ((await readdir(folder)).length > 0) throw refusal("The folder is not empty");
  for (const [name, bytes] of files) await synced(join(folder, name), "wx", bytes);
  await syncFolder(folder);
}
