import * as Blockly from "blockly";
import { luaGenerator } from "blockly/lua";
import { describe, expect, it } from "vitest";
import { outlineOf } from "../../../../core/program/blocks/lua-outline.js";
import { writeScript } from "../../../../core/program/blocks/write-project.js";
import { randomBlocks } from "../../../support/random-blocks.js";
import { b, codesOf, inRealLua, readBlockText, xmlOf } from "./blocks.js";

Blockly.Events.disable();

/** What the library itself makes of a workspace: its Lua, and its own XML and JSON. */
function byBlockly(xml) {
  const workspace = new Blockly.Workspace();
  Blockly.Xml.domToWorkspace(Blockly.utils.xml.textToDom(xml), workspace);
  const result = {
    lua: luaGenerator.workspaceToCode(workspace),
    xml: Blockly.Xml.domToText(Blockly.Xml.workspaceToDom(workspace)),
    json: JSON.stringify(Blockly.serialization.workspaces.save(workspace)),
  };
  workspace.dispose();
  return result;
}

const ours = (text) => writeScript(readBlockText(text).program);
const get = (VAR) => b("variables_get", { VAR });
const set = (VAR, VALUE) => b("variables_set", { VAR }, { VALUE });
const print = (TEXT) => b("text_print", {}, { TEXT });
const many =
  (type) =>
  (...items) =>
    b(type, {}, Object.fromEntries(items.map((item, i) => [`ADD${i}`, item])), {
      mutation: { items: String(items.length) },
    });
const [listOf, joined] = [many("lists_create_with"), many("text_join")];
const shown = (INPUT) => b("lists_split", { MODE: "JOIN" }, { INPUT, DELIM: "|" }, { mutation: { mode: "JOIN" } });
const [TRUE, FALSE] = ["TRUE", "FALSE"].map((BOOL) => b("logic_boolean", { BOOL }));
const arithmetic = (A, OP, B) => b("math_arithmetic", { OP }, { A, B });
const each = (words, make) => words.split(" ").flatMap(make);
const at = (where, name = "AT") => (where.startsWith("FROM") ? { [name]: 2 } : {});
const WHERE = "FIRST LAST FROM_START FROM_END RANDOM";
const SAMPLE = listOf(5, 3, 8, 3, 1.5);
const TEXT = "one two  Three.two";

