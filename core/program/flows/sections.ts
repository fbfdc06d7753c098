/** A program as the chains of a flow: its start, its threads, its subroutines and its buttons. */
import { numberIn } from "../blocks/build.js";
import { HELPERS } from "../blocks/helpers.js";
import type { Body, Program, Subroutine } from "../blocks/tree.js";
import { expressionsIn, statementsIn, wholeBody } from "../blocks/walk.js";
import { subroutineToLua } from "../blocks/write-lua.js";
import { homesOf, reachedFrom } from "./call-graph.js";
import { atRest, changeNode, debugNode } from "./command-steps.js";
import { type Routine, stepsOf } from "./control-steps.js";
import { type Device, devicesOf } from "./devices.js";
import type { Draft, Step } from "./flow-node.js";
import { commentNode, Labels } from "./labels.js";
import { FreshNames, forAsWhile, lowered, variablesOf, withPlainPointNames } from "./lower.js";
import { rawCodeOf, reachesAnyGlobal, wordsIn } from "./raw-lua.js";
import { withStatements } from "./rewrite.js";
import { showsTiming, withSyncs } from "./run-ahead.js";
import { FLOAT, ValueTypes } from "./value-types.js";
import { type Input, nodeStep, ours } from "./values.js";
import type { Say } from "./words.js";

const PRINTS = ["print", "Print", "Log", "Popup"];
const JOINT_RATES = ["Speed", "Accel", "VelJ", "AccJ"];

/** A program in the form from which its nodes are made. */
interface Prepared {
  /** As given. Lua's functions are written from this. */
  readonly original: Program;
  readonly program: Program;
  readonly types: ValueTypes;
  readonly onlyLua: ReadonlySet<string>;
  readonly runsAhead: boolean;
  readonly getsAhead: boolean;
}

export interface Sections {
  readonly chains: readonly Step[][];
  readonly buttons: readonly Step[][];
  readonly faults: readonly Step[];
  readonly devices: ReadonlyMap<string, Device>;
  /** Every word of the Lua in the flow. */
  readonly luaWords: ReadonlySet<string>;
}

function blends(program: Program): boolean {
  const inBlocks = statementsIn(wholeBody(program)).some((statement) =>
    statement.kind === "rate"
      ? statement.rate === "cp" && numberIn(statement.percent) !== 0
      : statement.kind !== "palletMove"
        ? "options" in statement && statement.options.cp
        : statement.options,
  );
  return inBlocks || rawCodeOf(program).flatMap(wordsIn).includes("CP");
}

function prepare(given: Program): Prepared {
  const fresh = new FreshNames(given);
  const original = withPlainPointNames(given, fresh);
  const homes = homesOf(original);
  const runsAhead = original.dialect === "v3" && withSyncs(original, (each) => showsTiming(each, original)).added > 0;
  const getsAhead = runsAhead || blends(original);
  const timed = getsAhead
    ? withSyncs(original, () => false).program
    : withStatements(original, (statement) => (statement.kind === "sync" && statement.implied ? [] : statement));
  const flat = lowered(timed, homes, fresh);
  const unknown = flat.subroutines
    .filter(({ name }) => homes.calledFromLua.has(name))
    .flatMap(({ parameters }) => parameters);
  const first = new ValueTypes(flat, unknown);
  // The loop node's counter passes through the context, and JavaScript adds fractions in another order.
  const program = withStatements(flat, (statement) => {
    if (statement.kind !== "for") return statement;
    const isWhole = ((first.of(statement.from) | first.of(statement.step)) & FLOAT) === 0;
    return isWhole && first.survivesContext(statement.variable) && numberIn(statement.step) !== 0
      ? statement
      : forAsWhile(statement, fresh);
  });
  return { original, program, types: new ValueTypes(program, unknown), onlyLua: homes.onlyLua, runsAhead, getsAhead };
}

