/** How a node comes by a value: from a field of its own, by JSONata, or from a node before it. */
import { binary, literal, numberIn } from "../blocks/build.js";
import { expressionToLua } from "../blocks/lua-expressions.js";
import type { Expression, Program, Register } from "../blocks/tree.js";
import { withParts } from "../blocks/walk.js";
import { type Device, fieldsOf } from "./devices.js";
import { type Draft, OURS, type Step } from "./flow-node.js";
import type { Labels } from "./labels.js";
import { inContext, jsonataString, toJsonata } from "./to-jsonata.js";
import { BOOLEAN, INTEGER, isWithin, POINTS, type ValueTypes } from "./value-types.js";

/** A typed input. */
export type Input = readonly [value: string, type: string];

export interface Conversion {
  readonly program: Program;
  readonly types: ValueTypes;
  readonly labels: Labels;
  readonly devices: ReadonlyMap<string, Device>;
  /** Points that the user's Lua may change. */
  readonly rawWords: ReadonlySet<string>;
  /** The steps that run code in the shared Lua state. `acts` if it may give commands to the arm. */
  lua(name: string, code: string, options: { acts: boolean; property?: string }): Step[];
}

export const TABLES = {
  coils: "coils",
  inputs: "discreteInputs",
  holding: "holdingRegisters",
  inputRegisters: "inputRegisters",
};
/** Lua's own functions and the helpers have small letters, and Dobot's calls begin with a capital. */
const isDobotCall = (name: string): boolean => /^[A-Z]/.test(name);

export const mayAct = (expressions: readonly Expression[]): boolean =>
  withParts(expressions).some(
    (part) => part.kind === "subroutine" || part.kind === "lua" || (part.kind === "call" && isDobotCall(part.name)),
  );

export const ours = (type: string, name: string, fields: object = {}): Draft => ({
  type: OURS + type,
  name,
  ...fields,
});
export const nodeStep = (node: Draft, by?: readonly number[]): Step => ({ kind: "node", node, by });
export const asField = (field: string, [value, type]: Input): object => ({ [field]: value, [`${field}Type`]: type });

