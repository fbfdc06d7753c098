import type { NodeMessage } from "node-red";
import {
  DIALECTS,
  type Outcome,
  type Program,
  ProgramError,
  type ProgramEvent,
  quoted,
  RobotError,
  type RunningProgram,
  startProgram,
  withPlace,
} from "../../core/index.js";
import { requireScript, type Script } from "../program/script.js";
import { PROGRAM_SOURCES } from "../shared/fields.js";
import { type Inputs, oneOf } from "../shared/inputs.js";
import { annotate, membershipOf } from "../shared/membership.js";
import type { Behaviour, RobotNode, Turn } from "../shared/robot-node.js";
import { contextOf, withBuffers } from "./context.js";
import { sharedLuaOf } from "./shared-lua.js";

/** Messages that wait for the program to be free. */
const MOST_WAITING = 1000;
const MOST_WARNINGS_REMEMBERED = 1000;

function namesIn(list: string): string[] {
  const names = String(list)
    .split(/[\s,]+/)
    .filter(Boolean);
  const odd = names.find((name) => !/^[A-Za-z_]\w*$/.test(name) || name === "__proto__");
  if (odd === undefined) return names;
  throw new RobotError("INVALID_INPUT", `variables has ${quoted(odd)}, but it must be a list of Lua names.`);
}

export function luaNode(robot: RobotNode<"lua">): Behaviour {
  const { RED, node, fields } = robot;
  const warned = new Set<string>();
  let lastInLine: Promise<unknown> = Promise.resolve();
  let inLine = 0;
  let running: RunningProgram | undefined;
  /** One entry for each piece of shared code that is running. */
  const sharedIn: Script[] = [];
  let closed = false;
  let shownPlace = "";

  const programOf = async (inputs: Inputs): Promise<Program> => {
    const chosen = oneOf("dialect", fields.dialect, ["auto", ...DIALECTS]);
    const dialect = chosen === "auto" ? undefined : chosen;
    if (oneOf("source", fields.source, PROGRAM_SOURCES) === "inline") {
      if (String(fields.code).trim() === "")
        throw new RobotError("EMPTY_FIELD", "code is empty. Write a script, or choose a project.");
      return { code: String(fields.code), dialect };
    }
    const { cellFolder } = robot.controller();
    if (!cellFolder)
      throw new RobotError("BAD_PROJECT", "Node-RED has no user directory, so there are no stored projects.");
    return { cellFolder, project: String(await inputs.read("project")), dialect };
  };

  const report = (event: ProgramEvent, { msg, send, stamp }: Turn): void => {
    if (event.type === "print") {
      send([
        null,
        stamp({ topic: msg.topic, payload: event.text, file: event.file, line: event.line } as NodeMessage),
        null,
      ]);
    } else if (event.type === "send") {
      send([null, null, stamp(withBuffers(event.fields) as NodeMessage)]);
    } else if (event.type === "progress" && event.line !== undefined) {
      const state = robot.controller().host().status?.mode === "paused" ? "paused" : "running";
      const text = `${event.file}:${event.line}`;
      if (shownPlace !== state + text) robot.show(state === "paused" ? "yellow" : "blue", state, { text });
      shownPlace = state + text;
    } else if (event.type === "problem" && event.problem.severity !== "info") {
      // Once for each deploy, however often the program runs.
      const text = withPlace(event.problem);
      if (!warned.has(text) && warned.size < MOST_WARNINGS_REMEMBERED) node.warn(text);
      if (warned.size < MOST_WARNINGS_REMEMBERED) warned.add(text);
    }
  };

  const runOnce = async (program: Program, run: string, turn: Turn): Promise<Outcome> => {
    const host = robot.controller().host();
    if (closed || host.status?.run !== run)
      throw new RobotError("STOPPED", "The run was stopped before the program began.");
    shownPlace = "";
    robot.show("blue", "running");
    const owner = `the program "${fields.name || ("project" in program ? program.project : node.id)}"`;
    running = await startProgram(host, program, {
      caller: { role: "manager", owner, run, program: membershipOf(turn.msg, fields.controller).program },
      msg: { ...turn.msg },
      context: contextOf(RED, node),
      onEvent: (event) => closed || report(event, turn),
    });
    if (closed) running.stop();
    return running.outcome;
  };

  const runShared = async (turn: Turn): Promise<void> => {
    const { msg, inputs } = turn;
    const program = await programOf(inputs);
    if (!("code" in program))
      throw new RobotError("INVALID_INPUT", "A project has a Lua state of its own. Write a script, or do not share.");
    const membership = membershipOf(msg, fields.controller);
    const script = requireScript(membership);
    const piece = { file: `${node.id}.lua`, code: program.code, isMain: !membership.isThread };
    robot.show("blue", "running");
    const names = namesIn(fields.variables);
    sharedIn.push(script);
    const { results = [], failure } = await sharedLuaOf(script, robot, program.dialect)
      .run(piece, names, (event) => closed || report(event, turn))
      .finally(() => sharedIn.splice(sharedIn.indexOf(script), 1));
    if (failure) {
      annotate(msg, { file: failure.file, line: failure.line });
      throw new ProgramError(failure.code, withPlace(failure), failure);
    }
    if (results.length > 0) robot.put(msg, withBuffers(results[0]));
    robot.show("green", "done");
  };

  return {
    async onMessage(turn) {
      if (String(fields.shared) === "true") return runShared(turn);
      const { msg, inputs, ask, takePart, runOf, stamp } = turn;
      const program = await programOf(inputs);
      const { run } = await takePart({ type: "status" });
      if (runOf() !== run)
        throw new RobotError(
          "RUN_STOPPED",
          "This message belongs to a run that has been stopped. Start a new run to carry on.",
        );
      if (inLine > MOST_WAITING)
        throw new RobotError("QUEUE_FULL", `${MOST_WAITING} messages are already waiting for the program.`);

      inLine++;
      const outcome = lastInLine.then(() => runOnce(program, run, turn)).finally(() => inLine--);
      lastInLine = outcome.catch(() => undefined);
      const { error, result, changes = {}, seconds } = await outcome;
      if (error) {
        annotate(msg, { file: error.file, line: error.line });
        throw new ProgramError(error.code, withPlace(error), error);
      }
      for (const [key, value] of Object.entries(result === undefined ? changes : { ...changes, payload: result })) {
        if (key === "_msgid") continue;
        if (value === undefined) delete msg[key];
        else msg[key] = withBuffers(value);
      }
      stamp(msg);
      const { joint, pose } = (await ask({ type: "status" })).status;
      annotate(msg, { joint, pose, user: 0, tool: 0, seconds });
      if (inLine === 0) robot.show("green", "done");
    },
    onClose() {
      closed = true;
      running?.stop();
      for (const script of sharedIn) script.stop();
      return lastInLine;
    },
  };
}
