/** Where the statements of a piece of Lua begin and end. It knows the grammar, and nothing of what the code means. */
import { type Token, tokensOf } from "../project/lua-tokens.js";
import { isLuaName } from "./lua-expressions.js";

const OPERATOR = /^([-+*/%^&|~<>]|\.\.|[=~<>]=|and|or)$/;
const CLOSERS = ["end", "else", "elseif", "until"];
const CLOSED_STRING = /^(\[|(["'])(?:\\.|[^\\])*\2$)/s;
const DEEPEST = 200;

/** A simple statement, or one piece of a compound one: `if … then`, `else`, `end`, `function f(…)`. */
export interface Line {
  readonly tokens: readonly Token[];
  /** How many blocks lie around it. An `end` is outside its block. */
  readonly depth: number;
}

class BadSyntax extends Error {}

class Outliner {
  readonly lines: Line[] = [];
  private at = 0;
  private depth = 0;
  private nesting = 0;
  /** Inside a function that is part of an expression. */
  private inExpression = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  chunk(): void {
    this.statements();
    if (this.next !== undefined) throw new BadSyntax();
  }

  private get next(): string | undefined {
    return this.tokens[this.at]?.text;
  }

  private skip(text: string): boolean {
    const found = this.next === text;
    if (found) this.at++;
    return found;
  }

  private expect(text: string): void {
    if (!this.skip(text)) throw new BadSyntax();
  }

  private name(): void {
    if (!isLuaName(this.tokens[this.at++]?.text ?? "")) throw new BadSyntax();
  }

  private line(read: () => void): void {
    const from = this.at;
    read();
    if (this.inExpression === 0) this.lines.push({ tokens: this.tokens.slice(from, this.at), depth: this.depth });
  }

  /** `word expression closer`, then the block that it opens. */
  private opens(word: string, closer?: string): void {
    this.line(() => {
      this.expect(word);
      if (!closer) return;
      this.expression();
      this.expect(closer);
    });
    this.block();
  }

  private block(): void {
    if (++this.depth > DEEPEST) throw new BadSyntax();
    this.statements();
    this.depth--;
  }

  private end(): void {
    this.line(() => this.expect("end"));
  }

  private statements(): void {
    while (this.next !== undefined && !CLOSERS.includes(this.next)) if (!this.skip(";")) this.statement();
  }

  private statement(): void {
    const isFunction =
      this.next === "function" || (this.next === "local" && this.tokens[this.at + 1]?.text === "function");
    if (this.next === "if") {
      this.opens("if", "then");
      while ((this.next as string) === "elseif") this.opens("elseif", "then");
      if ((this.next as string) === "else") this.opens("else");
    } else if (this.next === "while") this.opens("while", "do");
    else if (this.next === "do") this.opens("do");
    else if (this.next === "for" || isFunction) {
      this.line(() => (isFunction ? this.functionHead() : this.forHead()));
      this.block();
    } else if (this.next === "repeat") {
      this.opens("repeat");
      this.line(() => {
        this.expect("until");
        this.expression();
      });
      return;
    } else {
      this.line(() => this.simpleStatement());
      return;
    }
    this.end();
  }

  private forHead(): void {
    this.expect("for");
    do this.name();
    while (this.skip(","));
    if (!this.skip("in")) this.expect("=");
    this.expressions();
    this.expect("do");
  }

  private functionHead(): void {
    this.skip("local");
    this.expect("function");
    do this.name();
    while (this.skip(".") || this.skip(":"));
    this.parameters();
  }

  private parameters(): void {
    this.expect("(");
    while (!this.skip(")")) if (!this.skip(",") && !this.skip("...")) this.name();
  }

  private simpleStatement(): void {
    if (this.skip("break")) return;
    if (this.skip("goto")) this.name();
    else if (this.skip("::")) {
      this.name();
      this.expect("::");
    } else if (this.skip("return")) {
      if (this.next !== undefined && this.next !== ";" && !CLOSERS.includes(this.next)) this.expressions();
    } else if (this.skip("local")) {
      do this.name();
      while (this.skip(","));
      if (this.skip("=")) this.expressions();
    } else if (!this.endsInCall() || this.next === "=" || this.next === ",") {
      while (this.skip(",")) this.endsInCall();
      this.expect("=");
      this.expressions();
    }
  }

  private expressions(): void {
    do this.expression();
    while (this.skip(","));
  }

  private expression(): void {
    if (++this.nesting > DEEPEST) throw new BadSyntax();
    do {
      while (["not", "-", "#", "~"].includes(this.next ?? "")) this.at++;
      this.operand();
    } while (this.operator());
    this.nesting--;
  }

  private operator(): boolean {
    const { next = "" } = this;
    if (!OPERATOR.test(next)) return false;
    this.at++;
    // The lexer gives `//`, `<<` and `>>` as two symbols.
    if ("/<>".includes(next)) this.skip(next);
    return true;
  }

  private operand(): void {
    const kind = this.tokens[this.at]?.kind;
    if (kind === "number" || kind === "string" || ["nil", "true", "false", "..."].includes(this.next ?? "")) this.at++;
    else if (this.next === "{") this.table();
    else if (this.skip("function")) {
      this.parameters();
      this.inExpression++;
      this.block();
      this.inExpression--;
      this.expect("end");
    } else this.endsInCall();
  }

  private table(): void {
    this.expect("{");
    while (!this.skip("}")) {
      if (this.skip("[")) {
        this.bracketed("]");
        this.expect("=");
      } else if (this.tokens[this.at + 1]?.text === "=") this.at += 2;
      this.expression();
      if (!this.skip(",") && !this.skip(";") && this.next !== "}") throw new BadSyntax();
    }
  }

  private bracketed(closer: string): void {
    this.expression();
    this.expect(closer);
  }

  /** Reads a name or a bracket, with all the fields, indexes and calls after it. */
  private endsInCall(): boolean {
    if (this.skip("(")) this.bracketed(")");
    else this.name();
    for (let isCall = false; ; ) {
      const { next } = this;
      if (this.skip(".") || this.skip(":")) this.name();
      else if (this.skip("[")) this.bracketed("]");
      else if (next === "{") this.table();
      else if (this.tokens[this.at]?.kind === "string") this.at++;
      else if (!this.skip("(")) return isCall;
      else if (!this.skip(")")) {
        this.expressions();
        this.expect(")");
      }
      isCall = ![".", ":", "["].includes(next as string);
    }
  }
}

/** Undefined unless the text is whole statements, with every block, string and comment closed. */
export function outlineOf(code: string): Line[] | undefined {
  // An open string or comment swallows what follows it.
  const tokens = tokensOf(`${code}\n;`);
  if (tokens.at(-1)?.offset !== code.length + 1) return undefined;
  if (tokens.some(({ kind, text }) => kind === "string" && !CLOSED_STRING.test(text))) return undefined;
  const outliner = new Outliner(tokens);
  try {
    outliner.chunk();
    return outliner.lines;
  } catch (error) {
    if (error instanceof BadSyntax) return undefined;
    throw error;
  }
}

export function isOneExpression(code: string): boolean {
  return [`_ = ${code}`, `_ = (${code}\n)`].every((statement) => outlineOf(statement)?.length === 1);
}

export function namesIn(code: string): string[] {
  return tokensOf(code).flatMap(({ kind, text }) => (kind === "name" ? [text] : []));
}

/** The global functions that the code calls. */
export function callsIn(code: string): string[] {
  const tokens = tokensOf(code);
  return tokens
    .filter(
      ({ text }, i) =>
        isLuaName(text) && /^[({"']/.test(tokens[i + 1]?.text ?? "") && !/^[.:]$/.test(tokens[i - 1]?.text),
    )
    .map(({ text }) => text);
}
