// Builds what Node-RED's editor loads: one HTML file with every node's script and template, and the help beside it.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { build } from "tsup";
import { catalogueOf } from "./catalogue.mjs";
import { ROOT } from "./project.mjs";

const MOTION = "#8fc1e8";
const PROCESS = "#b8d48f";
const SIGNALS = "#a9d8c8";
const CONTROL = "#f0c987";
const PROGRAM = "#c3b5e6";
const COMMS = "#c8d69b";

/** The nodes of the palette, in its order, each with its colour. */
const PALETTE = {
  move: MOTION,
  jump: MOTION,
  arc: MOTION,
  point: MOTION,
  pallet: PROCESS,
  "drag-teach": PROCESS,
  conveyor: PROCESS,
  force: PROCESS,
  gripper: PROCESS,
  di: SIGNALS,
  do: SIGNALS,
  wait: SIGNALS,
  control: CONTROL,
  safety: CONTROL,
  status: CONTROL,
  program: PROGRAM,
  loop: PROGRAM,
  lua: PROGRAM,
  modbus: COMMS,
  socket: COMMS,
  mqtt: COMMS,
};
const OUTPUTS = { lua: 3, loop: 2, mqtt: 2, pallet: 4, gripper: 2, conveyor: 2 };
const CREDENTIALS = { mqtt: { username: { type: "text" }, password: { type: "password" } } };
const NAMES = ["controller", ...Object.keys(PALETTE)];
const BEHAVIOUR = ["defaults", "paletteLabel", "label", "labelStyle", "inputLabels", "outputLabels", "oneditprepare"];

/** @param {string[]} path @returns {string} */
const read = (...path) => readFileSync(join(ROOT, ...path), "utf8");

/** @returns {Promise<string>} A script that declares `editor`, with the exports of nodes/editor/index.ts. */
async function bundle() {
  const outDir = mkdtempSync(join(tmpdir(), "dobot-cr-editor-"));
  try {
    await build({
      config: false,
      entry: { editor: join(ROOT, "nodes/editor/index.ts") },
      outDir,
      format: "iife",
      globalName: "editor",
      platform: "browser",
      target: "es2022",
      silent: true,
    });
    return readFileSync(join(outDir, "editor.global.js"), "utf8");
  } finally {
    rmSync(outDir, { recursive: true, force: true });
  }
}

/**
 * The flow library's scorecard reads this call without running it. It needs a literal name and an inline object,
 * and fails on a spread.
 * @param {string} name @returns {string}
 */
function registration(name) {
  const color = Reflect.get(PALETTE, name);
  const outputs = Reflect.get(OUTPUTS, name) ?? 1;
  const literals = color ? { category: "Dobot CR", color, inputs: 1, outputs } : { category: "config" };
  const credentials = Reflect.get(CREDENTIALS, name);
  const properties = [
    ...Object.entries({ ...literals, ...(credentials && { credentials }), icon: `dobot-cr-${name}.svg` }).map(
      ([key, is]) => `${key}: ${JSON.stringify(is)}`,
    ),
    ...BEHAVIOUR,
  ];
  return `{
  const { ${BEHAVIOUR.join(", ")} } = editor.define("${name}");
  RED.nodes.registerType("dobot-cr-${name}", { ${properties.join(", ")} });
}`;
}

/** The rows that every node of the palette has, then its own fixed ones. @param {string} name @returns {string} */
function template(name) {
  const rows = [...(name in PALETTE ? ["editor"] : []), name]
    .filter((folder) => existsSync(join(ROOT, "nodes", folder, "editor.html")))
    .map((folder) => read("nodes", folder, "editor.html"))
    .join("");
  return `<script type="text/html" data-template-name="dobot-cr-${name}">\n${rows}</script>\n`;
}

/** `<!-- include x -->` stands for help/shared/x.html. @param {string} language @param {string} page @returns {string} */
function helpText(language, page) {
  const text = read("locales", language, "help", `${page}.html`);
  return text.replace(/<!-- include (\S+) -->/g, (_, part) => helpText(language, `shared/${part}`));
}

/** @param {string} language @param {string} name @returns {string} */
function help(language, name) {
  return `<script type="text/html" data-help-name="dobot-cr-${name}">\n${helpText(language, name)}</script>\n`;
}

/** @param {string} file @param {string[]} parts @returns {void} */
function write(file, parts) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, parts.join(""));
}

/** @param {string} outFile @returns {Promise<void>} */
export async function buildEditor(outFile) {
  const script = [
    await bundle(),
    ...NAMES.map(registration),
    "editor.addSidebar();",
    "editor.linkToPendant();",
    "editor.addFlowMenu();",
  ].join("\n");
  write(outFile, [
    `<style>\n${read("nodes/editor/editor.css")}${read("nodes/lua/editor/lua.css")}${read("nodes/pallet/editor.css")}${read("nodes/drag-teach/editor.css")}${read("nodes/flows/editor.css")}</style>\n`,
    ...NAMES.map(template),
    `<script type="text/javascript">\n(() => {\n${script}\n})();\n</script>\n`,
  ]);
  for (const language of readdirSync(join(ROOT, "locales"))) {
    const folder = join(dirname(outFile), "locales", language);
    write(join(folder, "dobot-cr.json"), [JSON.stringify(catalogueOf(language))]);
    write(
      join(folder, basename(outFile)),
      NAMES.map((name) => help(language, name)),
    );
  }
}
