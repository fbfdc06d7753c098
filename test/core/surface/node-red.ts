/** The surface that flows and browsers see. */
import { EventEmitter } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { FEEDS, SERVICES } from "../../../nodes/pendant/services.js";
import * as SHARED from "../../../nodes/shared/fields.js";
import { ROOT } from "../../../scripts/project.mjs";

const { FIELDS } = SHARED;
const NODES = join(ROOT, "nodes");

/** With their defaults, on which a flow that leaves a field out relies. */
export const nodeFields = () =>
  Object.entries(FIELDS).flatMap(([node, fields]) =>
    Object.entries(fields).map(([field, value]) => `${node}.${field} = ${JSON.stringify(value)}`),
  );

export async function nodeChoices() {
  const choicesIn = (tables) =>
    Object.entries(tables).flatMap(([name, table]) =>
      Array.isArray(table) ? table : name.endsWith("_ACTIONS") ? Object.keys(table) : [],
    );
  const lines = [];
  for (const folder of readdirSync(NODES).filter((name) => existsSync(join(NODES, name, "fields.ts")))) {
    const choices = choicesIn(await import(`../../../nodes/${folder}/fields.ts`));
    lines.push(...choices.filter((choice) => typeof choice === "string").map((choice) => `${folder}: ${choice}`));
  }
  return lines;
}

/** Of the object literal that opens at `start`. */
function keysAt(source, start) {
  let [depth, outer] = [0, ""];
  for (const character of source.slice(start)) {
    if ("})]".includes(character) && --depth === 0) break;
    if (depth === 1) outer += character;
    if ("{([".includes(character)) depth++;
  }
  return outer.split(",").flatMap((entry) => /^\s*(\w+)/.exec(entry)?.[1] ?? []);
}

/** What the code puts in `msg.dobot` by name, and what each node's help lists. */
export function messageProperties() {
  const sources = readdirSync(NODES, { recursive: true }).filter((path) => path.endsWith(".ts"));
  const set = sources.flatMap((path) => {
    const source = readFileSync(join(NODES, path), "utf8");
    return [...source.matchAll(/annotate\([\w.]+, (?=\{)/g)]
      .flatMap((call) => keysAt(source, call.index + call[0].length))
      .map((key) => `${path.split(/[\\/]/)[0]}: dobot.${key}`);
  });
  const listed = Object.keys(FIELDS).flatMap((node) => {
    const help = readFileSync(join(ROOT, "locales/en-US/help", `${node}.html`), "utf8");
    return [...help.matchAll(/<dt[^>]*>([\w., ]+?) <span/g)]
      .flatMap(([, names]) => names.split(", "))
      .filter((name) => !name.includes(" "))
      .map((name) => `${node}: ${name}`);
  });
  return [...set, ...listed];
}

/** As the built package registers them. */
export function routes() {
  const found = [];
  const router = (root) =>
    new Proxy({}, { get: (_, method) => (path) => found.push(`${String(method).toUpperCase()} ${root}${path}`) });
  createRequire(import.meta.url)("../../../dist/nodes/dobot-cr.js").default({
    httpAdmin: router(""),
    httpNode: router("(httpNodeRoot)"),
    auth: { needsPermission() {} },
    nodes: { registerType() {} },
    log: { addHandler() {} },
    events: new EventEmitter(),
    settings: {},
  });
  return found;
}

export const pendantServices = () =>
  Object.entries({ ...SERVICES, ...FEEDS }).map(([name, { role }]) => `${name} (${role})`);
