import {
  HAS_SUB_THREADS,
  type ImportedBlocks,
  importBlocks,
  quoted,
  writeProject,
  writeScript,
} from "../core/index.js";
import { type CliCommand, programOf, WrongCall } from "./arguments.js";
import { writeProgram } from "./projects.js";

const WRITERS: Readonly<Record<string, (imported: ImportedBlocks) => string>> = {
  lua: ({ program }) => writeScript(program),
};

export const convert: CliCommand = {
  summary: "Turn a block program into a flow or into Lua.",
  details:
    "The program is a Blockly project's folder or zip, its scratch.xml, or a workspace in Blockly's XML or JSON.\n" +
    "The result goes to standard output, and the report of the import to standard error.",
  operands: ["program"],
  flags: ["to", "out", "dialect", "cell"],

  async perform(call) {
    const { to, out } = call.flags;
    const target = Object.keys(WRITERS).find((name) => name === to?.toLowerCase());
    if (!target)
      throw new WrongCall(
        `--to is ${to ? quoted(to) : "missing"}, but it must be ${Object.keys(WRITERS).join(" or ")}.`,
      );
    if (out && target !== "lua") throw new WrongCall("--out goes only with --to lua.");
    const imported = await importBlocks(await programOf(call));
    const { program, report, attachments } = imported;
    if (out) await writeProgram({ files: writeProject(program, attachments), dialect: program.dialect }, out);
    else process.stdout.write(WRITERS[target](imported));
    for (const { severity, code, message, blockId } of report)
      console.error(`${severity}: ${message} [${code}${blockId === undefined ? "" : `, block ${quoted(blockId)}`}]`);
    if (target === "lua" && !out && program.threads.length > 1) console.error(`warning: ${HAS_SUB_THREADS}`);
    return 0;
  },
};