function initialValues({ variables }: Program): [string, Input?][] {
  return variables.map(({ name, initial }) => {
    if (initial.kind !== "literal") return [name, ["[]", "json"]];
    const { value } = initial;
    if (value === null) return [name];
    return [
      name,
      typeof value === "number" ? [String(value), "num"] : value === "" ? ["", "str"] : [JSON.stringify(value), "json"],
    ];
  });
}

const inject = (name: string): Step =>
  nodeStep({ type: "inject", name, props: [], repeat: "", crontab: "", once: false, onceDelay: 0.1, topic: "" });

function controls(say: Say): Pick<Sections, "buttons" | "faults"> {
  const buttons = (["pause", "resume", "stop"] as const).map((action) => [
    inject(say(action)),
    nodeStep(ours("control", say(action), { action })),
  ]);
  const faults = [
    nodeStep({ type: "catch", name: say("errors"), scope: null, uncaught: false }),
    nodeStep(ours("program", say("endOnFault"), { marks: "fault" })),
    nodeStep(debugNode(say("fault"), ["error", "msg"]), []),
  ];
  return { buttons, faults };
}

/** The chains with these devices as nodes. Its Lua may turn out to need one of them. */
function draw(
  prepared: Prepared,
  devices: ReadonlyMap<string, Device>,
  title: string,
  say: Say,
  newId: () => string,
): Sections {
  const { original, program, types, onlyLua, runsAhead, getsAhead } = prepared;
  const labels = new Labels(program, say);
  const raw = rawCodeOf(program);
  const rawWords = new Set(raw.flatMap(wordsIn));
  const shareable = new Set([...variablesOf(program), ...program.points.map(({ name }) => name)]);
  const functions = new Map([
    ...Object.entries(HELPERS),
    ...original.subroutines.map((each) => [each.name, subroutineToLua(each, program.dialect).trimEnd()] as const),
  ]);
  const wordsOfFunction = new Map([...functions].map(([name, code]) => [name, new Set(wordsIn(code))]));
  const withFunctions = (words: Iterable<string>): Set<string> =>
    reachedFrom(words, (name) => wordsOfFunction.get(name) ?? []);
  const preludeWords = wordsIn(program.prelude ?? "");
  const preludePrints = PRINTS.some((word) => preludeWords.includes(word));
  const used = new Set(preludeWords);

  const luaNode = (name: string, code: string, { property, prints }: { property?: string; prints: boolean }): Step => {
    const words = reachesAnyGlobal(code) ? shareable : new Set(wordsIn(code));
    const variables = [...words].filter((word) => shareable.has(word)).join(", ");
    const node = ours("lua", name, {
      code,
      dialect: program.dialect,
      shared: true,
      variables,
      ...(property && { property }),
    });
    return { kind: "node", node, tap: prints ? debugNode(say("printed"), ["payload", "msg"]) : undefined };
  };
  const lua: Routine["lua"] = (name, code, { acts, property }) => {
    const words = withFunctions(wordsIn(code));
    for (const word of words) used.add(word);
    const prints = PRINTS.some((word) => words.has(word)) || (acts && preludePrints);
    // Lua knows only of the moves that it has queued itself.
    return [...(acts && getsAhead ? [atRest(base)] : []), luaNode(name, code, { property, prints })];
  };

  const statements = statementsIn(wholeBody(program));
  const setsJointRates =
    statements.some((each) => each.kind === "rate" && each.rate.startsWith("joint")) ||
    JOINT_RATES.some((word) => rawWords.has(word));
  const jumpsInLua = setsJointRates && statements.some(({ kind }) => kind === "jump");
  const luaMayJump = rawWords.has("Jump") || withFunctions(homesOf(original).calledFromLua).has("Jump");
  const read = new Set(
    expressionsIn(wholeBody(program)).flatMap((part) => (part.kind === "variable" ? part.name : [])),
  );
  const entries = new Map<string, string>();
  const base: Routine = {
    ...{ program, types, labels, devices, rawWords, lua, getsAhead, jumpsInLua },
    ratesInLua: jumpsInLua || luaMayJump,
    isRead: (name) => read.has(name) || rawWords.has(name),
    end: ours("program", say("end"), { marks: "end" }),
    entryOf: (name) => (onlyLua.has(name) ? undefined : (entries.get(name) ?? entries.set(name, newId()).get(name))),
  };

  const chain = (first: Step[], { body, comment }: { body: Body; comment?: string }, end: Draft): Step[] => {
    const steps = [...first, ...stepsOf(body, { ...base, end }), nodeStep(end, [])];
    return comment?.trim()
      ? [{ kind: "comment", node: commentNode(comment), steps: steps.slice(0, 1) }, ...steps.slice(1)]
      : steps;
  };
  const fork = newId();
  const starts = program.threads.length > 1 ? program.threads.map(newId) : [];
  const threads = program.threads.map((thread, i) => {
    const name = i === 0 ? say("main") : say("thread", i);
    const inlet = nodeStep({ id: starts[i], type: "link in", name, links: [fork], l: i === 0 });
    return chain(
      i > 0 ? [inlet, nodeStep(ours("program", name, { marks: "thread" }))] : starts.length > 0 ? [inlet] : [],
      thread,
      base.end,
    );
  });
  const byName = new Map(program.subroutines.map((each) => [each.name, each]));
  const subroutineChain = (subroutine: Subroutine): Step[] =>
    chain(
      [nodeStep({ id: base.entryOf(subroutine.name), type: "link in", name: subroutine.label, links: [], l: true })],
      subroutine,
      {
        type: "link out",
        name: say("return"),
        mode: "return",
        links: [],
        l: true,
      },
    );
  // Those that nothing calls are drawn too, so that none is lost.
  const inLua = homesOf(original).calledFromLua;
  for (const { name } of program.subroutines) if (!inLua.has(name)) base.entryOf(name);
  const subroutines: Step[][] = [];
  for (const name of entries.keys()) subroutines.push(subroutineChain(byName.get(name) as Subroutine));

  const luaWords = withFunctions([...used, ...inLua]);
  const definitions = [
    program.prelude?.trim(),
    ...[...functions].map(([name, code]) => luaWords.has(name) && code),
  ].filter(Boolean);
  // The shared state works out the frames that the points need.
  const needsFrames = program.points.some(({ user, tool }) => user || tool);
  const points = program.points.map((point): [string, Input] => [point.name, [JSON.stringify(point), "json"]]);
  const start = [
    inject(say("start")),
    nodeStep(ours("program", title, { marks: "start", style: runsAhead ? "scriptAhead" : "script" })),
    ...(points.length > 0 ? [nodeStep(changeNode(say("points"), points))] : []),
    ...(luaWords.size > 0 || needsFrames
      ? [
          luaNode(say("functions"), definitions.join("\n\n") || "-- Starts the program's Lua state.", {
            prints: preludePrints,
          }),
        ]
      : []),
    ...(program.variables.length > 0 ? [nodeStep(changeNode(say("variables"), initialValues(program)))] : []),
  ];
  // Sub-threads come first, so that the main thread's end finds them started.
  const links = [...starts.slice(1), starts[0]];
  const forks = nodeStep({ id: fork, type: "link out", name: say("threads"), mode: "link", links, l: true }, []);
  const [main = [nodeStep(base.end, [])]] = threads;
  const notes = program.comments.map((text): Step[] => [nodeStep(commentNode(text), [])]);
  const running = starts.length > 0 ? [[...start, forks], ...threads] : [[...start, ...main]];
  return { chains: [...notes, ...running, ...subroutines], ...controls(say), devices, luaWords };
}

export function sectionsOf(program: Program, title: string, say: Say, newId: () => string): Sections {
  const prepared = prepare(program);
  const devices = devicesOf(prepared.program);
  for (;;) {
    const sections = draw(prepared, devices, title, say, newId);
    const inLua = [...devices.keys()].filter((handle) => sections.luaWords.has(handle));
    if (inLua.length === 0) return sections;
    for (const handle of inLua) devices.delete(handle);
  }
}
