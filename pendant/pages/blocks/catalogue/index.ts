/** The toolbox's categories, each with our blocks and those of Blockly's that belong there. */
import { type Block, block, numberBlock, textBlock } from "../../../../core/program/blocks/workspace.js";
import { GRIPPER, MODBUS, PALLETS, PORTS, SOCKETS } from "./devices.js";
import { FORCE, MOVES, POINTS, SAFETY } from "./motion.js";
import type { BlockKinds, Words } from "./parts.js";
import { KEPT, LOOPS, PROGRAM, TEXT, TIME } from "./program.js";

export interface Category {
  /** Blockly's own blocks name their styles so. */
  readonly style: string;
  readonly title: Words;
  /** Dark enough for white text. */
  readonly colour: string;
  readonly ours?: BlockKinds;
  readonly stock?: readonly Block[];
  /** The key of a flyout that is made when it opens. */
  readonly custom?: string;
}

function stock(type: string, sockets: Readonly<Record<string, number | string>> = {}): Block {
  const fillings = Object.entries(sockets).map(([name, value]) => [
    name,
    typeof value === "number" ? numberBlock(value) : textBlock(value),
  ]);
  return block(type, {}, Object.fromEntries(fillings));
}
const plain = (types: string): Block[] => types.split(" ").map((type) => stock(type));

export const CATEGORIES: readonly Category[] = [
  { style: "motion_blocks", title: ["Motion", "运动"], colour: "#1f66cc", ours: MOVES },
  { style: "point_blocks", title: ["Points", "点位"], colour: "#0b7a94", ours: POINTS },
  { style: "port_blocks", title: ["I/O", "I/O"], colour: "#1c7f46", ours: PORTS },
  { style: "time_blocks", title: ["Wait", "等待"], colour: "#96690a", ours: TIME },
  {
    style: "loop_blocks",
    title: ["Loops", "循环"],
    colour: "#b85a0c",
    ours: LOOPS,
    stock: [
      stock("controls_repeat_ext", { TIMES: 10 }),
      stock("controls_whileUntil"),
      stock("controls_for", { FROM: 1, TO: 10, BY: 1 }),
      ...plain("controls_forEach controls_flow_statements"),
    ],
  },
  {
    style: "logic_blocks",
    title: ["Logic", "逻辑"],
    colour: "#5b55c7",
    stock: [
      ...plain("controls_if controls_ifelse"),
      stock("logic_compare", { A: 0, B: 0 }),
      ...plain("logic_operation logic_negate logic_boolean logic_null logic_ternary"),
    ],
  },
  {
    style: "math_blocks",
    title: ["Math", "数学"],
    colour: "#4d7c1a",
    stock: [
      stock("math_number"),
      stock("math_arithmetic", { A: 1, B: 1 }),
      stock("math_modulo", { DIVIDEND: 7, DIVISOR: 2 }),
      stock("math_round", { NUM: 2.5 }),
      stock("math_single", { NUM: 9 }),
      stock("math_trig", { NUM: 45 }),
      stock("math_atan2", { X: 1, Y: 1 }),
      stock("math_number_property", { NUMBER_TO_CHECK: 0 }),
      stock("math_constrain", { VALUE: 50, LOW: 1, HIGH: 100 }),
      stock("math_random_int", { FROM: 1, TO: 100 }),
      ...plain("math_random_float math_constant math_on_list"),
    ],
  },
  {
    style: "text_blocks",
    title: ["Text", "文本"],
    colour: "#12796f",
    ours: TEXT,
    stock: [
      stock("text_print", { TEXT: "" }),
      ...plain("text text_join"),
      stock("text_append", { TEXT: "" }),
      ...["text_length", "text_isEmpty"].map((type) => stock(type, { VALUE: "" })),
      stock("text_indexOf", { VALUE: "", FIND: "" }),
      stock("text_charAt", { VALUE: "", AT: 1 }),
      stock("text_getSubstring", { STRING: "", AT1: 1, AT2: 2 }),
      ...["text_changeCase", "text_trim", "text_reverse"].map((type) => stock(type, { TEXT: "" })),
      stock("text_count", { SUB: "", TEXT: "" }),
      stock("text_replace", { FROM: "", TO: "", TEXT: "" }),
    ],
  },
  {
    style: "list_blocks",
    title: ["Lists", "列表"],
    colour: "#8347b8",
    stock: [
      ...plain("lists_create_with lists_create_empty"),
      stock("lists_repeat", { ITEM: 0, NUM: 5 }),
      ...plain("lists_length lists_isEmpty lists_indexOf"),
      stock("lists_getIndex", { AT: 1 }),
      stock("lists_setIndex", { AT: 1 }),
      stock("lists_getSublist", { AT1: 1, AT2: 2 }),
      stock("lists_split", { DELIM: "," }),
      ...plain("lists_sort lists_reverse"),
    ],
  },
  { style: "variable_blocks", title: ["Variables", "变量"], colour: "#b03a78", ours: KEPT, custom: "ALL_VARIABLES" },
  { style: "procedure_blocks", title: ["Subroutines", "子程序"], colour: "#8f4a9e", custom: "PROCEDURE" },
  { style: "gripper_blocks", title: ["Gripper", "夹爪"], colour: "#3b7368", ours: GRIPPER },
  { style: "pallet_blocks", title: ["Pallets", "码垛"], colour: "#8a5a32", ours: PALLETS },
  { style: "socket_blocks", title: ["TCP", "TCP"], colour: "#3d6a9e", ours: SOCKETS },
  { style: "modbus_blocks", title: ["Modbus", "Modbus"], colour: "#56639c", ours: MODBUS },
  { style: "force_blocks", title: ["Force", "力控"], colour: "#a14a3a", ours: FORCE },
  { style: "safety_blocks", title: ["Safety", "安全"], colour: "#7d6f12", ours: SAFETY },
  { style: "program_blocks", title: ["Program", "程序"], colour: "#566273", ours: PROGRAM },
];