const VALUES = [
  ...each("EQ NEQ LT LTE GT GTE", (OP) => [1, 2, 3].map((A) => b("logic_compare", { OP }, { A, B: 2 }))),
  ...each("AND OR", (OP) =>
    [TRUE, FALSE].flatMap((A) => [b("logic_operation", { OP }, { A, B: FALSE }), b("logic_operation", { OP }, { A })]),
  ),
  b("logic_negate", {}, { BOOL: b("logic_compare", { OP: "EQ" }, { A: 1, B: 2 }) }),
  b("logic_null"),
  ...[TRUE, FALSE].map((IF) => b("logic_ternary", {}, { IF, THEN: get("list item"), ELSE: 4 })),
  ...each("ADD MINUS MULTIPLY DIVIDE POWER", (outer) =>
    each("MINUS DIVIDE POWER", (inner) => [
      arithmetic(arithmetic(-7, inner, 2), outer, 3),
      arithmetic(-3, outer, arithmetic(4, inner, -2)),
    ]),
  ),
  ...each("ROOT ABS NEG LN LOG10 EXP POW10", (OP) => b("math_single", { OP }, { NUM: arithmetic(1, "ADD", 1.25) })),
  b("math_single", { OP: "NEG" }, { NUM: b("math_single", { OP: "NEG" }, { NUM: get("list item") }) }),
  ...each("SIN COS TAN ASIN ACOS ATAN", (OP) => b("math_trig", { OP }, { NUM: 0.5 })),
  ...each("ROUND ROUNDUP ROUNDDOWN", (OP) => [2.5, -2.5].map((NUM) => b("math_round", { OP }, { NUM }))),
  ...each("PI E GOLDEN_RATIO SQRT2 SQRT1_2 INFINITY", (CONSTANT) => b("math_constant", { CONSTANT })),
  ...each("EVEN ODD PRIME WHOLE POSITIVE NEGATIVE", (PROPERTY) =>
    [-3, 1, 2, 2.5, 49, 53].map((NUMBER_TO_CHECK) => b("math_number_property", { PROPERTY }, { NUMBER_TO_CHECK })),
  ),
  b(
    "math_number_property",
    { PROPERTY: "DIVISIBLE_BY" },
    { NUMBER_TO_CHECK: 9, DIVISOR: 3 },
    { mutation: { divisor_input: "true" } },
  ),
  ...each("SUM MIN MAX AVERAGE MEDIAN", (OP) =>
    [SAMPLE, listOf(4, 1), listOf()].map((LIST) => b("math_on_list", { OP }, { LIST })),
  ),
  ...each("STD_DEV RANDOM", (OP) => b("math_on_list", { OP }, { LIST: SAMPLE })),
  shown(b("math_on_list", { OP: "MODE" }, { LIST: SAMPLE }, { mutation: { op: "MODE" } })),
  b("math_modulo", {}, { DIVIDEND: -7, DIVISOR: 3 }),
  ...[0, 5, 11].map((VALUE) => b("math_constrain", {}, { VALUE, LOW: 1, HIGH: 10 })),
  b("math_random_int", {}, { FROM: 1, TO: 1000 }),
  b("math_random_float"),
  b("math_atan2", {}, { X: -1, Y: 2 }),
  ...[0, 1, 2, 3, 12].map((count) => joined(...Array.from({ length: count }, (_, i) => (i % 2 ? "é'\\" : i)))),
  ...each("text_length text_isEmpty", (type) => ["", "añb"].map((VALUE) => b(type, {}, { VALUE }))),
  ...each("FIRST LAST", (END) => ["two", ".", "none"].map((FIND) => b("text_indexOf", { END }, { VALUE: TEXT, FIND }))),
  ...each(WHERE, (where) =>
    b(
      "text_charAt",
      { WHERE: where },
      { VALUE: TEXT, ...at(where) },
      { mutation: { at: String(where.startsWith("FROM")) } },
    ),
  ),
  ...each("FIRST FROM_START FROM_END", (WHERE1) =>
    each("LAST FROM_START FROM_END", (WHERE2) => {
      const sockets = { ...at(WHERE1, "AT1"), ...at(WHERE2, "AT2") };
      const mutation = { at1: String("AT1" in sockets), at2: String("AT2" in sockets) };
      return [
        b("text_getSubstring", { WHERE1, WHERE2 }, { STRING: TEXT, ...sockets }, { mutation }),
        shown(b("lists_getSublist", { WHERE1, WHERE2 }, { LIST: SAMPLE, ...sockets }, { mutation })),
      ];
    }),
  ),
  ...each("UPPERCASE LOWERCASE TITLECASE", (CASE) => b("text_changeCase", { CASE }, { TEXT: "one tWO" })),
  ...each("RIGHT BOTH", (MODE) => joined(b("text_trim", { MODE }, { TEXT: "  a b  " }), "!")),
  ...["two", ".", ""].map((SUB) => b("text_count", {}, { TEXT, SUB })),
  ...["two", "."].map((FROM) => b("text_replace", {}, { TEXT, FROM, TO: "%1" })),
  b("text_reverse", {}, { TEXT }),
  shown(b("lists_repeat", {}, { ITEM: "x", NUM: 3 })),
  ...each("lists_length lists_isEmpty", (type) =>
    [SAMPLE, b("lists_create_empty")].map((VALUE) => b(type, {}, { VALUE })),
  ),
  ...each("FIRST LAST", (END) => [3, 9].map((FIND) => b("lists_indexOf", { END }, { VALUE: SAMPLE, FIND }))),
  ...each("NUMERIC TEXT IGNORE_CASE", (TYPE) =>
    each("1 -1", (DIRECTION) =>
      shown(
        b(
          "lists_sort",
          { TYPE, DIRECTION },
          { LIST: TYPE === "NUMERIC" ? listOf(10, "9", 2) : listOf("b", "C", 10, "a", 9) },
        ),
      ),
    ),
  ),
  shown(b("lists_split", { MODE: "SPLIT" }, { INPUT: "a,,b,", DELIM: "," }, { mutation: { mode: "SPLIT" } })),
  shown(b("lists_reverse", {}, { LIST: SAMPLE })),
];

