/** A workspace as Blockly's XML. */
import type { Block, Position, Stack, Workspace } from "./workspace.js";

/** XML cannot hold other control characters at all. */
function escaped(text: string): string {
  return text.replace(/[&<>"\p{Cc}\ufffe\uffff]/gu, (character) =>
    /[&<>"\t\n\r\x7f-\x9f]/.test(character) ? `&#${character.charCodeAt(0)};` : "\ufffd",
  );
}

function opening(name: string, attributes: object = {}): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return `<${name}${given.map(([key, value]) => ` ${key}="${escaped(String(value))}"`).join("")}>`;
}

const element = (name: string, attributes: object, content: string): string =>
  `${opening(name, attributes)}${content}</${name}>`;

/** The attributes by which a field names each variable. */
type Variables = ReadonlyMap<string, { readonly id: string; readonly variabletype: string }>;

const tagOf = ({ shadow }: Block): string => (shadow ? "shadow" : "block");

function contentOf(
  { mutation, parameters = [], fields, comment, values, statements }: Block,
  variables: Variables,
): string {
  const args = parameters.map((name) => element("arg", { name }, "")).join("");
  return [
    mutation || args ? element("mutation", mutation ?? {}, args) : "",
    ...Object.entries(fields).map(([name, text]) =>
      element("field", { name, ...(name === "VAR" && variables.get(text)) }, escaped(text)),
    ),
    comment ? element("comment", { pinned: false, h: 80, w: 240 }, escaped(comment)) : "",
    ...Object.entries(values).map(([name, value]) => element("value", { name }, stackToXml([value], variables))),
    ...Object.entries(statements).map(([name, stack]) => element("statement", { name }, stackToXml(stack, variables))),
  ].join("");
}

export function stackToXml(stack: Stack, variables: Variables = new Map(), position: Position = {}): string {
  const opened = stack.map((each, i) => {
    const attributes = { type: each.type, id: each.id, disabled: each.disabled, ...(i === 0 && position) };
    return opening(tagOf(each), attributes) + contentOf(each, variables);
  });
  const closed = stack.map((each) => `</${tagOf(each)}>`).reverse();
  return opened.join("<next>") + closed.join("</next>");
}

export function workspaceToXml({ variables, stacks, comments }: Workspace): string {
  const known: Variables = new Map(
    variables.map(({ name, type }, i) => [name, { id: `variable${i}`, variabletype: type }]),
  );
  const declared = [...known].map(([name, { id, variabletype: type }]) =>
    element("variable", { id, type }, escaped(name)),
  );
  return element(
    "xml",
    { xmlns: "https://developers.google.com/blockly/xml" },
    [
      element("variables", {}, declared.join("")),
      ...comments.map(({ text, x = 0, y = 0 }) => element("comment", { x, y, w: 240, h: 120 }, escaped(text))),
      ...stacks.map(({ blocks, x, y }) => stackToXml(blocks, known, { x, y })),
    ].join(""),
  );
}
