import {
  HAS_SUB_THREADS,
  type ImportedBlocks,
  importBlocks,
  type Program,
  quoted,
  writeProject,
  writeScript,
} from "../core/index.js";
import { type CliCommand, programOf, WrongCall } from "./arguments.js";
import { flowIn, printFlow, printLuaOf } from "./flows.js";
import { writeProgram } from "./projects.js";

async function printLua(blocks: Program, out: string | undefined): Promise<ImportedBlocks["report"]> {
  const { program, report, attachments } = await importBlocks(blocks);
  if (out) await writeProgram({ files: writeProject(program, attachments), dialect: program.dialect }, out);
  else process.stdout.write(writeScript(program));
  if (!out && program.threads.length > 1) console.error(`warning: ${HAS_SUB_THREADS}`);
  return report;
}

export const convert: CliCommand = {
  summary: "Turn a block program into a flow or into Lua, or a flow into Lua.",
  details:
    "The program is a Blockly project's folder or zip, its scratch.xml, or a workspace in Blockly's XML or JSON.\n" +
    "It may also be a Node-RED flow file, whose taught points are those of --cell.\n" +
    "The result goes to standard output, and the report of the import to standard error.",
  operands: ["program"],
  flags: ["to", "out", "dialect", "cell", "start"],

  async perform(call) {
    const { to, out } = call.flags;
    const target = to?.toLowerCase();
    if (target !== "flow" && target !== "lua")
      throw new WrongCall(`--to is ${to ? quoted(to) : "missing"}, but it must be flow or lua.`);
    if (out && target !== "lua") throw new WrongCall("--out goes only with --to lua.");
    const program = await programOf(call);
    const flow = flowIn(program);
    if (flow && target === "flow") throw new WrongCall("That is a flow already. It can be converted --to lua.");
    if (!flow && call.flags.start) throw new WrongCall("--start goes only with a flow.");
    if (flow) return printLuaOf(flow, program, call).then(() => 0);
    const report = await (target === "flow" ? printFlow(program, call) : printLua(program, out));
    for (const { severity, code, message, blockId } of report)
      console.error(`${severity}: ${message} [${code}${blockId === undefined ? "" : `, block ${quoted(blockId)}`}]`);
    return 0;
  },
};
