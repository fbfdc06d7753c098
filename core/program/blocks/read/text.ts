/** Blockly's own blocks for text. As in its Lua, positions and lengths count bytes. */
import { binary, call, lengthOf, list, literal, negative, variable } from "../build.js";
import { IMPLIED_SYNC } from "../syncs.js";
import type { Expression } from "../tree.js";
import type { Block } from "../workspace.js";
import { choice, Incomplete, type Reader, type StatementReaders, socketCount, type ValueReaders } from "./reader.js";

const EMPTY = literal("");
const CASES = { UPPERCASE: "string.upper", LOWERCASE: "string.lower", TITLECASE: "text_title" };
const TRIMMED = { LEFT: "^%s*(.*)$", RIGHT: "^(.-)%s*$", BOTH: "^%s*(.-)%s*$" };

const textIn = (block: Block, reader: Reader, socket: string): Expression => reader.value(block, socket, EMPTY);

/** As string.sub takes it. */
function positionIn(block: Block, reader: Reader, suffix: string): Expression {
  const places = {
    FIRST: () => literal(1),
    LAST: () => literal(-1),
    FROM_START: () => reader.value(block, `AT${suffix}`),
    FROM_END: () => negative(reader.value(block, `AT${suffix}`)),
  };
  return choice(block, `WHERE${suffix}`, places, "FROM_START")();
}

function prompt(): never {
  throw new Incomplete("a robot's program has no keyboard to ask at; read an input, a register or a socket instead");
}

export const TEXT_STATEMENTS: StatementReaders = {
  text_append(block, reader) {
    const name = reader.variable(block);
    return { kind: "set", variable: name, value: binary(variable(name), "..", textIn(block, reader, "TEXT")) };
  },
  text_print: (block, reader) => [IMPLIED_SYNC, { kind: "print", value: textIn(block, reader, "TEXT") }],
};

export const TEXT_VALUES: ValueReaders = {
  text: ({ fields }) => literal(fields.TEXT ?? ""),
  text_multiline: ({ fields }) => literal((fields.TEXT ?? "").replaceAll("&#10;", "\n")),
  text_join(block, reader) {
    const length = socketCount(block, /^ADD(\d+)$/, Number(block.mutation?.items ?? 2));
    const parts = Array.from({ length }, (_, i) => textIn(block, reader, `ADD${i}`));
    if (length < 2) return length === 0 ? EMPTY : call("tostring", parts[0]);
    // Each `..` is a level of nesting to Lua.
    return length > 8
      ? call("table.concat", list(parts))
      : parts.reduceRight((right, left) => binary(left, "..", right));
  },
  text_length: (block, reader) => lengthOf(textIn(block, reader, "VALUE")),
  text_isEmpty: (block, reader) => binary(lengthOf(textIn(block, reader, "VALUE")), "==", literal(0)),
  text_indexOf(block, reader) {
    const isLast = choice(block, "END", { FIRST: false, LAST: true }, "FIRST");
    return call("text_find", textIn(block, reader, "VALUE"), textIn(block, reader, "FIND"), literal(isLast));
  },
  text_charAt(block, reader) {
    const text = textIn(block, reader, "VALUE");
    return call("text_letter", text, ...(block.fields.WHERE === "RANDOM" ? [] : [positionIn(block, reader, "")]));
  },
  text_getSubstring: (block, reader) =>
    call("string.sub", textIn(block, reader, "STRING"), positionIn(block, reader, "1"), positionIn(block, reader, "2")),
  text_changeCase: (block, reader) => call(choice(block, "CASE", CASES, "UPPERCASE"), textIn(block, reader, "TEXT")),
  text_trim: (block, reader) =>
    call("string.match", textIn(block, reader, "TEXT"), literal(choice(block, "MODE", TRIMMED, "BOTH"))),
  text_count: (block, reader) => call("text_count", textIn(block, reader, "TEXT"), textIn(block, reader, "SUB")),
  text_replace: (block, reader) =>
    call("text_replace", ...["TEXT", "FROM", "TO"].map((socket) => textIn(block, reader, socket))),
  text_reverse: (block, reader) => call("string.reverse", textIn(block, reader, "TEXT")),
  text_prompt: prompt,
  text_prompt_ext: prompt,
};
