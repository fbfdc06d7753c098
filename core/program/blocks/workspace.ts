/** Blocks as a file holds them, whether in XML or JSON. It is plain data, and a stack is a list, not a chain. */

export interface Block {
  readonly type: string;
  /** No two blocks of a workspace that has been read share one. */
  readonly id?: string;
  /** A variable is given by its name. */
  readonly fields: Readonly<Record<string, string>>;
  /** Where a block covers a shadow, only the block. */
  readonly values: Readonly<Record<string, Block>>;
  readonly statements: Readonly<Record<string, Stack>>;
  /** The attributes, as in XML. */
  readonly mutation?: Readonly<Record<string, string>>;
  /** Of a procedure or a call to one. */
  readonly parameters?: readonly string[];
  readonly comment?: string;
  readonly shadow?: boolean;
  readonly disabled?: boolean;
}

export type Stack = readonly Block[];

export interface Position {
  readonly x?: number;
  readonly y?: number;
}

export interface Workspace {
  readonly variables: readonly { readonly name: string; readonly type: string }[];
  readonly stacks: readonly (Position & { readonly blocks: Stack })[];
  readonly comments: readonly (Position & { readonly text: string })[];
}

/** The types of variable that start as text and as a list. */
export const TEXT_TYPE = "String";
export const LIST_TYPE = "Array";

export function block(
  type: string,
  fields: Block["fields"] = {},
  values: Readonly<Record<string, Block | undefined>> = {},
  statements: Block["statements"] = {},
): Block {
  const filled = Object.entries(values).filter((entry): entry is [string, Block] => entry[1] !== undefined);
  return { type, fields, values: Object.fromEntries(filled), statements };
}

export const shadow = (given: Block): Block => ({ ...given, shadow: true });
export const numberBlock = (value: number | string): Block => shadow(block("math_number", { NUM: String(value) }));
export const textBlock = (text: string): Block => shadow(block("text", { TEXT: text }));

/** Stands for a block that cannot run. The statements inside that block stay, for whoever mends it. */
export function blockedBlock(
  given: Block,
  reason: "unknown" | "fourAxis" | "incomplete",
  title: string,
  isValue = false,
): Block {
  const fields = { REASON: reason, TITLE: title, WAS: given.type };
  const inside = isValue ? [] : Object.values(given.statements).flat();
  const blocked = block(
    isValue ? "robot_blocked_value" : "robot_blocked",
    fields,
    {},
    inside.length > 0 ? { DO: inside } : {},
  );
  return { ...blocked, id: given.id, comment: given.comment };
}

export function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  change: (value: From) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value)]));
}

/** At any depth. */
export function blocksIn(stack: Stack, found: Block[] = []): Block[] {
  for (const each of stack) {
    found.push(each);
    for (const inner of [Object.values(each.values), ...Object.values(each.statements)]) blocksIn(inner, found);
  }
  return found;
}

export function allBlocks({ stacks }: Workspace): Block[] {
  return blocksIn(stacks.flatMap(({ blocks }) => blocks));
}

/** Inner blocks are changed first. */
export function mapBlocks(workspace: Workspace, change: (block: Block) => Block): Workspace {
  const visit = (each: Block): Block =>
    change({
      ...each,
      values: mapValues(each.values, visit),
      statements: mapValues(each.statements, (stack) => stack.map(visit)),
    });
  return { ...workspace, stacks: workspace.stacks.map((stack) => ({ ...stack, blocks: stack.blocks.map(visit) })) };
}

/** A file's names are looked up through this, so that a block of the type `constructor` is merely unknown. */
export function lookUp<Value>(table: Readonly<Record<string, Value>>, name: string): Value | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}
