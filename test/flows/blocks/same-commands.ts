import { virtualLink } from "../../../core/host/links.js";
import { writeProject } from "../../../core/program/blocks/write-project.js";
import { readFlow } from "../../../core/program/flows/export/read-flow.js";
import { readProject } from "../../../core/program/project/read-project.js";
import { ProgramRun } from "../../../core/program/run.js";
import { withAllDefaults } from "../../../nodes/flows/defaults.js";
import { seeded } from "../../support/random.mjs";
import { armOf, start } from "./virtual-flows.js";

const TICK = 0.008;
const rounded = (values) => values.map((value) => Math.round(value * 1e6) / 1e6 + 0);

/**
 * Lists what a program has the cell do. A move counts by where it ends, since a node adds an offset to its target and
 * Lua beforehand. With a seed, an input changes after each command, so a reading in the wrong place shows.
 */
export function record(controller, seed = undefined) {
  const [commands, defaults] = [[], { linearSpeed: 100, linearAccel: 100 }];
  const execute = controller.executeChecked.bind(controller);
  const { whole } = seeded(seed ?? 0);
  const note = (entry) => {
    commands.push(entry);
    const input = { type: "simulateInput", bank: "di", index: whole(1, 4), value: whole(0, 1) };
    if (seed !== undefined) void execute(input, { role: "manager", owner: "the test" });
    return entry;
  };
  controller.executeChecked = async (command, caller) => {
    const { type, answer, target, via, offset, ...fields } = command;
    const given = Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
    if (type === "setDefaults") Object.assign(defaults, fields.defaults);
    // Lua spells out the rates that a jump node leaves to the defaults.
    if (type === "jump")
      Object.assign(given, { speed: given.speed ?? defaults.linearSpeed, accel: given.accel ?? defaults.linearAccel });
    const isMove = ["move", "jump", "arc", "circle"].includes(type);
    const isWait = (type === "dwell" || type === "sleep") && fields.seconds >= TICK;
    const isAction = /^(output|outputNow|setDefaults|setSpeed|writeRegisters|pause)$/.test(type);
    const kind = isWait ? "wait" : type.replace("outputNow", "output");
    const entry = isMove || isWait || isAction ? note({ kind, ...given }) : undefined;
    const result = await execute(command, caller);
    if (isMove) entry.to = rounded(result.point.joint);
    return result;
  };
  return commands;
}

export async function runLua(program, { seed = undefined, prepare = undefined } = {}) {
  const { controller, clock, link } = virtualLink({ speed: 100 });
  await prepare?.(controller);
  const [commands, prints] = [record(controller, seed), []];
  const onEvent = (event) => event.type === "print" && prints.push(event.text);
  const project = readProject(writeProject(program), program.dialect);
  const { error } = await clock.run(new ProgramRun({ project, link, onEvent }).outcome, 600);
  return { commands, prints, faults: error ? [error.message] : [] };
}

export async function runFlow(flow, { seed = undefined, prepare = undefined } = {}) {
  const { controller } = armOf(flow);
  await prepare?.(controller);
  const commands = record(controller, seed);
  return { commands, ...(await start(flow).ended) };
}

export const exported = (flow, options = {}) => readFlow(withAllDefaults(flow), options).program;
