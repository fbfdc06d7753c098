/** From a node's fields to the pallet that it means. */
import { isDeepStrictEqual } from "node:util";
import type { Node, NodeAPI, NodeMessage } from "node-red";
import { type PalletDefinition, palletDefinition, RobotError, validated } from "../../core/index.js";
import type { Fields } from "../shared/fields.js";
import { Inputs, oneOf } from "../shared/inputs.js";
import { requireController } from "../shared/routes.js";
import { layoutFields, PALLET_LAYOUTS } from "./fields.js";

const LISTS = ["count", "pitch", "palletSize", "boxSize", "approach"];

export interface PalletSource {
  readonly RED: NodeAPI;
  readonly node: Node;
  readonly fields: Fields<"pallet">;
}

/** The deployed nodes that define a pallet whose name does not depend on a message. */
export const definers = new Map<PalletSource, string>();

export async function nameIn({ RED, node, fields }: PalletSource, msg: NodeMessage): Promise<string> {
  const name: unknown = await new Inputs(RED, node, fields, msg).read("pallet");
  if (fields.palletType === "num" && fields.layout === "named") {
    const { pallets } = await requireController(RED, fields.controller).host().execute({ type: "listPallets" });
    const stored = pallets.find(({ index }) => index === Number(name));
    if (stored) return stored.name;
    throw new RobotError(
      "UNKNOWN_PALLET",
      `The cell has no pallet with the Lua index ${name}. Define or import it first.`,
    );
  }
  if (typeof name === "string" || typeof name === "number") return String(name).trim();
  throw new RobotError("INVALID_INPUT", "pallet is not text. It must be the pallet's name.");
}

export async function definitionIn(source: PalletSource, msg: NodeMessage): Promise<PalletDefinition> {
  const { RED, node, fields } = source;
  const inputs = new Inputs(RED, node, fields, msg);
  const read: Record<string, unknown> = {};
  for (const field of layoutFields(fields)) {
    const value = await (LISTS.includes(field) ? inputs.readList(field) : inputs.read(field));
    if (value !== undefined) read[field] = value;
  }
  const { sheetEvery: every, sheetThickness: thickness, ...rest } = read;
  const { layout, order, snake, followsLayer, alternate } = fields;
  const definition = {
    ...{ name: await nameIn(source, msg), layout, order, snake, followsLayer, ...rest },
    ...(layout === "boxes" && { alternate }),
    ...(every !== undefined && { sheets: { every, thickness } }),
  };
  return validated(palletDefinition, definition, "The pallet");
}

/** A definition, or else the name of one in the cell. */
export async function palletOf(source: PalletSource, msg: NodeMessage): Promise<PalletDefinition | string> {
  const name = await nameIn(source, msg);
  const others = [...definers]
    .filter(([{ node, fields }, defined]) => {
      return defined === name && fields.controller === source.fields.controller && node.id !== source.node.id;
    })
    .map(([other]) => other);
  const isNamed = oneOf("layout", source.fields.layout, PALLET_LAYOUTS) === "named";
  const [first, ...rest] = await Promise.all(
    [...(isNamed ? [] : [source]), ...others].map((each) => definitionIn(each, msg)),
  );
  // They would share one count, and each skip the places that the other has filled.
  if (rest.every((other) => isDeepStrictEqual(other, first))) return first ?? name;
  throw new RobotError(
    "INVALID_INPUT",
    `Two nodes define the pallet "${name}" differently. Give each its own name, or let one use the other's layout.`,
  );
}
