/** Our blocks that shape a program, wait, and hold raw Lua or what could not be converted. */
import { binary, call, literal } from "../build.js";
import { isOneExpression, outlineOf } from "../lua-outline.js";
import type { Finding, StatementOf } from "../tree.js";
import type { Block, Stack } from "../workspace.js";
import { choice, filled, Incomplete, type Reader, type StatementReaders, shown, type ValueReaders } from "./reader.js";

type Reason = StatementOf<"blocked">["reason"];

const BLOCKED: Record<Reason, readonly [Finding["code"], (title: string) => string]> = {
  unknown: [
    "UNKNOWN_BLOCK",
    (title) => `The block ${shown(title)} is not known. Replace it with other blocks or with Lua.`,
  ],
  fourAxis: [
    "FOUR_AXIS",
    (title) => `${shown(title)} is for a four-axis arm, and needs six-axis points. Teach them, and replace the block.`,
  ],
  incomplete: ["INCOMPLETE_BLOCK", (title) => title],
};

function outermostBlocked(blocks: Stack): Block[] {
  return blocks.flatMap((each) =>
    each.type.startsWith("robot_blocked")
      ? [each]
      : outermostBlocked([...Object.values(each.values), ...Object.values(each.statements).flat()]),
  );
}

function readBlocked(block: Block, reader: Reader): StatementOf<"blocked"> {
  const reason = choice(block, "REASON", {
    unknown: "unknown",
    fourAxis: "fourAxis",
    incomplete: "incomplete",
  } as const);
  const title = block.fields.TITLE ?? "";
  const [code, describe] = BLOCKED[reason];
  const message = describe(title);
  reader.note("error", code, message, { ...block, type: block.fields.WAS || block.type });
  for (const inner of outermostBlocked(block.statements.DO ?? [])) readBlocked(inner, reader);
  return { kind: "blocked", reason, title, message };
}

export const PROGRAM_STATEMENTS: StatementReaders = {
  robot_forever: (block, reader) => ({
    kind: "while",
    condition: literal(true),
    body: reader.loopBody(block.statements.DO),
  }),
  robot_group: (block, reader) => ({
    kind: "group",
    title: block.fields.TITLE ?? "",
    body: reader.stack(block.statements.DO),
  }),
  robot_pause: () => ({ kind: "pause" }),
  robot_halt: () => ({ kind: "call", name: "Halt", args: [] }),
  robot_print: (block, reader) => ({ kind: "print", value: reader.value(block, "TEXT", literal("")) }),
  robot_lua(block) {
    const { CODE: code = "" } = block.fields;
    // Half a statement would swallow the blocks after it.
    if (!outlineOf(code)) throw new Incomplete(`its Lua, ${shown(code)}, is not whole statements`);
    return { kind: "lua", code, ...(block.fields.TITLE && { title: block.fields.TITLE }) };
  },
  robot_blocked: readBlocked,
  robot_sync: () => ({ kind: "sync" }),
  robot_wait: (block, reader) => ({ kind: "wait", seconds: reader.value(block, "SECONDS") }),
  robot_sleep: (block, reader) => ({ kind: "sleep", seconds: reader.value(block, "SECONDS") }),
  robot_wait_until: (block, reader) => ({ kind: "waitUntil", condition: reader.value(block, "CONDITION") }),
  robot_timer_reset: () => ({ kind: "call", name: "ResetElapsedTime", args: [] }),
  robot_keep: (block, reader) => ({
    kind: "call",
    name: "SetVal",
    args: [literal(filled(block, "NAME")), reader.value(block, "VALUE")],
  }),
};

export const PROGRAM_VALUES: ValueReaders = {
  robot_lua_value(block) {
    const { CODE: code = "" } = block.fields;
    if (!isOneExpression(code)) throw new Incomplete(`its Lua, ${shown(code)}, is not one expression`);
    return { kind: "lua", code };
  },
  robot_blocked_value: (block, reader) => ({ kind: "blocked", message: readBlocked(block, reader).message }),
  robot_timer: () => binary(call("ElapsedTime"), "/", literal(1000)),
  robot_kept: (block) => call("GetVal", literal(filled(block, "NAME"))),
  robot_fields: (block, reader) => call("text_fields", ...reader.values(block, "TEXT SEPARATORS")),
  robot_number: (block, reader) => call("tonumber", reader.value(block, "TEXT")),
};
