/** From a workspace of Blockly's blocks and ours to the tree. It runs in a browser too. */
import { ProgramError } from "../../problem.js";
import type { Dialect, ProjectPoint } from "../../project/project.js";
import { namesIn, outlineOf } from "../lua-outline.js";
import { movesOutsideMain, withSyncs } from "../syncs.js";
import type { Finding, Imported, Origin, Program, Statement, Subroutine, Thread } from "../tree.js";
import { nodesIn, statementsIn, wholeBody } from "../walk.js";
import { allBlocks, type Block, blocksIn, type Stack, type Workspace } from "../workspace.js";
import { CONTROL_STATEMENTS, CONTROL_VALUES } from "./control.js";
import { DEVICE_STATEMENTS, DEVICE_VALUES } from "./devices.js";
import { LIST_STATEMENTS, LIST_VALUES } from "./lists.js";
import { MATH_STATEMENTS, MATH_VALUES } from "./math.js";
import { MOTION_STATEMENTS, MOTION_VALUES } from "./motion.js";
import { Names } from "./names.js";
import { PROGRAM_STATEMENTS, PROGRAM_VALUES } from "./program.js";
import { Reader, shown } from "./reader.js";
import { TEXT_STATEMENTS, TEXT_VALUES } from "./text.js";

const MAX_SUB_THREADS = 5;

const STATEMENTS = {
  ...CONTROL_STATEMENTS,
  ...MATH_STATEMENTS,
  ...TEXT_STATEMENTS,
  ...LIST_STATEMENTS,
  ...PROGRAM_STATEMENTS,
  ...MOTION_STATEMENTS,
  ...DEVICE_STATEMENTS,
};
const VALUES = {
  ...CONTROL_VALUES,
  ...MATH_VALUES,
  ...TEXT_VALUES,
  ...LIST_VALUES,
  ...PROGRAM_VALUES,
  ...MOTION_VALUES,
  ...DEVICE_VALUES,
};
const DEFINITIONS = ["procedures_defnoreturn", "procedures_defreturn"];
const HATS = ["robot_start", "robot_thread", "robot_prelude", ...DEFINITIONS];

export const BLOCK_TYPES: ReadonlySet<string> = new Set([
  ...Object.keys(STATEMENTS),
  ...Object.keys(VALUES),
  ...HATS,
  "robot_option",
  "robot_pallet_option",
]);

/** What a program has besides its blocks. */
export interface Setting {
  readonly dialect: Dialect;
  readonly points: readonly ProjectPoint[];
}

const originOf = ({ id, comment }: Block): Origin => ({ id, ...(comment && { comment }) });
const isValue = ({ type, fields }: Block): boolean =>
  Object.hasOwn(VALUES, type) ? type !== "lists_getIndex" || fields.MODE !== "REMOVE" : type.endsWith("_option");

/** Blockly runs them from the top down, with a slope of 3° towards the left. */
function inReadingOrder({ stacks }: Workspace): Stack[] {
  const height = ({ x = 0, y = 0 }): number => y + Math.sin((3 * Math.PI) / 180) * x;
  return stacks
    .toSorted((a, b) => height(a) - height(b))
    .map(({ blocks }) => blocks)
    .filter((blocks) => blocks.length > 0);
}

function readSubroutines(definitions: readonly Block[], reader: Reader): Subroutine[] {
  const heads = definitions.map((block) => {
    const label = block.fields.NAME?.trim() ?? "";
    if (reader.procedures.has(label.toLowerCase()))
      throw new ProgramError("BAD_PROJECT", `Two subroutines are named ${shown(label)}. Rename one.`);
    const parameters = (block.parameters ?? []).map((parameter) => reader.handle("variable", parameter));
    const head = { name: reader.handle("subroutine", label), parameters };
    reader.procedures.set(label.toLowerCase(), head);
    return { ...head, label };
  });
  return definitions.map((block, i) => {
    const body = reader.stack(block.statements.STACK);
    if (reader.inner(block, "RETURN"))
      body.push({ kind: "return", value: reader.value(block, "RETURN"), id: block.id });
    return { ...heads[i], ...originOf(block), body };
  });
}

function reportLoose(stacks: readonly Stack[], reader: Reader): void {
  for (const stack of stacks) {
    const count = blocksIn(stack).filter(({ shadow }) => !shadow).length;
    const what = count === 1 ? "A block is" : `${count} blocks are`;
    reader.note("info", "LOOSE_BLOCKS", `${what} not under a start block, and will not run.`, stack[0]);
  }
}

