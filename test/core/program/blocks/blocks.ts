import { execFileSync } from "node:child_process";
import { zipSync } from "fflate";
import { readBlocks } from "../../../../core/program/blocks/read-blocks.js";
import { block, numberBlock, textBlock } from "../../../../core/program/blocks/workspace.js";
import { writeLua } from "../../../../core/program/blocks/write-lua.js";
import { stackToXml } from "../../../../core/program/blocks/write-xml.js";
import { filesOf } from "../project/samples.js";

const asBlock = (given) =>
  typeof given === "number" ? numberBlock(given) : typeof given === "string" ? textBlock(given) : given;

/** A block. Numbers and texts in its sockets become shadows, and lists become stacks. */
export function b(type, fields = {}, sockets = {}, rest = {}) {
  const entries = Object.entries(sockets);
  const values = entries.filter(([, given]) => !Array.isArray(given)).map(([name, given]) => [name, asBlock(given)]);
  const statements = entries.filter(([, given]) => Array.isArray(given));
  return { ...block(type, fields, Object.fromEntries(values), Object.fromEntries(statements)), ...rest };
}

/** Each stack is a list of blocks, or XML. */
export const xmlOf = (...stacks) =>
  `<xml xmlns="http://www.w3.org/1999/xhtml">${stacks.map((stack) => (typeof stack === "string" ? stack : stackToXml(stack))).join("")}</xml>`;
export const main = (...blocks) => [b("event_start"), ...blocks];

export const dataUri = (xml) =>
  `data:application/zip;base64,${Buffer.from(zipSync({ "scratchData.xml": Buffer.from(xml) })).toString("base64")}`;

export const read = (xml, others = {}) => readBlocks(filesOf({ "scratchData.xml": xml, ...others }));
export const readBlockText = (text) => readBlocks(filesOf({ "blocks.xml": text }));
export const linesOf = ({ program }, thread = 0) => writeLua(program).threads[thread].text.trimEnd().split("\n");
export const codesOf = ({ report }) =>
  report.map(({ code }) => code).filter((code) => !["MISSING_POINT", "PROJECT_NOTE"].includes(code));

/** Runs each script in an environment of its own, in one process of the real Lua, and gives what each printed. */
export function inRealLua(scripts) {
  const runner = `
    math.atan2 = math.atan
    for code in io.read("a"):gmatch("([^%z]*)%z") do
      local env = setmetatable({}, {__index = _G})
      local chunk, problem = load(code, "script", "t", env)
      math.randomseed(1)
      if chunk then _, problem = pcall(chunk) end
      io.write(problem and "FAILED " .. problem or "", "\\0")
    end`;
  const input = scripts.map((script) => `${script}\0`).join("");
  return execFileSync("lua5.3", ["-e", runner], { input, encoding: "utf8" }).split("\0").slice(0, -1);
}
