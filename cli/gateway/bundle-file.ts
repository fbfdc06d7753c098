/** A bundle as one zip. docs/gateways.md gives the format. */
import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import { type Zippable, zipSync } from "fflate";
import * as z from "zod";
import {
  decodeText,
  inflateEntry,
  messageOf,
  quoted,
  RobotError,
  validated,
  ZIP_TIME,
  zipEntries,
} from "../../core/index.js";
import type { FlowNode } from "./client.js";
import { withoutCredentials } from "./flow-facts.js";

const MANIFEST = "bundle.json";
const FLOWS = "flows.json";
const FORMAT = 1;
/** Packed or unpacked. */
const MAX_BYTES = 256 * 2 ** 20;
const DEEPEST_FIELD = 100;

export interface BundledCell {
  /** Of the controller node. */
  readonly id: string;
  readonly name: string;
  readonly model: string;
  readonly zip: Uint8Array;
}

export interface Bundle {
  readonly time: string;
  /** The version of each package whose nodes the flows use. */
  readonly modules: Readonly<Record<string, string>>;
  /** Ids of the nodes that had credentials where the bundle was made. */
  readonly needCredentials: readonly string[];
  readonly flows: readonly FlowNode[];
  readonly cells: readonly BundledCell[];
}

const hasUniqueIds = (list: { id: string }[]): boolean => new Set(list.map(({ id }) => id)).size === list.length;
const UNIQUE = "a list in which no id occurs twice";
const id = z.string().min(1);

const manifestSchema = z.object({
  format: z.literal(FORMAT),
  time: z.iso.datetime(),
  modules: z.record(z.string(), z.string()),
  needCredentials: z.array(id),
  cells: z.array(z.object({ id, name: z.string(), model: z.string(), file: z.string() })).refine(hasUniqueIds, UNIQUE),
});
const fitsDepth = (value: unknown, depth: number): boolean =>
  typeof value !== "object" || (depth > 0 && Object.values(value ?? {}).every((inner) => fitsDepth(inner, depth - 1)));
const nodeSchema = z
  .looseObject({ id, type: z.string().min(1) })
  .refine((node) => fitsDepth(node, DEEPEST_FIELD), `a node whose fields nest at most ${DEEPEST_FIELD} deep`);
const flowsSchema = z.array(nodeSchema).refine(hasUniqueIds, UNIQUE);

function checkSize(bytes: number): void {
  if (bytes > MAX_BYTES) throw new RobotError("SIZE_LIMIT", `A bundle holds at most ${MAX_BYTES / 2 ** 20} MB.`);
}

export function packBundle({ flows, cells, ...rest }: Bundle): Uint8Array {
  const json = (value: unknown): Uint8Array => Buffer.from(`${JSON.stringify(value, null, 2)}\n`);
  const listed = cells.map(({ zip: _, ...cell }, i) => ({ ...cell, file: `cells/${i + 1}.zip` }));
  const files: Zippable = { [MANIFEST]: json({ format: FORMAT, ...rest, cells: listed }), [FLOWS]: json(flows) };
  for (const [i, { file }] of listed.entries()) files[file] = [cells[i].zip, { level: 0 }];
  const zip = zipSync(files, ZIP_TIME);
  checkSize(zip.length);
  return zip;
}

function unpack(zip: Uint8Array): Bundle {
  const entries = zipEntries(zip);
  // Someone who has unpacked it and zipped it again may have put it in a folder.
  const root = entries.find(({ path }) => basename(path) === MANIFEST)?.path.slice(0, -MANIFEST.length) ?? "";
  let total = 0;
  const read = (name: string): Uint8Array => {
    const entry = entries.find(({ path }) => path === root + name);
    if (!entry) throw new Error(`it has no ${quoted(name)}`);
    const bytes = inflateEntry(entry, (size) => checkSize(total + size));
    total += bytes.length;
    return bytes;
  };
  const parse = <Value>(name: string, schema: z.ZodType<Value>): Value => {
    const bytes = read(name);
    try {
      const json = JSON.parse(decodeText(bytes));
      if (typeof json?.format === "number" && json.format > FORMAT)
        throw new Error(`it has format ${json.format}, from a later release; update this package`);
      return validated(schema, json, "The file");
    } catch (error) {
      throw new Error(`${name} cannot be read: ${messageOf(error)}`);
    }
  };
  const { time, modules, needCredentials, cells } = parse(MANIFEST, manifestSchema);
  return {
    ...{ time, modules, needCredentials },
    flows: withoutCredentials(parse(FLOWS, flowsSchema)),
    cells: cells.map(({ file, ...cell }) => ({ ...cell, zip: read(file) })),
  };
}

export async function readBundle(path: string): Promise<Bundle> {
  try {
    checkSize((await stat(path)).size);
    return unpack(await readFile(path));
  } catch (error) {
    // The zip reader speaks of projects in its first and last words.
    const isZipFault = Object(error).code === "BAD_PROJECT";
    const cause = isZipFault ? messageOf(error).replace(/^.*?: |\. [^.]*\.$/g, "") : messageOf(error);
    throw new RobotError("BAD_ARCHIVE", `${JSON.stringify(path)} is not a sound bundle: ${cause.replace(/\.$/, "")}.`);
  }
}
