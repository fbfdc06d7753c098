/** What the readers of all blocks share: their sockets, fields and names, and the report. */
import type { Dialect } from "../../project/project.js";
import { list, literal } from "../build.js";
import type { Body, Expression, Finding, Statement, Variable } from "../tree.js";
import { type Block, blockedBlock, LIST_TYPE, lookUp, type Stack, TEXT_TYPE } from "../workspace.js";
import type { NameKind, Names } from "./names.js";

export type StatementReaders = Readonly<Record<string, (block: Block, reader: Reader) => Statement | Statement[]>>;
export type ValueReaders = Readonly<Record<string, (block: Block, reader: Reader) => Expression>>;

export interface Procedure {
  readonly name: string;
  readonly parameters: readonly string[];
}

const MOST_ITEMS = 1000;
const DECIMAL = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i;

/** Its message continues "The block … cannot be used: ". */
export class Incomplete extends Error {}
/** What Blockly would put right by itself on opening the block, such as an empty number that becomes 0. */
export class Unshowable extends Incomplete {}

export const shown = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);

export function decimalIn(text: string): number | undefined {
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

export function numberOf(text: string | undefined, what: string): number {
  if (!text?.trim()) throw new Unshowable(`${what} is empty`);
  const value = decimalIn(text);
  if (value !== undefined) return value;
  throw new Unshowable(
    `${what} is ${shown(text)}, which is no number${text.includes(",") ? "; a fraction takes a point" : ""}`,
  );
}

export function wholeOf(text: string | undefined, what: string, lowest: number, highest: number): number {
  const value = numberOf(text, what);
  if (Number.isInteger(value) && value >= lowest && value <= highest) return value;
  throw new Unshowable(`${what} is ${value}, but it must be a whole number from ${lowest} to ${highest}`);
}

export function filled({ fields }: Block, field: string): string {
  const text = fields[field]?.trim();
  if (text) return text;
  throw new Incomplete(`its field ${field} is empty`);
}

/** `fallback` is the key for a field that the file leaves out. */
export function choice<Value>(
  block: Block,
  field: string,
  options: Readonly<Record<string, Value>>,
  fallback?: string,
): Value {
  const key = block.fields[field] ?? fallback ?? "";
  const value = lookUp(options, key);
  if (value !== undefined) return value;
  throw new Unshowable(`its field ${field} is ${shown(key)}, but it must be one of ${Object.keys(options).join(", ")}`);
}

export function oneOf<Key extends string>(block: Block, field: string, keys: readonly Key[]): Key {
  return choice(block, field, Object.fromEntries(keys.map((key) => [key, key])));
}

/** How many sockets named `prefix0`, `prefix1` and so on a block has, by its mutation or by those that are filled. */
export function socketCount({ values, statements }: Block, prefix: RegExp, stated: number): number {
  const numbers = Object.keys({ ...values, ...statements }).map((name) => Number(prefix.exec(name)?.[1] ?? -1) + 1);
  return wholeOf(String(numbers.reduce((a, b) => Math.max(a, b), stated)), "the number of its sockets", 0, MOST_ITEMS);
}

export interface ReaderOptions {
  readonly statements: StatementReaders;
  readonly values: ValueReaders;
  readonly names: Names;
  readonly dialect: Dialect;
  /** By their labels. Absent where variables start as nil. */
  readonly variableTypes?: ReadonlyMap<string, string>;
}

export class Reader {
  readonly report: Finding[] = [];
  readonly variables = new Map<string, Variable>();
  /** By their labels in lower case, since Blockly ignores the case. */
  readonly procedures = new Map<string, Procedure>();
  /** The block that first uses each point. */
  readonly points = new Map<string, Block>();
  /** By the ids of blocks that an editor must not be given, those that stand for them. */
  readonly standIns = new Map<string | undefined, Block>();
  readonly dialect: Dialect;
  blockCount = 0;
  private loops = 0;

  constructor(private readonly options: ReaderOptions) {
    this.dialect = options.dialect;
  }

  note(severity: Finding["severity"], code: Finding["code"], message: string, { id, type }: Block): void {
    this.report.push({ severity, code, message, blockId: id, blockType: type });
  }

  get inLoop(): boolean {
    return this.loops > 0;
  }

  stack(blocks: Stack = []): Statement[] {
    return blocks.flatMap((block) => (block.disabled ? [] : this.statement(block)));
  }

  loopBody(blocks: Stack | undefined): Body {
    this.loops++;
    const body = this.stack(blocks);
    this.loops--;
    return body;
  }

  /** An empty socket is never a number. Where it stands for something else in Blockly, that is `fallback`. */
  value(block: Block, socket: string, fallback?: Expression): Expression {
    const inner = this.inner(block, socket);
    if (inner) return this.expression(inner);
    if (!fallback) throw new Incomplete(`its socket ${socket} is empty`);
    const message = `The socket ${socket} of the block ${block.type} is empty, and takes Blockly's default.`;
    this.note("warning", "INCOMPLETE_BLOCK", message, block);
    return fallback;
  }

  values(block: Block, sockets: string): Expression[] {
    return sockets.split(" ").map((socket) => this.value(block, socket));
  }

  inner({ values }: Block, socket: string): Block | undefined {
    return values[socket]?.disabled ? undefined : values[socket];
  }

  variableNamed(label: string): string {
    const { names, variableTypes } = this.options;
    const name = names.of("variable", label);
    const type = variableTypes?.get(label);
    const typed = type === LIST_TYPE ? list([]) : literal(type === TEXT_TYPE ? "" : 0);
    if (!this.variables.has(name))
      this.variables.set(name, { name, label, initial: variableTypes ? typed : literal(null) });
    return name;
  }

  variable(block: Block): string {
    filled(block, "VAR");
    return this.variableNamed(block.fields.VAR);
  }

  /** The global that holds a socket, a connection or a pallet. */
  handle(kind: NameKind, label: string): string {
    return this.options.names.of(kind, label);
  }

  private expression(block: Block): Expression {
    if (!block.shadow) this.blockCount++;
    try {
      return this.readerOf(this.options.values, block)(block, this);
    } catch (error) {
      return { kind: "blocked", message: this.refuse(block, error, true) };
    }
  }

  private statement(block: Block): Statement[] {
    this.blockCount++;
    let read: Statement[];
    try {
      read = [this.readerOf(this.options.statements, block)(block, this)].flat();
    } catch (error) {
      read = [{ kind: "blocked", reason: "incomplete", title: block.type, message: this.refuse(block, error, false) }];
    }
    const comment = commentsOf(block).join("\n");
    const isOwn = (statement: Statement): boolean => !(statement.kind === "sync" && statement.implied);
    const first = read.find(isOwn);
    return read.map((statement) =>
      isOwn(statement) ? { ...statement, id: block.id, ...(comment && statement === first && { comment }) } : statement,
    );
  }

  private readerOf<Read>(table: Readonly<Record<string, Read>>, { type }: Block): Read {
    const read = lookUp(table, type);
    if (read) return read;
    throw new Unshowable("it does not fit its socket");
  }

  private refuse(block: Block, error: unknown, isValue: boolean): string {
    if (!(error instanceof Incomplete)) throw error;
    const message = `The block ${block.type} cannot be used: ${error.message}.`;
    this.note("error", "INCOMPLETE_BLOCK", message, block);
    if (error instanceof Unshowable) this.standIns.set(block.id, blockedBlock(block, "incomplete", message, isValue));
    return message;
  }
}

/** A block's own, and those of the values in it. */
function commentsOf({ comment, values }: Block): string[] {
  return [...(comment?.trim() ? [comment] : []), ...Object.values(values).flatMap(commentsOf)];
}
