/** The surface that programs and scripts see. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { COMMANDS as CLI_COMMANDS } from "../../../cli/commands.js";
import { COMMANDS } from "../../../core/controller/commands.js";
import { ERROR_CODES } from "../../../core/errors.js";
import { SIGNATURES } from "../../../core/program/calls/signatures.js";
import { NOTICE_CODES } from "../../../core/program/problem.js";
import { ROOT } from "../../../scripts/project.mjs";

const core = createRequire(import.meta.url)("../../../dist/core.js");

export const pathsIn = (value, path = "") =>
  value?.constructor === Object
    ? Object.entries(value).flatMap(([key, inner]) => pathsIn(inner, path ? `${path}.${key}` : key))
    : [path];

/** Those that a running program finds, and those that only a flow's Lua has. */
export async function luaNames() {
  const code = `for name, value in pairs(_G) do
    local fields = {name}
    if type(value) == "table" and name ~= "_G" then
      for key in pairs(value) do fields[#fields + 1] = name .. "." .. key end
    end
    print(table.concat(fields, " "))
  end`;
  const names = Object.keys(SIGNATURES);
  const onEvent = (event) => event.type === "print" && names.push(...event.text.split(" "));
  const { status, error } = await core.simulateProgram({ code }, { fast: true }, onEvent).result;
  if (status !== "finished") throw new Error(error.message);
  return names;
}

/** From the source, since types leave nothing in the build. */
export const libraryExports = () =>
  [...readFileSync(join(ROOT, "core/library.ts"), "utf8").matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(
    ([, list]) => list.split(",").flatMap((entry) => /\w+(?=\s*$)/.exec(entry)?.[0] ?? []),
  );

export const commands = () =>
  Object.entries(COMMANDS).flatMap(([type, { role, schema }]) => [
    `${type} (${role})`,
    ...Object.keys(schema.shape).map((field) => `${type}.${field}`),
  ]);

export const statusFields = () => pathsIn(core.createSimulation().controller.status);

export const errorCodes = () => [...ERROR_CODES, ...NOTICE_CODES];

export const commandLine = () =>
  [...CLI_COMMANDS].flatMap(([name, { flags }]) => [name, ...flags.map((flag) => `${name} --${flag}`)]);
