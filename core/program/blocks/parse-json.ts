/** Blockly's JSON. */
import { messageOf } from "../../errors.js";
import { Census, checkWorkspaceSize } from "./limits.js";
import { brokenFile, mutationOf, parseElement, positionOf } from "./parse-xml.js";
import { type Block, mapValues, type Workspace } from "./workspace.js";

type Json = Readonly<Record<string, unknown>>;

/** The keys of a block's extra state, and the attributes that XML has for them. */
const ATTRIBUTES = new Map([
  ["elseIfCount", "elseif"],
  ["hasElse", "else"],
  ["itemCount", "items"],
  ["isStatement", "statement"],
  ["hasStatements", "statements"],
  ["name", "name"],
]);
/** JSON does not tell the sockets for statements from those for values. */
const STATEMENT_INPUT = /^(DO\d*|ELSE|STACK|SUBSTACK\d*)$/;

function objectOf(value: unknown, what: string): Json {
  if (value === undefined || value === null) return {};
  if (typeof value === "object" && !Array.isArray(value)) return value as Json;
  throw brokenFile(`The JSON is no workspace of blocks: ${what} must be an object.`);
}

function listOf(value: unknown, what: string): Json[] {
  if (value === undefined || Array.isArray(value))
    return (value ?? []).map((item) => objectOf(item, `each of ${what}`));
  throw brokenFile(`The JSON is no workspace of blocks: ${what} must be a list.`);
}

const textOf = (value: unknown): string => (typeof value === "object" || value === undefined ? "" : String(value));

function extraStateOf(state: unknown): Pick<Block, "mutation" | "parameters"> {
  if (typeof state === "string") return state.trimStart().startsWith("<") ? mutationOf(parseElement(state)) : {};
  if (typeof state !== "object" || state === null) return {};
  const { params, ...rest } = state as Json;
  const attributes = Object.entries(rest).flatMap(([key, value]) => {
    const name = ATTRIBUTES.get(key);
    return name ? [[name, name === "else" ? String(Number(value === true)) : textOf(value)]] : [];
  });
  return {
    mutation: Object.fromEntries(attributes),
    ...(Array.isArray(params) && { parameters: params.map((item) => textOf(Object(item).name ?? item)) }),
  };
}

export function parseJsonWorkspace(text: string): Workspace {
  checkWorkspaceSize(text.length);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw brokenFile(`The JSON is broken: ${messageOf(error).replace(/\s+/g, " ")}. Save the program again.`);
  }
  const root = objectOf(json, "the file");
  if (root.blocks === undefined) throw brokenFile('The JSON is no workspace of blocks: it has no "blocks".');
  const census = new Census();
  const declared = listOf(root.variables, "variables");
  const variableNames = new Map(declared.map(({ id, name }) => [id, textOf(name)]));

  const fieldOf = (value: unknown): string => {
    if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
    const { id, name } = Object(value) as Json;
    return typeof value === "object" ? (variableNames.get(id) ?? textOf(name)) : textOf(value);
  };

  const readBlock = (state: Json, isShadow: boolean, depth: number, place: number): Block => {
    const id = census.admit(state.id, depth, place);
    const type = textOf(state.type);
    const inputs = Object.entries(objectOf(state.inputs, "inputs"))
      .map(([name, socket]) => [name, readStack(socket, depth + 1)] as const)
      .filter(([, stack]) => stack.length > 0);
    const holdsStatements = ([name, stack]: (typeof inputs)[number]): boolean =>
      stack.length > 1 || (STATEMENT_INPUT.test(name) && type !== "logic_ternary");
    const comment = textOf(objectOf(objectOf(state.icons, "icons").comment, "a comment").text);
    const hasReasons = Array.isArray(state.disabledReasons) && state.disabledReasons.length > 0;
    return {
      type,
      id,
      fields: mapValues(objectOf(state.fields, "fields"), fieldOf),
      values: Object.fromEntries(
        inputs.filter((input) => !holdsStatements(input)).map(([name, [first]]) => [name, first]),
      ),
      statements: Object.fromEntries(inputs.filter(holdsStatements)),
      ...extraStateOf(state.extraState),
      ...(comment && { comment }),
      ...(isShadow && { shadow: true }),
      ...((state.enabled === false || hasReasons) && { disabled: true }),
    };
  };

  const readStack = (first: unknown, depth: number): Block[] => {
    const stack: Block[] = [];
    for (let socket = objectOf(first, "a socket"); socket.block ?? socket.shadow; ) {
      const state = objectOf(socket.block ?? socket.shadow, "a block");
      stack.push(readBlock(state, !socket.block, depth, stack.length));
      socket = objectOf(state.next, "next");
    }
    return stack;
  };

  return {
    variables: declared.map(({ name, type }) => ({ name: textOf(name), type: textOf(type) })),
    stacks: listOf(objectOf(root.blocks, "blocks").blocks, "blocks.blocks").map((first) => ({
      ...positionOf(first),
      blocks: readStack({ block: first }, 0),
    })),
    comments: listOf(root.workspaceComments, "workspaceComments").map((each) => ({
      ...positionOf(each),
      text: textOf(each.text),
    })),
  };
}
