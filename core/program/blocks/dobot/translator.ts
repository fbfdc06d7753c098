/** What the translations of Dobot's blocks share. Each gives blocks of Blockly's or ours that mean the same. */
import type { Census } from "../limits.js";
import { Incomplete } from "../read/reader.js";
import { BLOCK_TYPES } from "../read/to-tree.js";
import type { Finding } from "../tree.js";
import { type Block, blockedBlock, blocksIn, lookUp, mapValues, type Stack } from "../workspace.js";

export type StatementTranslations = Readonly<Record<string, (given: Block, translator: Translator) => Block | Block[]>>;
export type ValueTranslations = Readonly<Record<string, (given: Block, translator: Translator) => Block>>;

const LONGEST_TITLE = 80;

/** Thrown for a known type of block in a form that has not been seen, whose meaning must not be guessed. */
export class Unknown extends Error {}
export class FourAxis extends Error {}

/** `MovJ P1`: what a block's fields say, with those of the values in it. */
function summaryOf(given: Block): string {
  const words = blocksIn([{ ...given, statements: {} }]).flatMap(({ fields }) => Object.values(fields));
  return words.join(" ").replace(/\s+/g, " ").trim().slice(0, LONGEST_TITLE);
}

export interface TranslatorOptions {
  readonly statements: StatementTranslations;
  readonly values: ValueTranslations;
  readonly fourAxis: boolean;
  readonly census: Census;
}

export class Translator {
  readonly report: Finding[] = [];
  /** The types of the variables, by their names. */
  readonly variables = new Map<string, string>();
  /** By their names in lower case. */
  readonly definitions = new Map<string, Block>();
  /** What each subroutine block that has been met became, by its name and content. */
  readonly calls = new Map<string, Block>();

  constructor(readonly options: TranslatorOptions) {}

  note(severity: Finding["severity"], code: Finding["code"], message: string, { id, type }: Block): void {
    this.report.push({ severity, code, message, blockId: id, blockType: type });
  }

  declare(name: string, type: string): string {
    if (!this.variables.has(name)) this.variables.set(name, type);
    return name;
  }

  stack(blocks: Stack = []): Block[] {
    return blocks.flatMap((given) => this.translate(given, lookUp(this.options.statements, given.type), false));
  }

  value({ values }: Block, socket: string): Block | undefined {
    return values[socket] && this.asValue(values[socket]);
  }

  /** From the new names of the sockets to the old. */
  values(given: Block, sockets: Readonly<Record<string, string>>): Record<string, Block | undefined> {
    return mapValues(sockets, (socket) => this.value(given, socket));
  }

  asValue(given: Block): Block {
    return this.translate(given, lookUp(this.options.values, given.type), true)[0];
  }

  private translate(given: Block, translation: StatementTranslations[string] | undefined, isValue: boolean): Block[] {
    let blocks: Block[];
    try {
      blocks = [translation ? translation(given, this) : this.kept(given)].flat();
    } catch (error) {
      blocks = [this.refused(given, error, isValue)];
    }
    const { id, comment, disabled } = given;
    return blocks.map((each, i) => ({ ...each, disabled, ...(i === 0 ? { id, comment } : { id: `${id}/${i}` }) }));
  }

  private kept(given: Block): Block {
    if (!BLOCK_TYPES.has(given.type)) throw new Unknown();
    return {
      ...given,
      values: mapValues(given.values, (inner) => this.asValue(inner)),
      statements: mapValues(given.statements, (inner) => this.stack(inner)),
    };
  }

  private refused(given: Block, error: unknown, isValue: boolean): Block {
    if (error instanceof FourAxis) return blockedBlock(given, "fourAxis", error.message || summaryOf(given), isValue);
    if (error instanceof Incomplete)
      return blockedBlock(
        { ...given, statements: {} },
        "incomplete",
        `The block ${given.type} cannot be used: ${error.message}.`,
        isValue,
      );
    if (!(error instanceof Unknown)) throw error;
    const statements = isValue ? {} : mapValues(given.statements, (inner) => this.stack(inner));
    return blockedBlock({ ...given, statements }, "unknown", `${given.type} ${summaryOf(given)}`.trim(), isValue);
  }
}

export const moveTitle = (call: string, given: Block): string => `${call} ${summaryOf(given)}`.trim();
