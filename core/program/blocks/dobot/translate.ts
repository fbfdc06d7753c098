/** From a workspace that may hold Dobot's blocks, or unknown ones, to one that holds only Blockly's and ours. */
import { ProgramError } from "../../problem.js";
import type { Census } from "../limits.js";
import { BLOCK_TYPES } from "../read/to-tree.js";
import type { Finding } from "../tree.js";
import { allBlocks, type Block, type Workspace } from "../workspace.js";
import { DEVICE_STATEMENTS, DEVICE_VALUES } from "./devices.js";
import { LOGIC_STATEMENTS, LOGIC_VALUES } from "./logic.js";
import { MOTION_STATEMENTS, MOTION_VALUES } from "./motion.js";
import { declareAll, SUBROUTINE_STATEMENTS } from "./subroutines.js";
import { Translator } from "./translator.js";

const STATEMENTS = { ...LOGIC_STATEMENTS, ...SUBROUTINE_STATEMENTS, ...MOTION_STATEMENTS, ...DEVICE_STATEMENTS };
const VALUES = { ...LOGIC_VALUES, ...MOTION_VALUES, ...DEVICE_VALUES };
const FOUR_AXIS_TYPE = /dobot_magicianpro_(?!sync)/;
/** Of the subroutines, which are put beside the program. */
const COLUMN_PIXELS = 900;

export const DOBOT_TYPES: ReadonlySet<string> = new Set([...Object.keys(STATEMENTS), ...Object.keys(VALUES)]);

export interface Translated {
  readonly workspace: Workspace;
  readonly report: readonly Finding[];
  readonly fourAxis: boolean;
}

/** Loose blocks do not count: a four-axis block may have been left lying in any workspace. */
function isForFourAxes(workspace: Workspace): boolean {
  const stacks = workspace.stacks.filter(({ blocks }) => /_start$/.test(blocks[0].type));
  return allBlocks({ ...workspace, stacks }).some(({ type, fields }) => FOUR_AXIS_TYPE.test(`${type} ${fields.XML}`));
}

function checkStart(blocks: readonly Block[]): void {
  const has = (wanted: (type: string) => boolean): boolean => blocks.some(({ type }) => wanted(type));
  const isDobots =
    has((type) => DOBOT_TYPES.has(type)) &&
    !has((type) => BLOCK_TYPES.has(type) && !["math_number", "text"].includes(type));
  if (isDobots && !has((type) => type === "event_start"))
    throw new ProgramError(
      "BAD_PROJECT",
      "The workspace has no start block, so none of its blocks would run. Add one.",
    );
}

export function translate(given: Workspace, census: Census, hasFourAxisPoints: boolean): Translated {
  checkStart(allBlocks(given));
  const fourAxis = hasFourAxisPoints || isForFourAxes(given);
  const translator = new Translator({ statements: STATEMENTS, values: VALUES, fourAxis, census });
  declareAll(given, translator);
  const stacks = given.stacks.map((stack) => {
    const [first] = stack.blocks;
    return {
      ...stack,
      blocks: Object.hasOwn(VALUES, first.type) ? [translator.asValue(first)] : translator.stack(stack.blocks),
    };
  });
  const right = stacks.reduce((most, { x = 0 }) => Math.max(most, x), 0);
  const definitions = [...translator.definitions.values()].map((definition, i) => ({
    blocks: [definition],
    x: right + COLUMN_PIXELS * (i + 1),
    y: stacks[0].y ?? 0,
  }));
  const variables = [...translator.variables].map(([name, type]) => ({ name, type }));
  return {
    workspace: { variables, stacks: [...stacks, ...definitions], comments: given.comments },
    report: translator.report,
    fourAxis,
  };
}
