/** A project as an editor sees it, and the editor's changes. Scripts that do not compile are opened and saved too. */
import { createHash } from "node:crypto";
import * as z from "zod";
import { fullPoint, pointName } from "../../controller/point.js";
import { listOf, quoted, reading, validated } from "../../controller/validation.js";
import { ProgramError } from "../problem.js";
import { writeChecksums } from "./checksums.js";
import { writeJsonPoints } from "./export-project.js";
import {
  CHECKSUMS,
  findFile,
  GLOBAL,
  isLua,
  isPlainName,
  isVendorFile,
  LUA_POINTS,
  MANIFEST,
  POINTS,
  sameName,
  sortedByName,
} from "./file-names.js";
import { type Layout, layoutOf } from "./layout.js";
import { checkSizes, checkSubThreadCount, MAX_PROJECT_POINTS } from "./limits.js";
import { writeLuaPoints } from "./lua-points.js";
import { readPoints } from "./points.js";
import { DIALECTS, type Dialect, type ProjectFiles, type ProjectPoint, type Source } from "./project.js";
import { readProject } from "./read-project.js";
import { decodeFile, readSource } from "./source.js";

const fileName = (what: string, fits: (name: string) => boolean) =>
  reading<string, string>(what, (name) =>
    typeof name === "string" && name.length <= 64 && isPlainName(name) && fits(name) ? name : undefined,
  );
const text = z.string().refine((given) => !given.includes("\0"), "text without zero bytes");
const threadName = fileName(
  "a plain file name that ends in .lua",
  (name) => isLua(name) && !sameName(name, LUA_POINTS),
);
const attachmentName = fileName(
  "the name of a file that is no script, point file or manifest",
  (name) => !isVendorFile(name) || /^scratch|^(blocks|pallet|matrixParams)\./i.test(name),
);

/** What is left out stays as it is. */
export const projectEdits = z
  .strictObject({
    /** All of them, the main thread first. */
    threads: listOf(z.strictObject({ file: threadName, text }), "a list of at least one thread", (count) => count > 0),
    global: text,
    /** Each replaces the project's own point of that name, or is added. */
    points: listOf(
      fullPoint.partial().extend({ name: pointName, alias: z.string().optional() }),
      `a list of at most ${MAX_PROJECT_POINTS} points`,
      (count) => count <= MAX_PROJECT_POINTS,
    ),
    /** Other files, such as a block workspace. Null removes one. */
    attachments: z.record(attachmentName, text.nullable()),
    /** For a new project. */
    dialect: z.enum(DIALECTS),
  })
  .partial();

export type ProjectEdits = z.input<typeof projectEdits>;

export interface OpenProject {
  /** Changes with the content of any file. */
  readonly revision: string;
  readonly dialect: Dialect;
  readonly threads: readonly Source[];
  /** Empty if the project has none yet. */
  readonly global: Source;
  readonly points: readonly ProjectPoint[];
  readonly files: readonly string[];
  /** The text of those that were asked for and exist. */
  readonly attachments: Readonly<Record<string, string>>;
}

const utf8 = (content: string): Uint8Array => new TextEncoder().encode(content);

export function revisionOf(files: ProjectFiles): string {
  const hash = createHash("sha256");
  for (const [name, bytes] of sortedByName(files)) hash.update(`${name}\0${bytes.length}\0`).update(bytes);
  return hash.digest("hex").slice(0, 16);
}

function dialectOf(files: ProjectFiles): Dialect {
  try {
    return readProject(files).dialect;
  } catch (error) {
    // A script that looks like a four-axis arm's must still open, so that it can be mended.
    if (error instanceof ProgramError && error.code === "FOUR_AXIS_PROJECT") return "v3";
    throw error;
  }
}

const globalOf = ({ global, manifest }: Layout): string => global ?? manifest?.global ?? GLOBAL;