const ON_LISTS = each(WHERE, (where) => {
  const item = (MODE, VALUE = get("l")) =>
    b(
      "lists_getIndex",
      { MODE, WHERE: where },
      { VALUE, ...at(where) },
      { mutation: { statement: String(MODE === "REMOVE"), at: String(where.startsWith("FROM")) } },
    );
  const change = (MODE) =>
    b(
      "lists_setIndex",
      { MODE, WHERE: where },
      { LIST: get("l"), TO: 77, ...at(where) },
      { mutation: { at: String(where.startsWith("FROM")) } },
    );
  const steps = [
    print(item("GET")),
    print(item("GET", b("lists_reverse", {}, { LIST: SAMPLE }))),
    print(item("GET_REMOVE")),
    item("REMOVE"),
    change("SET"),
    change("INSERT"),
  ];
  return steps.map((step) => [[set("l", SAMPLE), step, print(shown(get("l")))]]);
});

const procedure = (type, name, parameters, sockets) =>
  b(type, type.includes("def") ? { NAME: name } : {}, sockets, {
    mutation: type.includes("def") ? {} : { name },
    parameters,
  });
const PROGRAMS = [
  [
    [
      b("controls_repeat", { TIMES: "2" }, { DO: [print("x")] }),
      b("controls_repeat_ext", {}, { TIMES: 2.7, DO: [print("y")] }),
    ],
  ],
  [[b("controls_ifelse", {}, { IF0: FALSE, DO0: [print(1)], ELSE: [print(2)] })]],
  [
    [
      set("i", 9),
      b("controls_for", { VAR: "i" }, { FROM: 2, TO: arithmetic(0, "ADD", 0), BY: 0.5, DO: [print(get("i"))] }),
      print(get("i")),
    ],
  ],
  [
    [
      set("s", "a"),
      b("text_append", { VAR: "s" }, { TEXT: 1 }),
      print(get("s")),
      print(get("never set")),
      b("text_print", {}, { TEXT: "off" }, { disabled: true }),
    ],
  ],
  [
    '<variables><variable type="Number" id="v">end</variable></variables>',
    '<block type="variables_set_dynamic"><field name="VAR" id="v" variabletype="Number">end</field><value name="VALUE"><block type="math_number"><field name="NUM">3</field></block></value><next><block type="text_print"><value name="TEXT"><block type="variables_get_dynamic"><field name="VAR" id="v" variabletype="Number">end</field></block></value></block></next></block>',
  ],
  [
    '<block type="text_print" x="0" y="200"><value name="TEXT"><block type="text"><field name="TEXT">lower</field></block></value></block>',
    '<block type="text_print" x="0" y="10"><value name="TEXT"><block type="text"><field name="TEXT">upper</field></block></value></block>',
  ],
  [
    [
      procedure("procedures_defreturn", "print", ["n"], {
        STACK: [
          b(
            "procedures_ifreturn",
            {},
            { CONDITION: b("logic_compare", { OP: "LT" }, { A: get("n"), B: 2 }), VALUE: 1 },
            { mutation: { value: "1" } },
          ),
        ],
        RETURN: arithmetic(
          get("n"),
          "MULTIPLY",
          procedure("procedures_callreturn", "print", ["n"], { ARG0: arithmetic(get("n"), "MINUS", 1) }),
        ),
      }),
    ],
    [set("n", 2), print(procedure("procedures_callreturn", "print", ["n"], { ARG0: 5 })), print(get("n"))],
  ],
];

