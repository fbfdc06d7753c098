import type { NodeMessage } from "node-red";
import { between, quoted, RobotError, validated } from "../../core/index.js";
import { contextOf } from "../lua/context.js";
import { type Inputs, oneOf } from "../shared/inputs.js";
import { annotate, membershipOf } from "../shared/membership.js";
import type { Behaviour, RobotNode, Turn } from "../shared/robot-node.js";
import { LOOP_MODES } from "./fields.js";

const OUTPUT = { round: 0, done: 1 };
const NUMBER = between(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
/** A loop that makes this many rounds in less time than that rests for a tick, so that it leaves the processor to others. */
const BURST = { rounds: 50, ms: 50 };
const SHOWN_EVERY_MS = 200;

interface Range {
  readonly value: number;
  readonly to: number;
  readonly step: number;
}

/** A loop that the message is in. */
interface Frame {
  readonly node: string;
  /** The link call in which it was entered, or else the program. A new one of those enters the loop anew. */
  readonly entry?: string;
  readonly rounds: number;
  readonly range?: Range;
}

/** The message's program, then its link calls, innermost last. */
function entriesOf(msg: NodeMessage, controller: string): (string | undefined)[] {
  const calls: unknown = msg._linkSource;
  const { program, run } = membershipOf(msg, controller);
  return [program ?? run, ...(Array.isArray(calls) ? calls.map((call) => call?.id) : [])];
}

export function loopNode(robot: RobotNode<"loop">): Behaviour {
  const { RED, node, fields } = robot;
  let burst = { start: 0, rounds: 0 };
  let shownAt = Number.NEGATIVE_INFINITY;

  const firstOf = async (inputs: Inputs): Promise<Range> => {
    const read = async (field: string): Promise<number> => validated(NUMBER, await inputs.read(field), field);
    if (fields.mode === "repeat") return { value: 1, to: await read("times"), step: 1 };
    const range = { value: await read("from"), to: await read("to"), step: await read("step") };
    if (range.step === 0) throw new RobotError("INVALID_INPUT", "step is 0, so the loop would never get on.");
    return range;
  };

  const holds = async (inputs: Inputs): Promise<boolean> => {
    const value: unknown = await inputs.read("condition");
    if (typeof value === "boolean") return value;
    throw new RobotError("INVALID_INPUT", `condition is ${quoted(value)}, but it must be true or false.`);
  };

  const putCounter = async (msg: NodeMessage, value: number): Promise<void> => {
    if (!fields.counter) throw new RobotError("EMPTY_FIELD", "counter is empty. Name the place for the number.");
    if (oneOf("counterType", fields.counterType, ["msg", "flow"]) === "flow")
      await contextOf(RED, node).set("flow", fields.counter, value);
    else if (!RED.util.setMessageProperty(msg, fields.counter, value, true))
      throw new RobotError(
        "INVALID_INPUT",
        `msg.${fields.counter} cannot be set, because its parent is not an object.`,
      );
  };

  /** Any command would do: it is given to join the run, so that a stop ends the loop. */
  const checkRun = async ({ takePart, runOf }: Turn): Promise<void> => {
    if (runOf() === undefined) await takePart({ type: "network" });
    if (++burst.rounds >= BURST.rounds) {
      if (performance.now() - burst.start < BURST.ms) await takePart({ type: "sleep", seconds: 0.001 });
      burst = { start: performance.now(), rounds: 0 };
    }
    if (runOf() !== robot.controller().host().status?.run)
      throw new RobotError(
        "RUN_STOPPED",
        "This message belongs to a run that has been stopped. Start a new run to carry on.",
      );
  };

  return {
    async onMessage(turn) {
      const { msg, inputs } = turn;
      const mode = oneOf("mode", fields.mode, LOOP_MODES);
      await checkRun(turn);
      const entries = entriesOf(msg, fields.controller);
      const entry = entries.at(-1);
      const stored: unknown = Object(msg.dobot).loops;
      const frames = (Array.isArray(stored) ? (stored as Frame[]) : []).filter((frame) =>
        entries.includes(frame?.entry),
      );
      // The loops inside this one have been left, whether or not they came to their end.
      const depth = frames.findIndex((frame) => frame.node === node.id && frame.entry === entry);
      const [last] = depth < 0 ? [] : frames.splice(depth);

      let range: Range | undefined;
      if (mode === "repeat" || mode === "range")
        range = last?.range ? { ...last.range, value: last.range.value + last.range.step } : await firstOf(inputs);
      const goesOn = range
        ? (range.to - range.value) * Math.sign(range.step) >= 0
        : mode === "forever" || (await holds(inputs)) === (mode === "while");
      const rounds = (last?.rounds ?? 0) + 1;
      annotate(msg, { loops: goesOn ? [...frames, { node: node.id, entry, rounds, range }] : frames });
      if (goesOn && range && mode === "range") await putCounter(msg, range.value);

      if (!goesOn) robot.show("green", "done");
      else if (!last || performance.now() - shownAt >= SHOWN_EVERY_MS) {
        robot.show("blue", "round", { values: { rounds } });
        shownAt = performance.now();
      }
      return goesOn ? OUTPUT.round : OUTPUT.done;
    },
  };
}
