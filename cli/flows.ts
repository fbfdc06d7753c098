/** The parts of `convert` that read and write Node-RED's flows. */
import { readFileSync, statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { decodeText, exportFlow, HAS_SUB_THREADS, importFlow, MAX_PROJECT_BYTES, type Program } from "../core/index.js";
import type { Finding } from "../core/program/blocks/tree.js";
import { withAllDefaults } from "../nodes/flows/defaults.js";
import { type Call, simulationOf } from "./arguments.js";
import { writeProgram } from "./projects.js";

/** Undefined unless the file is a flow. Blockly's JSON is an object without `flows`. */
export function flowIn(program: Program): unknown {
  const stats = "path" in program ? statSync(program.path) : undefined;
  if (
    !("path" in program) ||
    !stats?.isFile() ||
    stats.size > MAX_PROJECT_BYTES ||
    /^point\.json$/i.test(basename(program.path))
  )
    return undefined;
  try {
    const parsed: unknown = JSON.parse(decodeText(readFileSync(program.path)));
    return Array.isArray(parsed) || Array.isArray(Object(parsed).flows) ? parsed : undefined;
  } catch {
    // The reader of blocks says what is wrong with it.
    return undefined;
  }
}

export async function printFlow(program: Program, { operands: [path] }: Call): Promise<readonly Finding[]> {
  const file = basename(resolve(path));
  const name = /^(scratch(Data)?\.xml|blocks\.xml|prj\.json)$/i.test(file)
    ? basename(dirname(resolve(path)))
    : file.replace(/\.(zip|xml|json)$/i, "");
  const { flow, report } = await importFlow(program, { name });
  process.stdout.write(`${JSON.stringify(flow, null, 2)}\n`);
  return report;
}

export async function printLuaOf(flow: unknown, { dialect }: Program, call: Call): Promise<void> {
  const { start, out } = call.flags;
  const { cell } = await simulationOf(call);
  const { script, zip, notes, threads } = await exportFlow(withAllDefaults(flow), {
    start,
    dialect,
    points: cell?.points,
  });
  if (out) await writeProgram({ zip, dialect }, out);
  else process.stdout.write(script);
  for (const note of [...notes, ...(!out && threads > 1 ? [HAS_SUB_THREADS] : [])]) console.error(`warning: ${note}`);
}
