/** Gives the raw Lua of a Dobot workspace what it had on the controller, where all of it was pasted into one file. */
import type { Source } from "../../project/project.js";
import { type Line, namesIn, outlineOf } from "../lua-outline.js";
import { shown } from "../read/reader.js";
import type { Finding } from "../tree.js";
import { allBlocks, type Block, block, blockedBlock, blocksIn, mapBlocks, type Workspace } from "../workspace.js";
import type { Saved } from "./saved-lua.js";
import { endOf, splitDefinitions } from "./steps.js";

/** Calls that move the arm, and the names of points. */
const FOUR_AXIS_NAME =
  /^(Go|GoR|Move(J|R|JR|In|Out)?|Mov[JL](IO)?|JointMovJ|RelMov[JL]\w*|RelJointMovJ|Arc3?|Circle3?|Jump|PalletMove(In|Out)|StartPath|P\d+)$/;
const INITIAL_VALUE = /^(0|''|""|\{\})$/;
/** The socket that holds what each kind of block tests. */
const TESTS: Readonly<Record<string, string>> = {
  controls_if: "IF0",
  controls_whileUntil: "BOOL",
  robot_wait_until: "CONDITION",
  controls_repeat_ext: "TIMES",
};

const isRaw = ({ type }: Block): boolean => type === "robot_lua" || type === "robot_lua_value";
const codeOf = ({ fields }: Block): string => fields.CODE ?? "";
const isBlocked = ({ type }: Block): boolean => type.startsWith("robot_blocked");
/** Itself and its values, without the statements inside it. */
const blockedIn = (each: Block): Block[] => blocksIn([{ ...each, statements: {} }]).filter(isBlocked);

export function unknownStatements(workspace: Workspace): Set<string | undefined> {
  const isUnknown = (blocked: readonly Block[]): boolean =>
    blocked.length > 0 && blocked.every(({ fields }) => fields.REASON === "unknown");
  return new Set(
    allBlocks(workspace)
      .filter((each) => isUnknown(blockedIn(each)))
      .map(({ id }) => id),
  );
}

