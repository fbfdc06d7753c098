/** From the files of a block program to the tree, with the report of the import. */
import { type Problem, ProgramError, withPlace } from "../problem.js";
import {
  BLOCKS,
  checkDistinctNames,
  findFile,
  LUA_POINTS,
  MAIN_THREAD,
  PALLET_FILES,
  POINTS,
  sameName,
} from "../project/file-names.js";
import { type Layout, layoutOf } from "../project/layout.js";
import { checkScriptSize, checkSizes } from "../project/limits.js";
import { type PointList, readPoints } from "../project/points.js";
import type { Dialect, ProjectFiles, Source } from "../project/project.js";
import { decodeFile, readSource } from "../project/source.js";
import { isZip } from "../project/zip.js";
import { readWorkspaceText, unzipBlocks, workspaceFileOf } from "./block-files.js";
import { unknownStatements, withoutRawMoves, withPrelude, withRecovered, withSharedLocals } from "./dobot/raw-lua.js";
import { compareWithSaved, type Saved } from "./dobot/saved-lua.js";
import { translate } from "./dobot/translate.js";
import { Census } from "./limits.js";
import { parseJsonWorkspace } from "./parse-json.js";
import { parseXmlWorkspace } from "./parse-xml.js";
import { workspaceToTree } from "./read/to-tree.js";
import type { Finding, Imported } from "./tree.js";
import { allBlocks, mapBlocks, type Workspace } from "./workspace.js";
import { workspaceToXml } from "./write-xml.js";

const SEVERITIES = ["error", "warning", "info"];

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

export interface ImportedBlocks extends Imported {
  /** In Blockly's XML, with only its blocks and ours, as the block editor opens it. */
  readonly workspace: string;
  /** What a project of this program holds besides its Lua and points: the workspace, and any pallets. */
  readonly attachments: ProjectFiles;
}

function parse(text: string, census: Census): Workspace {
  const first = text.trimStart()[0];
  if (first === "<") return parseXmlWorkspace(text, census);
  if (first === "{") return parseJsonWorkspace(text);
  throw new ProgramError(
    "BAD_PROJECT",
    `The file ${first ? "is neither XML nor JSON" : "is empty"}, so it holds no blocks.`,
  );
}

/** Undefined for those of a four-axis arm. */
function pointsOf(files: ProjectFiles, layout: Layout, notes: Problem[]): PointList | undefined {
  try {
    return readPoints(files, layout, notes);
  } catch (error) {
    if (error instanceof ProgramError && error.code === "FOUR_AXIS_PROJECT") return undefined;
    throw error;
  }
}

function savedLuaOf(files: ProjectFiles, { global, threads }: Layout, notes: Problem[]): Saved {
  const read = (file: string): Source => {
    checkScriptSize(file, (files.get(file) as Uint8Array).length);
    return readSource(files, file, notes);
  };
  return { threads: threads.map(read), ...(global && { global: read(global) }) };
}

function readWorkspace(files: ProjectFiles, file: string, notes: Problem[], given?: Dialect): ImportedBlocks {
  const census = new Census();
  const parsed = parse(readWorkspaceText(files, file, notes).text, census);
  // What the reader of projects says of their layout does not bear on the blocks.
  const layout = findFile(files, MAIN_THREAD)
    ? layoutOf(files, [])
    : { threads: [], points: findFile(files, POINTS), luaPoints: findFile(files, LUA_POINTS) };
  const taught = pointsOf(files, layout, notes);
  const saved = savedLuaOf(files, layout, notes);
  const translated = translate(parsed, census, taught === undefined);
  const { fourAxis } = translated;
  const isV4 = layout.manifest?.type === "Lua" && !fourAxis;
  const setting = {
    dialect: given ?? taught?.dialect ?? (isV4 ? "v4" : "v3"),
    points: fourAxis ? [] : (taught?.points ?? []),
  } as const;

  let { workspace } = translated;
  const report = [...translated.report];
  if (saved.threads.length > 0) {
    const first = workspaceToTree(workspace, setting);
    const { drift, recovered } = compareWithSaved({ ...first, report }, saved, unknownStatements(workspace));
    report.push(...drift);
    workspace = withRecovered(workspace, recovered, report);
  }
  if (allBlocks(parsed).some(({ type }) => type === "event_start"))
    workspace = withPrelude(withSharedLocals(workspace, report), saved, report);
  if (fourAxis) {
    workspace = withoutRawMoves(workspace);
    const message =
      "This program is for a four-axis arm. Its logic is converted, but its points are left out and its moves cannot run.";
    report.unshift({ severity: "warning", code: "FOUR_AXIS", message });
  }

  const { standIns, ...imported } = workspaceToTree(workspace, setting);
  const ofFiles = notes.map(
    (note): Finding => ({ severity: note.severity, code: "PROJECT_NOTE", message: withPlace(note) }),
  );
  let made = 0;
  const xml = workspaceToXml(
    mapBlocks(workspace, (each) => standIns.get(each.id) ?? { ...each, id: each.id ?? `made${++made}` }),
  );
  const pallets = [...files].filter(([name]) => !fourAxis && PALLET_FILES.some((known) => sameName(known, name)));
  return {
    ...imported,
    report: [...report, ...imported.report, ...ofFiles].sort(
      (a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity),
    ),
    workspace: xml,
    attachments: new Map([
      [BLOCKS, utf8(xml)],
      ...pallets.map(([name]) => [name, utf8(decodeFile(files, name, []))] as const),
    ]),
  };
}

/** `given` is a project's files, or one file of any name, which may be a zip. */
export function readBlocks(given: ProjectFiles, { dialect }: { readonly dialect?: Dialect } = {}): ImportedBlocks {
  const [only] = given.values();
  const files = given.size === 1 && isZip(only) ? unzipBlocks(only) : given;
  checkSizes(files);
  checkDistinctNames(files);
  const notes: Problem[] = [];
  const file = workspaceFileOf(files, notes);
  try {
    return readWorkspace(files, file, notes, dialect);
  } catch (error) {
    if (!(error instanceof ProgramError) || error.file !== undefined) throw error;
    throw new ProgramError(error.code, error.message, { file, line: error.line });
  }
}
