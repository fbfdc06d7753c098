/** The tree as a Dobot project, or as one script. */
import { exportProject, writeJsonPoints } from "../project/export-project.js";
import type { ProjectFiles, ProjectPoint } from "../project/project.js";
import { expressionToLua, luaString } from "./lua-expressions.js";
import type { Program } from "./tree.js";
import { writeLua } from "./write-lua.js";

export const HAS_SUB_THREADS =
  "This program has sub-threads, which one file cannot run. Write it as a project, with --out.";

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

/** `others` are further files to keep in it, such as the workspace and the pallets. */
export function writeProject(program: Program, others: ProjectFiles = new Map()): ProjectFiles {
  const { global, threads } = writeLua(program);
  const files = new Map(others);
  for (const { file, text } of [global, ...threads]) files.set(file, utf8(text));
  files.set("point.json", utf8(writeJsonPoints(program)));
  return exportProject(files, program.dialect);
}

function pointToLua(
  { name, coordinate, joint, armOrientation, user, tool }: ProjectPoint,
  { dialect }: Program,
): string {
  const position = dialect === "v4" ? { pose: coordinate } : { coordinate, armOrientation };
  const fields = Object.entries({ ...position, joint, user, tool })
    .filter(([, value]) => value !== undefined)
    .map(([field, value]) => `${field} = ${Array.isArray(value) ? `{${value.join(", ")}}` : value}`);
  return `${expressionToLua({ kind: "point", name }, dialect)} = {${fields.join(", ")}}\n`;
}

/** With its points. Sub-threads are shown, but such a script refuses to run without them. */
export function writeScript(program: Program): string {
  const { global, threads } = writeLua(program);
  const [main, ...others] = threads;
  const [header, ...shared] = global.text.split(/(?<=\n)/);
  const parts = [
    header,
    others.length > 0 ? `error(${luaString(HAS_SUB_THREADS)}, 0)\n` : "",
    program.points.map((point) => pointToLua(point, program)).join(""),
    shared.join(""),
    ...others.map(({ file, text }, i) => `-- ${file}\nlocal function sub_thread_${i + 1}()\n${text}end\n`),
    main.text,
  ];
  return `${parts
    .map((part) => part.trim())
    .filter(Boolean)
    .join("\n\n")}\n`;
}