export function openProject(files: ProjectFiles, attachments: readonly string[] = []): OpenProject {
  const layout = layoutOf(files, []);
  const attached = attachments.flatMap((wanted) => {
    const file = findFile(files, wanted);
    return file === undefined ? [] : [[wanted, decodeFile(files, file, [])]];
  });
  return {
    revision: revisionOf(files),
    dialect: dialectOf(files),
    threads: layout.threads.map((file) => readSource(files, file, [])),
    global: layout.global ? readSource(files, layout.global, []) : { file: globalOf(layout), text: "" },
    points: readPoints(files, layout, []).points,
    files: [...files.keys()],
    attachments: Object.fromEntries(attached),
  };
}

function newProject(dialect: Dialect = "v3"): ProjectFiles {
  const manifest = { type: dialect === "v4" ? "Lua" : undefined, cpus: ["src0.lua"], global: GLOBAL };
  return new Map([
    [MANIFEST, utf8(JSON.stringify(manifest))],
    ["src0.lua", utf8("")],
    [GLOBAL, utf8("")],
  ]);
}

/** Without `stored`, the result is a new project. A script whose text is unchanged keeps its bytes. */
export function editProject(stored: ProjectFiles | undefined, given: ProjectEdits): ProjectFiles {
  const edits = validated(projectEdits, given, "The changes");
  const before = stored ?? newProject(edits.dialect);
  const layout = layoutOf(before, []);
  const files = new Map(before);
  const remove = (name: string): unknown => files.delete(findFile(files, name) ?? name);
  const put = (name: string, content: string): unknown => files.set(findFile(files, name) ?? name, utf8(content));
  const putScript = (name: string, script: string): void => {
    const file = findFile(files, name);
    const old = file === undefined ? "" : decodeFile(files, file, []);
    if (file !== undefined && old.replace(/\r\n?/g, "\n") === script) return;
    put(name, old.includes("\r\n") ? script.replace(/\r?\n/g, "\r\n") : script);
  };

  const threads = edits.threads?.map(({ file }) => file) ?? layout.threads;
  checkSubThreadCount(threads.length - 1);
  const parts = [...threads, globalOf(layout)];
  const twice = parts.find((name, i) => parts.findIndex((other) => sameName(name, other)) < i);
  if (twice) throw new ProgramError("BAD_PROJECT", `Two scripts are named ${quoted(twice)}. Rename one of them.`);
  const taken = threads.find((name) => findFile(before, name) && !layout.threads.some((old) => sameName(name, old)));
  if (taken)
    throw new ProgramError(
      "BAD_PROJECT",
      `The project has a file ${quoted(taken)} that is no thread. Use another name.`,
    );

  for (const old of layout.threads) if (!threads.some((name) => sameName(name, old))) remove(old);
  for (const thread of edits.threads ?? []) putScript(thread.file, thread.text);
  if (edits.global !== undefined && (edits.global !== "" || layout.global)) putScript(globalOf(layout), edits.global);
  for (const [name, content] of Object.entries(edits.attachments ?? {})) {
    if (content === null) remove(name);
    else put(name, content);
  }
  if (edits.points?.length) {
    const dialect = edits.dialect ?? dialectOf(before);
    const byName = new Map(readPoints(before, layout, []).points.map((point) => [point.name, point]));
    for (const { armOrientation, ...point } of edits.points) {
      // A list of orientations marks the points as those of a V3 project.
      const alias = point.alias ?? byName.get(point.name)?.alias;
      byName.set(point.name, { ...point, alias, ...(dialect === "v3" && { armOrientation }) });
    }
    const points = [...byName.values()];
    put(layout.points ?? POINTS, writeJsonPoints({ points, dialect }));
    if (layout.luaPoints) put(layout.luaPoints, writeLuaPoints(points));
  }
  // Without a manifest the threads go by the names of the files, which new files would change.
  if (threads.join("/") !== layout.threads.join("/") || (!layout.manifest && files.size > before.size))
    put(MANIFEST, JSON.stringify({ ...layout.manifest, cpus: threads }));

  const hasChanged = revisionOf(files) !== revisionOf(before);
  if (hasChanged && findFile(files, CHECKSUMS)) put(CHECKSUMS, writeChecksums(sortedByName(files)));
  checkSizes(files);
  return files;
}
