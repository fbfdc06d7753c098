import { binary, literal, variable } from "../../../core/program/blocks/build.js";
import { withSyncs } from "../../../core/program/blocks/syncs.js";
import { writeFlow } from "../../../core/program/flows/write-flow.js";
import { RANDOM_POINTS } from "../../support/random-blocks.js";

/** In these, a string that begins with a small letter is a variable, P1 is a point, and any other value is itself. */
export function of(value) {
  if (value?.kind) return value;
  if (/^P\d$/.test(value)) return { kind: "point", name: value };
  return typeof value === "string" && /^[a-z]\w*$/.test(value) ? variable(value) : literal(value);
}
export const op = (left, operator, right) => binary(of(left), operator, of(right));
export const set = (name, value) => ({ kind: "set", variable: name, value: of(value) });
export const print = (value) => ({ kind: "print", value: of(value) });
export const lua = (code) => ({ kind: "lua", code });
export const move = (target, options = {}) => ({ kind: "move", motion: "line", target: of(target), options });
export const output = (index, value, queued = true) => ({
  kind: "output",
  bank: "do",
  index: of(index),
  value: of(value),
  queued,
});
export const input = (index) => ({ kind: "input", bank: "di", index: of(index) });
export const when = (condition, body, otherwise = []) => ({
  kind: "if",
  branches: [{ condition: of(condition), body }],
  otherwise,
});
export const repeat = (times, ...body) => ({ kind: "repeat", times: of(times), body });
export const loop = (condition, ...body) => ({ kind: "while", condition: of(condition), body });
export const calls = (name, ...args) => ({ kind: "subroutine", name, args: args.map(of) });
export const subroutine = (name, parameters, ...body) => ({ name, label: name, parameters, body });

export function programOf(body, { threads = [], ...rest } = {}) {
  const variables = ["a", "b", "c"].map((name) => ({ name, label: name, initial: literal(0) }));
  const all = [body, ...threads].map((each) => ({ body: each }));
  return withSyncs({
    dialect: "v3",
    variables,
    subroutines: [],
    threads: all,
    points: RANDOM_POINTS,
    comments: [],
    ...rest,
  });
}

export const flowOf = (program, options = {}) => writeFlow({ program, report: [] }, options).flow;
