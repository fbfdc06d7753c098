/** How a block of ours is described. core/program/blocks/read/ says what each means. */
import { type Block, block, numberBlock, shadow, textBlock } from "../../../../core/program/blocks/workspace.js";

export type Words = readonly [english: string, chinese: string];

/** A field or a socket: its definition for Blockly, and what the toolbox puts into it. */
export interface Part {
  readonly definition: Readonly<Record<string, unknown>>;
  readonly choices?: readonly (readonly [value: string, words: Words])[];
  readonly filling?: Block;
}

export interface BlockKind {
  /** `{NAME}` stands for a part. */
  readonly text: Words;
  readonly help?: Words;
  readonly parts?: Readonly<Record<string, Part>>;
  /** A statement if absent. */
  readonly shape?: "value" | "test" | "option" | "hat" | "alone";
}

export type BlockKinds = Readonly<Record<string, BlockKind>>;

export const OPTION_CHECK = "Option";

export const socket = (filling?: Block): Part => ({ definition: { type: "input_value" }, filling });
export const number = (value: number): Part => socket(numberBlock(value));
export const text = (value: string): Part => socket(textBlock(value));
export const typed = (value: string): Part => ({ definition: { type: "field_input", text: value, spellcheck: false } });
export const count = (value: number, min: number, max: number): Part => ({
  definition: { type: "field_number", value, min, max, precision: 1 },
});

export const POINT = socket(shadow(block("robot_point")));
export const TEST: Part = { definition: { type: "input_value", check: "Boolean" } };
export const OPTIONS: Part = { definition: { type: "input_value", check: OPTION_CHECK } };
export const STACK: Part = { definition: { type: "input_statement" } };
export const CODE: Part = { definition: { type: "field_code" } };

export function choice(choices: Readonly<Record<string, Words | string>>): Part {
  return {
    definition: { type: "field_dropdown" },
    choices: Object.entries(choices).map(([value, words]) => [
      value,
      typeof words === "string" ? [words, words] : words,
    ]),
  };
}

/** Its values count from `first`. */
export const numbered = (first: number, labels: string): Part =>
  choice(Object.fromEntries(labels.split(" ").map((label, i) => [first + i, label])));

export const FRAME = numbered(0, "0 1 2 3 4 5 6 7 8 9");
export const LEVEL = choice({ ON: ["ON", "开"], OFF: ["OFF", "关"] });
export const WHEN = choice({ queued: ["after the moves", "运动之后"], now: ["at once", "立即"] });

export const zeros = (names: string): Record<string, Part> =>
  Object.fromEntries(names.split(" ").map((name) => [name, number(0)]));