function dedented(code: string): string {
  const [first, ...rest] = code.split("\n");
  if (/\[=*\[/.test(code)) return code;
  const indent = rest
    .filter((line) => line.trim())
    .reduce((least, line) => Math.min(least, line.search(/\S/)), Number.POSITIVE_INFINITY);
  return [first, ...rest.map((line) => line.slice(indent))].join("\n");
}

export function withRecovered(
  workspace: Workspace,
  recovered: ReadonlyMap<string, string>,
  report: Finding[],
): Workspace {
  return mapBlocks(workspace, (each) => {
    const code = recovered.get(each.id ?? "");
    if (code === undefined) return each;
    const unknown = blockedIn(each);
    for (const { id, fields } of [
      ...unknown,
      ...blocksIn(isBlocked(each) ? (each.statements.DO ?? []) : []).filter(isBlocked),
    ]) {
      const message = `The block ${shown(fields.TITLE ?? "")} is not known, so the Lua saved with the project takes its place.`;
      report.push({ severity: "warning", code: "UNKNOWN_BLOCK", message, blockId: id, blockType: fields.WAS });
    }
    if (!Object.hasOwn(TESTS, each.type)) {
      const fields = {
        TITLE: unknown[0].fields.WAS ?? "",
        CODE: dedented(code) || "-- Its Lua is in the block before.",
      };
      return { ...block("robot_lua", fields), id: each.id, comment: each.comment };
    }
    const test = { ...block("robot_lua_value", { CODE: code }), id: unknown[0].id };
    // The saved test is that of a `while`.
    const value = each.type === "robot_wait_until" ? block("logic_negate", {}, { BOOL: test }) : test;
    return {
      ...each,
      fields: each.type === "controls_whileUntil" ? { MODE: "WHILE" } : each.fields,
      values: { [TESTS[each.type]]: value },
    };
  });
}

function localsOf({ tokens, depth }: Line): string[] {
  if (depth > 0 || tokens[0].text !== "local") return [];
  const end = tokens.findIndex(({ text }) => text === "=" || text === "(");
  return tokens
    .slice(1, end < 0 ? undefined : end)
    .flatMap(({ text }) => (text === "," || text === "function" ? [] : [text]));
}

/** Dobot's generator opens no scope, so a local of one script is seen by the blocks after it. Here it becomes a global. */
export function withSharedLocals(workspace: Workspace, report: Finding[]): Workspace {
  const declaredIn = (code: string): Line[] => (outlineOf(code) ?? []).filter((line) => localsOf(line).length > 0);
  const wanted = new Set(workspace.variables.map(({ name }) => name));
  for (const code of allBlocks(workspace).filter(isRaw).map(codeOf)) {
    const own = new Set(declaredIn(code).flatMap(localsOf));
    for (const name of namesIn(code)) if (!own.has(name)) wanted.add(name);
  }
  return mapBlocks(workspace, (each) => {
    if (each.type !== "robot_lua") return each;
    let CODE = codeOf(each);
    for (const line of declaredIn(CODE).reverse()) {
      const name = localsOf(line).find((local) => wanted.has(local));
      if (!name) continue;
      const { tokens } = line;
      const value = tokens.some(({ text }) => text === "=" || text === "function") ? "" : " = nil";
      CODE =
        CODE.slice(0, tokens[0].offset) +
        CODE.slice(tokens[1].offset, endOf(tokens)) +
        value +
        CODE.slice(endOf(tokens));
      const message = `The local ${name} of this script is used by other blocks, so it has become a global.`;
      report.push({ severity: "info", code: "ASSUMED", message, blockId: each.id });
    }
    return { ...each, fields: { ...each.fields, CODE } };
  });
}

/** The saved global.lua without the lines that only set the variables to their first values. */
function sharedLua({ file, text }: Source, variables: ReadonlySet<string>, report: Finding[]): string {
  const differs = (how: string): void =>
    void report.push({ severity: "warning", code: "LUA_DRIFT", message: `${file} ${how}, which the blocks do not.` });
  let [kept, from] = ["", 0];
  for (const { tokens } of (outlineOf(text) ?? []).filter(({ depth }) => depth === 0)) {
    const [name, sign, ...value] = tokens.map((token) => token.text);
    const statement = shown(text.slice(tokens[0].offset, endOf(tokens)));
    if (sign === "(") differs(`calls ${statement}`);
    if (sign !== "=" || !variables.has(name)) continue;
    if (!INITIAL_VALUE.test(value.join(""))) differs(`sets ${statement}`);
    kept += text.slice(from, tokens[0].offset);
    from = endOf(tokens);
  }
  return (kept + text.slice(from)).replace(/\n{3,}/g, "\n\n").trim();
}

/** Adds what global.lua and the heads of the threads define, if raw Lua uses any of it. */
export function withPrelude(workspace: Workspace, { global, threads }: Saved, report: Finding[]): Workspace {
  const raw = allBlocks(workspace).filter(isRaw).map(codeOf);
  const used = new Set(raw.flatMap(namesIn));
  const own = new Set(
    raw.flatMap((code) => splitDefinitions(outlineOf(code) ?? []).definitions).map(({ name }) => name),
  );
  const shared = global ? sharedLua(global, new Set(workspace.variables.map(({ name }) => name)), report) : "";
  const defined = (outlineOf(shared) ?? []).flatMap(({ tokens: [first, second], depth }) =>
    depth === 0 && second ? [first.text === "function" ? second.text : second.text === "=" && first.text] : [],
  );
  const ofThreads = threads.flatMap(({ text }) =>
    splitDefinitions(outlineOf(text) ?? [])
      .definitions.filter(({ name }) => used.has(name) && !own.has(name))
      .map(({ lines }) =>
        text.slice(lines[0].tokens[0].offset, endOf(lines[lines.length - 1].tokens)).replace(/^local\s+/, ""),
      ),
  );
  const CODE = [defined.some((name) => name && used.has(name)) ? shared : "", ...ofThreads].join("\n").trim();
  if (!CODE) return workspace;
  const [{ x = 0, y = 0 }] = workspace.stacks;
  return { ...workspace, stacks: [...workspace.stacks, { blocks: [block("robot_prelude", { CODE })], x, y: y - 240 }] };
}

/** In a four-axis workspace, raw Lua that moves the arm or uses a point must not run either. */
export function withoutRawMoves(workspace: Workspace): Workspace {
  const scripts = allBlocks(workspace).filter((each) => isRaw(each) || each.type === "robot_prelude");
  const definitions = scripts.flatMap((each) => splitDefinitions(outlineOf(codeOf(each)) ?? []).definitions);
  const functions = new Set(definitions.map(({ name }) => name));
  const moves = (code: string): boolean => namesIn(code).some((name) => FOUR_AXIS_NAME.test(name));
  const functionsMove = definitions.some(({ lines }) =>
    lines.some(({ tokens }) => tokens.some(({ text }) => FOUR_AXIS_NAME.test(text))),
  );
  const changed = mapBlocks(workspace, (each) => {
    const CODE = codeOf(each);
    if (!isRaw(each) || !(moves(CODE) || (functionsMove && namesIn(CODE).some((name) => functions.has(name)))))
      return each;
    const comment = [each.comment, CODE].filter(Boolean).join("\n");
    return blockedBlock({ ...each, comment }, "fourAxis", CODE.trim().split("\n")[0], each.type === "robot_lua_value");
  });
  const isMovingPrelude = ({ type, fields }: Block): boolean => type === "robot_prelude" && moves(fields.CODE ?? "");
  return mapBlocks(changed, (each) => (isMovingPrelude(each) ? { ...each, disabled: true } : each));
}
