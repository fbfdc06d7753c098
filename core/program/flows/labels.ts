/** Blocks and users' text as labels and notes. */
import { numberIn, variable } from "../blocks/build.js";
import { expressionToLua } from "../blocks/lua-expressions.js";
import type { Expression, InputBank, OutputBank, Program } from "../blocks/tree.js";
import type { Draft } from "./flow-node.js";
import { rewritten } from "./rewrite.js";
import type { Say } from "./words.js";

const LONGEST_LABEL = 42;
const BANKS: Record<InputBank | OutputBank, string> = {
  di: "DI",
  toolDi: "tool DI",
  ai: "AI",
  toolAi: "tool AI",
  do: "DO",
  toolDo: "tool DO",
  ao: "AO",
};

/** On one line: Node-RED also breaks a label at a backslash and an n. */
export function shortened(text: string, longest = LONGEST_LABEL): string {
  const characters = [
    ...text
      .slice(0, 4 * longest)
      .replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, " ")
      .replace(/\\n /g, "\\n")
      .trim(),
  ];
  return characters.length > longest ? `${characters.slice(0, longest - 1).join("")}…` : characters.join("");
}

/** Markdown that shows the text as it is. */
export function asMarkdown(text: string): string {
  const fence = "`".repeat((text.match(/`+/g) ?? []).reduce((most, { length }) => Math.max(most, length), 2) + 1);
  return `${fence}text\n${text}\n${fence}`;
}

export function commentNode(text: string): Draft {
  const name = shortened(text, 60);
  return { type: "comment", name, info: name === text.trim() ? "" : asMarkdown(text) };
}

export class Labels {
  readonly say: Say;
  private readonly labels: Map<string, string>;

  constructor({ variables, subroutines, points }: Program, say: Say) {
    this.say = say;
    this.labels = new Map([
      ...[...variables, ...subroutines].map(({ name, label }) => [name, label] as const),
      ...points.map(({ name, alias }) => [name, alias ? `${name} (${alias})` : name] as const),
    ]);
  }

  name(name: string): string {
    return this.labels.get(name) ?? name;
  }

  port(bank: InputBank | OutputBank, index: Expression): string {
    return `${BANKS[bank]} ${this.of(index)}`;
  }

  list(items: readonly Expression[]): string {
    return `(${items.map((item) => this.of(item)).join(", ")})`;
  }

  of(expression: Expression): string {
    const { say } = this;
    const lua = (part: Expression): string => expressionToLua(part, "v3");
    const spoken = (part: Expression): string | undefined => {
      switch (part.kind) {
        case "variable":
        case "point":
          return this.name(part.name);
        case "subroutine":
          return `${this.name(part.name)}(${part.args.map(lua).join(", ")})`;
        case "here":
          return say("here");
        case "offset":
          return `${lua(part.point)} + (${part.by.map(lua).join(", ")})`;
        case "coordinate":
          return `${lua(part.point)}.${["x", "y", "z", "rx", "ry", "rz"][part.axis - 1]}`;
        case "input":
          return `${BANKS[part.bank]} ${lua(part.index)}`;
        case "register":
          return say(part.table, lua(part.address));
        case "palletDone":
          return say("palletDone", this.name(part.pallet));
        case "binary": {
          const level = numberIn(part.right);
          const isLevel =
            part.operator === "==" && /^(tool )?D[IO] \d+$/.test(lua(part.left)) && (level === 0 || level === 1);
          return isLevel ? say("is", lua(part.left), say(level ? "on" : "off")) : undefined;
        }
        default:
          return undefined;
      }
    };
    return lua(
      rewritten(expression, (part) => {
        const text = spoken(part);
        return text === undefined ? part : variable(text);
      }),
    );
  }
}
