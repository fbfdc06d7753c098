/** Dobot's subroutine blocks, each of which carries a workspace of its own and the Lua of that. */
import { ProgramError } from "../../problem.js";
import { parseXmlWorkspace } from "../parse-xml.js";
import { Incomplete, shown } from "../read/reader.js";
import { type Block, block, blocksIn, LIST_TYPE, TEXT_TYPE, type Workspace } from "../workspace.js";
import { rawLua } from "./logic.js";
import type { StatementTranslations, Translator } from "./translator.js";

const VARIABLE_TYPES = new Map([
  ["STRING_VARIABLE", TEXT_TYPE],
  ["list", LIST_TYPE],
]);

export function declareAll({ variables }: Workspace, translator: Translator): void {
  for (const { name, type } of variables) translator.declare(name, VARIABLE_TYPES.get(type) ?? type);
}

/** The fields hold JSON strings, or the word `undefined`. */
function unquoted(text = ""): string {
  if (text.trim() === "undefined") return "";
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === "string" ? value : "";
  } catch {
    return text;
  }
}

function bodyOf(given: Block, xml: string, translator: Translator): Block[] {
  let workspace: Workspace;
  try {
    workspace = parseXmlWorkspace(xml, translator.options.census);
  } catch (error) {
    if (!(error instanceof ProgramError) || error.code !== "BAD_PROJECT") throw error;
    throw new ProgramError("BAD_PROJECT", `In the subroutine ${shown(given.fields.Name ?? "")}: ${error.message}`);
  }
  declareAll(workspace, translator);
  const stacks = workspace.stacks.filter(({ blocks }) => blocks[0].type === "subroutine_start");
  if (stacks.length !== 1) throw new Incomplete("it must hold one start block");
  if (workspace.stacks.length > 1) {
    const message = `The subroutine ${shown(given.fields.Name ?? "")} has loose blocks, which will not run.`;
    translator.note("info", "LOOSE_BLOCKS", message, given);
  }
  return translator.stack(stacks[0].blocks.slice(1));
}

function define(given: Block, translator: Translator): Block {
  const title = given.fields.Name?.trim() || "subroutine";
  const [xml, code] = [given.fields.XML, given.fields.Code].map(unquoted);
  if (given.type === "subroutineBlock_script" || !xml.trim()) return rawLua(code, title);

  const body = bodyOf(given, xml, translator);
  const unknown = blocksIn(body).filter(({ fields }) => fields.REASON === "unknown");
  if (unknown.length > 0 && code.trim()) {
    for (const { id, fields } of unknown) {
      const message = `The block ${shown(fields.TITLE ?? "")} is not known, so the subroutine ${shown(title)} runs as the Lua saved in it.`;
      translator.note("warning", "UNKNOWN_BLOCK", message, { ...given, id, type: fields.WAS });
    }
    return rawLua(code, title);
  }
  // Copies of a subroutine block can be edited apart and keep their name.
  let name = title;
  for (let copy = 2; translator.definitions.has(name.toLowerCase()); copy++) name = `${title} ${copy}`;
  const definition = block("procedures_defnoreturn", { NAME: name }, {}, { STACK: body });
  translator.definitions.set(name.toLowerCase(), { ...definition, id: `${given.id}/definition` });
  return { ...block("procedures_callnoreturn"), mutation: { name } };
}

function subroutine(given: Block, translator: Translator): Block {
  const key = JSON.stringify([given.type, given.fields.Name, given.fields.XML, given.fields.Code]);
  const result = translator.calls.get(key) ?? define(given, translator);
  translator.calls.set(key, result);
  return result;
}

export const SUBROUTINE_STATEMENTS: StatementTranslations = {
  subroutineBlock: subroutine,
  subroutineBlock_script: subroutine,
};