function reportRenamed(program: Program, reader: Reader): void {
  const raw = nodesIn(wholeBody(program)).flatMap((node) => (node.kind === "lua" ? namesIn(node.code) : []));
  const mentioned = new Set(raw);
  for (const { name, label } of [...program.variables, ...program.subroutines]) {
    if (name === label || !mentioned.has(label)) continue;
    const message = `${shown(label)} is called ${name} in Lua, where its name is taken. Raw Lua still says ${label}; check it.`;
    reader.report.push({ severity: "warning", code: "ASSUMED", message });
  }
}

function reportMoves(program: Program, reader: Reader): void {
  const add = (severity: Finding["severity"], code: Finding["code"], message: string, { id }: Statement): void =>
    void reader.report.push({ severity, code, message, blockId: id });
  for (const move of movesOutsideMain(program))
    add("error", "WRONG_THREAD", "Only the main thread may move the arm. Set a variable for it instead.", move);
  const nodes = statementsIn(wholeBody(program));
  const grids = new Set(nodes.map((node) => node.kind === "grid" && node.into));
  for (const node of nodes) {
    if (node.kind !== "move" || node.motion !== "joint" || node.target.kind !== "index") continue;
    if (node.target.of.kind !== "variable" || !grids.has(node.target.of.name)) continue;
    const message =
      "Every point of a grid has the joints of its first corner, so a move by joints goes to that corner.";
    add("warning", "ASSUMED", message, node);
  }
}

export interface Reading extends Imported {
  readonly standIns: Reader["standIns"];
}

export function workspaceToTree(workspace: Workspace, { dialect, points }: Setting): Reading {
  const stacks = inReadingOrder(workspace);
  const headed = (...types: string[]): Stack[] =>
    stacks.filter(([first]) => types.includes(first.type) && !first.disabled);
  const hasStart = stacks.some(([first]) => first.type === "robot_start");
  const used = allBlocks(workspace).flatMap(({ type, fields }) =>
    type === "robot_point" ? [fields.NAME?.trim()] : [],
  );
  const reader = new Reader({
    statements: STATEMENTS,
    values: VALUES,
    names: new Names([...points.map(({ name }) => name), ...used]),
    dialect,
    variableTypes: hasStart ? new Map(workspace.variables.map(({ name, type }) => [name, type])) : undefined,
  });
  // Names that Lua allows go first, so that no other is changed into one of them.
  for (const { name } of workspace.variables) if (/^\w+$/.test(name)) reader.handle("variable", name);
  for (const { name } of workspace.variables) reader.variableNamed(name);

  const subroutines = readSubroutines(
    headed(...DEFINITIONS).map(([first]) => first),
    reader,
  );
  const threadOf = ([hat, ...blocks]: Stack): Thread => ({ ...originOf(hat), body: reader.stack(blocks) });
  const [starts, others] = ["robot_start", "robot_thread"].map((type) =>
    headed(type).filter(({ length }) => length > 1),
  );
  if (starts.length > 1)
    throw new ProgramError("BAD_PROJECT", "There are several start blocks. Keep one, and make the others sub-threads.");
  if (others.length > MAX_SUB_THREADS)
    throw new ProgramError(
      "SIZE_LIMIT",
      `There are ${others.length} sub-threads, but the limit is ${MAX_SUB_THREADS}. Merge some.`,
    );

  // Without a start block every stack runs, as in Blockly.
  const plain = stacks.filter(([first]) => !HATS.includes(first.type));
  const runs = ([first]: Stack): boolean => !hasStart && !isValue(first);
  const main = starts[0] ? threadOf(starts[0]) : { body: reader.stack(plain.filter(runs).flat()) };
  const threads = [main, ...others.map(threadOf)];
  reportLoose(
    plain.filter((stack) => !runs(stack)),
    reader,
  );
  const taught = new Set(points.map(({ name }) => name));
  for (const [name, block] of reader.points) {
    if (taught.has(name)) continue;
    const where =
      taught.size > 0 ? "is not among the project's points" : "does not come with the blocks, so the cell must have it";
    reader.note("warning", "MISSING_POINT", `The point ${shown(name)} ${where}.`, block);
  }

  const prelude = headed("robot_prelude")
    .map(([{ fields }]) => fields.CODE ?? "")
    .join("\n")
    .trim();
  if (!outlineOf(prelude))
    throw new ProgramError("BAD_PROJECT", "The Lua that runs first is not whole statements. Correct it.");

  const program = withSyncs({
    dialect,
    variables: [...reader.variables.values()],
    subroutines,
    threads,
    points,
    ...(prelude && { prelude }),
    comments: workspace.comments.map(({ text }) => text).filter((text) => text.trim()),
  });
  reportRenamed(program, reader);
  reportMoves(program, reader);
  return {
    program,
    report: reader.report,
    standIns: reader.standIns,
    blockCount: reader.blockCount + subroutines.length + starts.length + others.length,
  };
}
