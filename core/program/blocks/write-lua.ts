/** The tree as Lua, with the block that each line came from. */
import type { Dialect } from "../project/project.js";
import { HELPERS } from "./helpers.js";
import { commandToLua } from "./lua-commands.js";
import { commentLines, expressionToLua } from "./lua-expressions.js";
import type { Body, Expression, Origin, Program, Statement, Subroutine } from "./tree.js";
import { childrenOf, nodesIn, wholeBody } from "./walk.js";

/** A reader of projects takes the dialect from the release of Lua that the first comment names. */
const HEADERS: Record<Dialect, string> = {
  v3: "-- Written from blocks, for a V3 controller (Lua 5.3.5).",
  v4: "-- Written from blocks, for a V4 controller (Lua 5.4.4).",
};

export interface LuaFile {
  readonly file: string;
  readonly text: string;
  /** For each line, counted from 0. */
  readonly blockIds: readonly (string | undefined)[];
}

export interface LuaProgram {
  readonly global: LuaFile;
  readonly threads: readonly LuaFile[];
}

function continues(body: Body): boolean {
  return body.some(
    (statement) =>
      statement.kind === "continue" ||
      ((statement.kind === "if" || statement.kind === "group") && childrenOf(statement).some(continues)),
  );
}

class Listing {
  private readonly lines: string[] = [];
  private readonly blockIds: (string | undefined)[] = [];
  private indent = "";

  constructor(private readonly dialect: Dialect) {}

  /** Only the first line is indented, since the others may lie inside a long string. */
  add(code: string, id?: string): void {
    for (const line of (code && this.indent + code).split(/\r\n?|\n/)) {
      this.lines.push(line);
      this.blockIds.push(id);
    }
  }

  comment({ comment, id }: Origin): void {
    if (comment?.trim()) for (const line of commentLines(comment)) this.add(line, id);
  }

  /** `closes` if nothing follows in the same Lua block. */
  body(body: Body, closes: boolean): void {
    for (const [i, statement] of body.entries()) this.statement(statement, closes && i === body.length - 1);
  }

  subroutine(subroutine: Subroutine): void {
    const { name, label, parameters, body, id } = subroutine;
    if (label !== name) this.comment({ comment: label, id });
    this.comment(subroutine);
    this.add(`function ${name}(${parameters.join(", ")})`, id);
    this.indented(() => this.body(body, true));
    this.add("end", id);
  }

  done(file: string): LuaFile {
    return { file, text: this.lines.map((line) => `${line}\n`).join(""), blockIds: this.blockIds };
  }

  private indented(write: () => void): void {
    this.indent += "  ";
    write();
    this.indent = this.indent.slice(2);
  }

  private loop(head: string, { body, id }: Origin & { body: Body }): void {
    const hasLabel = continues(body);
    this.add(`${head} do`, id);
    this.indented(() => {
      this.body(body, !hasLabel);
      if (hasLabel) this.add("::continue::", id);
    });
    this.add("end", id);
  }

  private raw(code: string, id?: string): void {
    const needsScope = /\b(local|return|goto)\b|::|^[ \t]*\(/m.test(code);
    const lines = /\[=*\[|\\\r?\n|\\\r/.test(code) ? [code] : code.trimEnd().split(/\r\n?|\n/);
    const write = (): void => {
      for (const line of lines) this.add(line, id);
    };
    if (needsScope) {
      this.add("do", id);
      this.indented(write);
      this.add("end", id);
    } else write();
  }

  private statement(statement: Statement, closes: boolean): void {
    const { id } = statement;
    const lua = (expression: Expression): string => expressionToLua(expression, this.dialect);
    this.comment(statement);
    switch (statement.kind) {
      case "if":
        for (const [i, { condition, body }] of statement.branches.entries()) {
          this.add(`${i === 0 ? "if" : "elseif"} ${lua(condition)} then`, id);
          this.indented(() => this.body(body, true));
        }
        if (statement.otherwise.length > 0) this.add("else", id);
        this.indented(() => this.body(statement.otherwise, true));
        this.add("end", id);
        break;
      case "while":
        this.loop(`while ${lua(statement.condition)}`, statement);
        break;
      case "repeat":
        this.loop(`for _ = 1, ${lua(statement.times)}`, statement);
        break;
      case "for": {
        const { variable, from, to, step } = statement;
        this.loop(`for ${variable} = ${lua(from)}, ${lua(to)}${lua(step) === "1" ? "" : `, ${lua(step)}`}`, statement);
        break;
      }
      case "forEach":
        this.loop(`for _, ${statement.variable} in ipairs(${lua(statement.list)})`, statement);
        break;
      case "break":
      case "continue":
        this.add(statement.kind === "break" ? "break" : "goto continue", id);
        break;
      case "subroutine":
        this.add(lua(statement), id);
        break;
      case "return": {
        const code = statement.value ? `return ${lua(statement.value)}` : "return";
        this.add(closes ? code : `do ${code} end`, id);
        break;
      }
      case "group":
        this.comment({ comment: statement.title, id });
        this.body(statement.body, closes);
        break;
      case "lua":
        this.comment({ comment: statement.title, id });
        this.raw(statement.code, id);
        break;
      default:
        for (const line of commandToLua(statement, this.dialect)) this.add(line, id);
    }
  }
}

export function bodyToLua(body: Body, dialect: Dialect): string {
  const listing = new Listing(dialect);
  listing.body(body, false);
  return listing.done("").text;
}

export function subroutineToLua(subroutine: Subroutine, dialect: Dialect): string {
  const listing = new Listing(dialect);
  listing.subroutine(subroutine);
  return listing.done("").text;
}

/** The definitions of the functions of helpers.ts that the statements call. */
function helpersFor(body: Body): string[] {
  const nodes = nodesIn(body);
  const called = new Set(
    nodes.map((node) => (node.kind === "grid" ? "grid_points" : node.kind === "call" && node.name)),
  );
  return Object.keys(HELPERS)
    .filter((name) => called.has(name))
    .map((name) => HELPERS[name]);
}

function writeGlobal(program: Program): LuaFile {
  const { dialect, prelude, variables, subroutines } = program;
  const listing = new Listing(dialect);
  listing.add(HEADERS[dialect]);
  for (const comment of program.comments) listing.comment({ comment });
  if (prelude) listing.add(`\n${prelude.trim()}`);
  if (variables.length > 0) listing.add("");
  // By name, since Blockly saves them in an order of its own.
  for (const { name, label, initial } of variables.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const note = label === name ? "" : ` ${commentLines(label)[0]}`;
    listing.add(`${name} = ${expressionToLua(initial, dialect)}${note}`);
  }
  for (const subroutine of subroutines) {
    listing.add("");
    listing.subroutine(subroutine);
  }
  for (const helper of helpersFor(wholeBody(program))) listing.add(`\n${helper}`);
  return listing.done("global.lua");
}

export function writeLua(program: Program): LuaProgram {
  const threads = program.threads.map((thread, i) => {
    const listing = new Listing(program.dialect);
    listing.comment(thread);
    listing.body(thread.body, true);
    return listing.done(`src${i}.lua`);
  });
  return { global: writeGlobal(program), threads };
}
