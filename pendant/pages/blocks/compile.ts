/** From the editor's XML to Lua, by the same code that imports use. */
import { messageOf } from "../../../core/errors.js";
import { parseXmlWorkspace } from "../../../core/program/blocks/parse-xml.js";
import { type Setting, workspaceToTree } from "../../../core/program/blocks/read/to-tree.js";
import type { Finding } from "../../../core/program/blocks/tree.js";
import { type LuaFile, type LuaProgram, writeLua } from "../../../core/program/blocks/write-lua.js";
import type { Place } from "../../../core/program/problem.js";
import type { Source } from "../../../core/program/project/project.js";

export interface Compiled {
  /** Absent if the workspace as a whole cannot be read. */
  readonly lua?: LuaProgram;
  readonly report: readonly Finding[];
}

export interface Scripts {
  readonly global: Source;
  readonly threads: readonly Source[];
}

export function compile(xml: string, setting: Setting): Compiled {
  try {
    const { program, report } = workspaceToTree(parseXmlWorkspace(xml), setting);
    return { lua: writeLua(program), report };
  } catch (error) {
    return { report: [{ severity: "error", code: "INCOMPLETE_BLOCK", message: messageOf(error) }] };
  }
}

export const filesOf = (lua: LuaProgram | undefined): LuaFile[] => (lua ? [...lua.threads, lua.global] : []);

/** Equal for equal programs. */
export const textOf = (scripts: Scripts | undefined): string =>
  JSON.stringify(scripts ? [...scripts.threads, scripts.global].map(({ text }) => text) : []);

export function blockAt(lua: LuaProgram | undefined, { file, line = 0 }: Place = {}): string | undefined {
  return filesOf(lua).find((each) => each.file === file)?.blockIds[line - 1];
}