describe("Blockly's own blocks, against the library's Lua generator in Lua 5.3", () => {
  function compare(workspaces) {
    const made = workspaces.map(byBlockly);
    const expected = inRealLua(made.map(({ lua }) => lua));
    expect(expected.filter((output) => output === "" || output.includes("FAILED"))).toEqual([]);
    const withLua = (outputs) => outputs.map((output, i) => `${made[i].lua}=> ${output}`);
    for (const form of ["xml", "json"])
      expect(withLua(inRealLua(made.map((each) => ours(each[form]))))).toEqual(withLua(expected));
    expect(made.filter(({ lua }) => !outlineOf(lua))).toEqual([]);
  }

  it("prints the same for every block and every choice in it, read from XML and from JSON", () => {
    const values = VALUES.map((value) => [[set("list item", 6), print(value)]]);
    const workspaces = [...values, ...ON_LISTS, ...PROGRAMS].map((stacks) => xmlOf(...stacks));
    compare(workspaces);
    const tried = [
      ...workspaces,
      ...Array.from({ length: 12 }, (_, seed) => randomBlocks(seed, { robot: false }).xml),
    ].join();
    const untried = Object.keys(Blockly.Blocks).filter((type) => !tried.includes(`"${type}"`));
    expect(untried.filter((type) => !/mutator|container|_item$|_if_|_prompt/.test(type))).toEqual([]);
  });

  it("prints the same for 12 random programs", () => {
    compare(Array.from({ length: 12 }, (_, seed) => randomBlocks(seed, { robot: false }).xml));
  });
});

it("does what the block says where the library's Lua does not", () => {
  const values = [
    b("logic_ternary", {}, { IF: TRUE, THEN: FALSE, ELSE: TRUE }),
    b("text_trim", { MODE: "LEFT" }, { TEXT: "  a " }),
    shown(b("lists_split", { MODE: "SPLIT" }, { INPUT: "1.5.2", DELIM: "." })),
    shown(b("lists_split", { MODE: "SPLIT" }, { INPUT: "a零", DELIM: "" })),
  ];
  expect(inRealLua([ours(xmlOf(values.map(print)))])).toEqual(["false\na \n1|5|2\na|零\n"]);
});

it("never takes an empty number for zero, and says what else is empty", () => {
  const cases = [
    [print(b("math_arithmetic", { OP: "ADD" }, { A: 1 })), "its socket B is empty"],
    [print(b("math_number", { NUM: "" })), "its number is empty"],
    [print(b("math_number", { NUM: "1,5" })), "a fraction takes a point"],
    [b("variables_set", { VAR: "x" }), "its socket VALUE is empty"],
    [b("controls_for", { VAR: "i" }, { FROM: 1, TO: 2, BY: 0 }), "its step is 0"],
    [b("controls_flow_statements", { FLOW: "BREAK" }), "outside every loop"],
    [b("procedures_callnoreturn", {}, {}, { mutation: { name: "gone" } }), 'no subroutine "gone"'],
    [print(b("text_prompt_ext", { TYPE: "TEXT" })), "no keyboard"],
    [print(print(1)), "does not fit"],
  ];
  const outputs = inRealLua(cases.map(([given]) => `function Wait() end ${ours(xmlOf([given, print("went on")]))}`));
  for (const [i, [given, cause]] of cases.entries()) {
    expect(readBlockText(xmlOf([given])).report).toMatchObject([
      { severity: "error", message: expect.stringContaining(cause) },
    ]);
    expect(outputs[i]).toMatch(/^FAILED The block/);
  }
  expect(codesOf(readBlockText(xmlOf([b("controls_if")])))).toEqual(["INCOMPLETE_BLOCK"]);
});