/** Node-RED would put an environment variable in the place of such a field. */
export const looksLikeVariable = (text: string): boolean => /^\$[({]/.test(text);

/** The values of one statement. */
export class Values {
  /** What must run before the node that takes them. */
  readonly before: Step[] = [];
  private readonly conversion: Conversion;
  /** One of them changes things, so all are worked out in Lua, in their order. */
  private readonly inOrder: boolean;
  private properties = 0;

  constructor(conversion: Conversion, expressions: readonly Expression[]) {
    this.conversion = conversion;
    this.inOrder =
      mayAct(expressions) ||
      withParts(expressions).some((part) => part.kind === "call" && /remove|access/.test(part.name));
  }

  /** Undefined if it takes Lua. */
  jsonata(expression: Expression): string | undefined {
    const [steps, properties] = [this.before.length, this.properties];
    const { types } = this.conversion;
    const text = this.inOrder
      ? undefined
      : toJsonata(expression, { types, reading: (part, isCertain) => this.reading(part, isCertain) });
    if (text === undefined) [this.before.length, this.properties] = [steps, properties];
    return text;
  }

  /** For a change or switch node. Undefined if it takes Lua. */
  plain(expression: Expression): Input | undefined {
    const text = this.jsonata(expression);
    if (text === undefined) return undefined;
    if (expression.kind === "variable") return [expression.name, "flow"];
    if (expression.kind !== "literal") return [text, /^[a-z]\w*$/.test(text) ? "msg" : "jsonata"];
    const { value } = expression;
    if (typeof value === "string") return looksLikeVariable(value) ? [text, "jsonata"] : [value, "str"];
    return [text, typeof value === "number" ? "num" : "bool"];
  }

  /** For one of our nodes, which checks it as Lua's call would. */
  input(expression: Expression): Input {
    const known = numberIn(expression);
    if (known !== undefined) return [String(known), "num"];
    if (expression.kind === "variable" && !this.inOrder) return [expression.name, "flow"];
    const plain = this.plain(expression);
    return plain && plain[1] !== "bool" ? plain : this.byLua(expression);
  }

  condition(expression: Expression): Input {
    const isBoolean = this.conversion.types.of(expression) === BOOLEAN;
    const plain = isBoolean && expression.kind !== "literal" ? this.plain(expression) : undefined;
    const truth = binary(binary(expression, "and", literal(true)), "or", literal(false));
    return plain ?? this.byLua(isBoolean ? expression : truth, this.conversion.labels.say("test"));
  }

  list(items: readonly Expression[]): Input {
    const known = items.map(numberIn);
    if (!known.includes(undefined)) return [known.join(", "), "list"];
    const texts = items.map((item) =>
      item.kind === "variable" && !this.inOrder ? inContext(item.name) : this.jsonata(item),
    );
    return texts.includes(undefined) ? this.byLua({ kind: "list", items }) : [`[${texts.join(", ")}]`, "jsonata"];
  }

  point(expression: Expression): Input {
    const { program, types, labels } = this.conversion;
    if (expression.kind === "point") return [expression.name, program.points.length > 0 ? "flow" : "point"];
    if (expression.kind === "here" && !this.inOrder)
      return [
        this.read("point", (property) => ours("point", labels.say("read", labels.say("here")), { property })),
        "msg",
      ];
    if (expression.kind === "index" && expression.of.kind === "variable" && types.of(expression.of) === POINTS) {
      // An index of JSONata's own would count from the end if it were negative.
      const at = isWithin(types.of(expression.key), INTEGER) && this.jsonata(binary(expression.key, "-", literal(1)));
      if (at) return [`$flowContext(${jsonataString(`${expression.of.name}[`)} & (${at}) & "]")`, "jsonata"];
    }
    return this.input(expression);
  }

  /** Undefined if its connection is Lua's. */
  register({ connection, table, address, type }: Register): object | undefined {
    const device = connection === undefined ? undefined : this.conversion.devices.get(connection);
    if (connection !== undefined && !device) return undefined;
    return {
      ...(device && fieldsOf(device)),
      table: TABLES[table],
      ...asField("address", this.input(address)),
      format: type ?? "U16",
    };
  }

  byLua(expression: Expression, name = this.conversion.labels.of(expression)): Input {
    const { program, lua } = this.conversion;
    const property = this.property("value");
    const code = expressionToLua(expression, program.dialect);
    // Brackets make nil of a function that returns nothing.
    const one = expression.kind === "subroutine" || expression.kind === "call" ? `(${code})` : code;
    this.before.push(...lua(name, `return ${one}`, { acts: mayAct([expression]), property }));
    return [property, "msg"];
  }

  private property(stem: string): string {
    return ++this.properties === 1 ? stem : `${stem}${this.properties}`;
  }

  private read(stem: string, draft: (property: string) => Draft): string {
    const property = this.property(stem);
    this.before.push(nodeStep(draft(property)));
    return property;
  }

  private reading(part: Expression, isCertain: boolean): string | undefined {
    const { labels, program, rawWords } = this.conversion;
    const name = (): string => labels.say("read", labels.of(part));
    if (part.kind === "input" && (isCertain || part.index.kind === "literal")) {
      const index = asField("index", this.input(part.index));
      return this.read("input", (property) => ours("di", name(), { bank: part.bank, ...index, property }));
    }
    if (part.kind === "register" && (isCertain || part.address.kind === "literal")) {
      const fields = this.register(part);
      return (
        fields &&
        this.read("register", (property) => ours("modbus", name(), { operation: "read", ...fields, property }))
      );
    }
    if (part.kind !== "coordinate") return undefined;
    const { point, axis } = part;
    if (point.kind === "here") return `${this.point(point)[0]}.coordinate[${axis - 1}]`;
    const isFixed =
      point.kind === "point" &&
      !rawWords.has(point.name) &&
      program.points.some(({ name, coordinate }) => name === point.name && coordinate);
    // V4's Lua keeps it under another name, and may have written that to the context.
    return isFixed && program.dialect === "v3" ? inContext(`${point.name}.coordinate[${axis - 1}]`) : undefined;
  }
}
