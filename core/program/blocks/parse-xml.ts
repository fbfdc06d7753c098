/** Blockly's XML, and Scratch's kind of it. */
import { parseXml, XmlElement, XmlError } from "@rgrove/parse-xml";
import { ProgramError } from "../problem.js";
import { Census, checkWorkspaceSize, stackTooLong } from "./limits.js";
import type { Block, Position, Workspace } from "./workspace.js";

/** HTML's serialiser, which older editors used, writes these. */
const HTML_ENTITIES = new Map([["&nbsp;", "\u00a0"]]);

export const brokenFile = (message: string, line?: number): ProgramError =>
  new ProgramError("BAD_PROJECT", message, { line });

const nameOf = ({ name }: XmlElement): string => name.slice(name.indexOf(":") + 1).toLowerCase();

function childrenOf(element: XmlElement | undefined, ...names: string[]): XmlElement[] {
  return (element?.children ?? []).filter(
    (child): child is XmlElement => child instanceof XmlElement && names.includes(nameOf(child)),
  );
}

export function parseElement(text: string): XmlElement {
  checkWorkspaceSize(text.length);
  try {
    const { root, children } = parseXml(text.trimStart(), {
      preserveDocumentType: true,
      resolveUndefinedEntity: (entity) => HTML_ENTITIES.get(entity),
    });
    if (children.every(({ type }) => type !== "doctype")) return root as XmlElement;
  } catch (error) {
    if (error instanceof RangeError) throw stackTooLong();
    if (!(error instanceof XmlError)) throw error;
    if (!text.includes("<!DOCTYPE")) {
      const cause = error.message.slice(0, 200).split(/ \(line \d+, column|\n/)[0];
      throw brokenFile(`The XML is broken at column ${error.column}: ${cause}. Save the program again.`, error.line);
    }
  }
  throw brokenFile("The XML has a DOCTYPE, which can define entities and is never read. Save the program without it.");
}

export function mutationOf(element: XmlElement | undefined): Pick<Block, "mutation" | "parameters"> {
  if (!element) return {};
  const attributes = Object.entries(element.attributes).filter(([name]) => /^(?!xmlns$)[a-z_]\w*$/i.test(name));
  const parameters = childrenOf(element, "arg").map(({ attributes: { name } }) => name ?? "");
  return {
    mutation: Object.fromEntries(attributes.map(([name, value]) => [name.toLowerCase(), value])),
    ...(parameters.length > 0 && { parameters }),
  };
}

export function positionOf({ x, y }: { x?: unknown; y?: unknown }): Position {
  const [left, top] = [x, y].map((value) => Number.parseFloat(String(value)));
  return Number.isFinite(left + top) ? { x: left, y: top } : {};
}

export function parseXmlWorkspace(text: string, census = new Census()): Workspace {
  const root = parseElement(text);
  if (nameOf(root) !== "xml")
    throw brokenFile(`The XML holds a <${root.name.slice(0, 40)}>, but a workspace of blocks is an <xml>.`);
  const declared = childrenOf(root, "variables").flatMap((list) => childrenOf(list, "variable"));
  const variableNames = new Map(declared.map((each) => [each.attributes.id, each.text]));

  /** A shadow that a block covers keeps a stale value. */
  const contentOf = (socket: XmlElement | undefined): XmlElement | undefined => {
    const [blocks, shadows] = ["block", "shadow"].map((name) => childrenOf(socket, name));
    if (blocks.length > 1) throw brokenFile("The XML has two blocks in one socket. Save the program again.");
    return blocks[0] ?? shadows[0];
  };

  const readBlock = (element: XmlElement, depth: number, place: number): Block => {
    const { type = "", id, disabled, "disabled-reasons": reasons } = element.attributes;
    const own = census.admit(id, depth, place);
    const named = <Value>(tag: string, read: (child: XmlElement) => Value | undefined): Record<string, Value> =>
      Object.fromEntries(
        childrenOf(element, tag)
          .map((child) => [child.attributes.name, read(child)])
          .filter(([, value]) => value !== undefined),
      );
    const comment = childrenOf(element, "comment")[0]?.text;
    return {
      type,
      id: own,
      fields: named("field", ({ attributes, text }) => (attributes.id && variableNames.get(attributes.id)) || text),
      values: named("value", (socket) => readStack(contentOf(socket), depth + 1)[0]),
      statements: named("statement", (socket) => readStack(contentOf(socket), depth + 1)),
      ...mutationOf(childrenOf(element, "mutation")[0]),
      ...(comment && { comment }),
      ...(nameOf(element) === "shadow" && { shadow: true }),
      ...((disabled === "true" || disabled === "1" || reasons) && { disabled: true }),
    };
  };

  const readStack = (first: XmlElement | undefined, depth: number): Block[] => {
    const stack: Block[] = [];
    for (let element = first; element; ) {
      stack.push(readBlock(element, depth, stack.length));
      const next = childrenOf(element, "next");
      if (next.length > 1) throw brokenFile("The XML has a block with two after it. Save the program again.");
      element = contentOf(next[0]);
    }
    return stack;
  };

  return {
    variables: declared.map(({ attributes, text }) => ({ name: text, type: attributes.type ?? "" })),
    stacks: childrenOf(root, "block").map((first) => ({
      ...positionOf(first.attributes),
      blocks: readStack(first, 0),
    })),
    comments: childrenOf(root, "comment").map(({ attributes, text }) => ({ ...positionOf(attributes), text })),
  };
}
