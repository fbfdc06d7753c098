/** Blockly's own blocks for lists. */
import { binary, call, index, lengthOf, list, literal } from "../build.js";
import type { Expression, ExpressionOf } from "../tree.js";
import type { Block } from "../workspace.js";
import { choice, Incomplete, type Reader, type StatementReaders, socketCount, type ValueReaders } from "./reader.js";

const EMPTY = list([]);
const NIL = literal(null);
const ONE = literal(1);
const PLACES = { FIRST: "first", FROM_START: "start", LAST: "last", FROM_END: "end", RANDOM: "random" } as const;
const SORT_KEYS = { NUMERIC: "number", TEXT: "text", IGNORE_CASE: "letters" };

interface Place {
  readonly where: (typeof PLACES)[keyof typeof PLACES];
  readonly at: Expression;
  readonly fromStart: boolean;
}

function placeIn(block: Block, reader: Reader, suffix = ""): Place {
  const where = choice(block, `WHERE${suffix}`, PLACES, "FROM_START");
  const at = where === "start" || where === "end" ? reader.value(block, `AT${suffix}`) : ONE;
  return { where, at, fromStart: where === "first" || where === "start" };
}

/** A place that counts from the end needs the list twice, which the helper works out only once. */
function access(of: Expression, action: string, { where, at }: Place, ...value: Expression[]): ExpressionOf<"call"> {
  return { kind: "call", name: "list_access", args: [of, literal(action), literal(where), at, ...value] };
}

function removal(block: Block, reader: Reader): ExpressionOf<"call"> {
  const [of, place] = [reader.value(block, "VALUE", EMPTY), placeIn(block, reader)];
  if (place.where === "last") return { kind: "call", name: "table.remove", args: [of] };
  return place.fromStart ? { kind: "call", name: "table.remove", args: [of, place.at] } : access(of, "remove", place);
}

export const LIST_STATEMENTS: StatementReaders = {
  lists_getIndex(block, reader) {
    if (block.fields.MODE !== "REMOVE") throw new Incomplete("it gives a value, which nothing takes");
    return removal(block, reader);
  },
  lists_setIndex(block, reader) {
    const [of, place, value] = [reader.value(block, "LIST"), placeIn(block, reader), reader.value(block, "TO", NIL)];
    const action = choice(block, "MODE", { SET: "set", INSERT: "insert" }, "SET");
    if (action === "set")
      return place.fromStart ? { kind: "setItem", of, key: place.at, value } : access(of, action, place, value);
    if (place.where === "last") return { kind: "call", name: "table.insert", args: [of, value] };
    return place.fromStart
      ? { kind: "call", name: "table.insert", args: [of, place.at, value] }
      : access(of, action, place, value);
  },
};

export const LIST_VALUES: ValueReaders = {
  lists_create_empty: () => EMPTY,
  lists_create_with(block, reader) {
    const length = socketCount(block, /^ADD(\d+)$/, Number(block.mutation?.items ?? 3));
    return list(Array.from({ length }, (_, i) => reader.value(block, `ADD${i}`, NIL)));
  },
  lists_repeat: (block, reader) => call("list_of", reader.value(block, "ITEM", NIL), reader.value(block, "NUM")),
  lists_length: (block, reader) => lengthOf(reader.value(block, "VALUE", EMPTY)),
  lists_isEmpty: (block, reader) => binary(lengthOf(reader.value(block, "VALUE", EMPTY)), "==", literal(0)),
  lists_indexOf(block, reader) {
    const isLast = choice(block, "END", { FIRST: false, LAST: true }, "FIRST");
    return call(
      "list_find",
      reader.value(block, "VALUE", EMPTY),
      reader.value(block, "FIND", literal("")),
      literal(isLast),
    );
  },
  lists_getIndex(block, reader) {
    if (choice(block, "MODE", { GET: false, GET_REMOVE: true }, "GET")) return removal(block, reader);
    const [of, place] = [reader.value(block, "VALUE", EMPTY), placeIn(block, reader)];
    if (place.where === "last" && of.kind === "variable") return index(of, lengthOf(of));
    return place.fromStart ? index(of, place.at) : access(of, "get", place);
  },
  lists_getSublist(block, reader) {
    const ends = ["1", "2"].map((suffix) => placeIn(block, reader, suffix));
    const args = ends.flatMap(({ at, fromStart }) => [at, literal(!fromStart)]);
    return call("list_part", reader.value(block, "LIST", EMPTY), ...args);
  },
  lists_sort(block, reader) {
    const descending = choice(block, "DIRECTION", { "1": false, "-1": true }, "1");
    const by = choice(block, "TYPE", SORT_KEYS, "NUMERIC");
    return call("list_sorted", reader.value(block, "LIST", EMPTY), literal(by), literal(descending));
  },
  lists_split(block, reader) {
    const [name, nothing] = choice(
      block,
      "MODE",
      { SPLIT: ["text_split", literal("")], JOIN: ["table.concat", EMPTY] } as const,
      "SPLIT",
    );
    return call(name, reader.value(block, "INPUT", nothing), reader.value(block, "DELIM", literal("")));
  },
  lists_reverse: (block, reader) => call("list_reversed", reader.value(block, "LIST", EMPTY)),
};
