import { existsSync, writeFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { exportProgram, importProgram, inspectProgram, type Program, ProjectStore, quoted } from "../core/index.js";
import { type CliCommand, orWrongCall, programOf, simulationOf, WrongCall } from "./arguments.js";
import { problemLine } from "./problems.js";

/** `prj.json` and `src0.lua` stand for their folder. */
function nameOf(path: string): string {
  const name = basename(resolve(path));
  return /^(prj\.json|src0\.lua)$/i.test(name) ? basename(dirname(resolve(path))) : name.replace(/\.(zip|lua)$/i, "");
}

export async function writeProgram(program: Program, destination: string): Promise<void> {
  const asZip = /\.zip$/i.test(destination);
  if (asZip && existsSync(destination)) throw new WrongCall(`${JSON.stringify(destination)} exists already.`);
  const zip = await exportProgram(program, { folder: asZip ? undefined : destination });
  if (zip) orWrongCall(() => writeFileSync(destination, zip, { flag: "wx" }));
}

export const importCommand: CliCommand = {
  summary: "Store a project in a cell, and say what it needs.",
  details: "The program is a .lua file, a project folder or a zip. A stored project of the same name is not replaced.",
  operands: ["program"],
  flags: ["cell", "name"],

  async perform(call) {
    const { cell: cellFolder, name = nameOf(call.operands[0]) } = call.flags;
    if (!cellFolder) throw new WrongCall("Name the cell to import into, with --cell.");
    const program = await programOf(call);
    const { cell } = await simulationOf(call);
    if ((await new ProjectStore(cellFolder).list()).includes(name)) {
      throw new WrongCall(`The cell has a project ${quoted(name)} already. Choose another with --name.`);
    }
    const { dialect, model, threads, points, problems } = await inspectProgram(program, { cell });
    await importProgram(program, { cellFolder, name });
    for (const problem of problems) console.log(problemLine(problem));
    console.log(
      `Stored ${quoted(name)}. Dialect: ${dialect}. Arm: ${model ?? "not known"}. Threads: ${threads.length}. Points: ${points}.`,
    );
    return 0;
  },
};

export const exportCommand: CliCommand = {
  summary: "Write a program in Dobot's project layout, with checksums.",
  details:
    "The program is a path, or the name of a project in --cell. The destination is a new .zip file, or a new or empty folder.",
  operands: ["program", "destination"],
  flags: ["cell", "dialect"],

  async perform(call) {
    const destination = call.operands[1];
    await writeProgram(await programOf(call), destination);
    console.log(`Wrote ${destination}.`);
    return 0;
  },
};
