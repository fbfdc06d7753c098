/** A body of statements as steps: conditions, loops and calls here, and the rest in command-steps.ts. */
import { not, numberIn } from "../blocks/build.js";
import type { Body, Expression, Statement, StatementOf } from "../blocks/tree.js";
import { expressionsOf } from "../blocks/walk.js";
import { bodyToLua } from "../blocks/write-lua.js";
import { type Commands, commandSteps, PALLET_OUTPUTS } from "./command-steps.js";
import { fieldsOf } from "./devices.js";
import type { Draft, Step } from "./flow-node.js";
import { commentNode, shortened } from "./labels.js";
import { isWithin, NUMBER, TEXT } from "./value-types.js";
import { asField, mayAct, nodeStep, ours, Values } from "./values.js";

const RULES: Record<string, string> = { "==": "eq", "~=": "neq", "<": "lt", "<=": "lte", ">": "gt", ">=": "gte" };
/** In seconds, and near the most that a timer can count. */
const LINK_CALL_TIMEOUT = "2000000";

export interface Routine extends Commands {
  /** The node at which it ends. */
  readonly end: Draft;
  /** The id of the subroutine's link in node, unless it is only a Lua function. */
  entryOf(subroutine: string): string | undefined;
}

const isNegation = (test: Expression): test is Expression & { kind: "unary" } =>
  test.kind === "unary" && test.operator === "not";

/** A switch's own rules compare loosely, which is the same for two numbers, or for two texts that are tested for equality. */
function comparison(test: Expression, values: Values, { types }: Routine): object | undefined {
  if (test.kind !== "binary" || !Object.hasOwn(RULES, test.operator) || test.left.kind === "literal") return undefined;
  const isSimple = ({ kind }: Expression): boolean => ["literal", "variable", "input", "register"].includes(kind);
  const both = types.of(test.left) | types.of(test.right);
  const isSame = isWithin(both, NUMBER) || (both === TEXT && ["==", "~="].includes(test.operator));
  if (!isSame || !isSimple(test.left) || !isSimple(test.right)) return undefined;
  const left = values.plain(test.left);
  const right = left && values.plain(test.right);
  return (
    right && {
      ...asField("property", left),
      rules: [{ t: RULES[test.operator], v: right[0], vt: right[1] }, { t: "else" }],
    }
  );
}

function branchSteps(test: Expression, yes: Step[], no: Step[], routine: Routine): Step[] {
  if (isNegation(test)) return branchSteps(test.operand, no, yes, routine);
  const name = `${shortened(routine.labels.of(test), 36)}?`;
  const pallet = test.kind === "palletDone" && routine.devices.get(test.pallet);
  const branch = (node: Draft, [ifSo, ifNot]: readonly number[]): Step => ({
    kind: "branch",
    node,
    arms: [
      { output: ifSo, steps: yes },
      { output: ifNot, steps: no },
    ],
  });
  if (pallet)
    return [
      branch(ours("pallet", name, { action: "progress", ...fieldsOf(pallet) }), [
        PALLET_OUTPUTS.done,
        PALLET_OUTPUTS.carryOn,
      ]),
    ];

  let values = new Values(routine, [test]);
  let fields = comparison(test, values, routine);
  if (!fields) {
    values = new Values(routine, [test]);
    const [value, type] = values.condition(test);
    // An error in a rule reaches Catch nodes, and one in the property does not.
    fields =
      type === "jsonata"
        ? { property: "payload", propertyType: "msg", rules: [{ t: "jsonata_exp", v: value, vt: type }, { t: "else" }] }
        : { property: value, propertyType: type, rules: [{ t: "true" }, { t: "else" }] };
  }
  const node = {
    type: "switch",
    name,
    ...fields,
    checkall: "false",
    repair: false,
    outputs: 2,
    outputLabels: [routine.labels.say("yes"), routine.labels.say("no")],
  };
  return [...values.before, branch(node, [0, 1])];
}

function whileSteps(test: Expression, body: Step[], routine: Routine, title?: string): Step[] {
  const { labels } = routine;
  const loop = (name: string, fields: object, steps: Step[]): Step[] => [
    { kind: "loop", node: ours("loop", name, fields), steps, again: labels.say("continue") },
  ];
  if (test.kind === "literal" && test.value !== false && test.value !== null)
    return loop(labels.say("forever"), { mode: "forever" }, body);
  const [mode, condition] = isNegation(test) ? (["until", test.operand] as const) : (["while", test] as const);
  const name = title ?? labels.say(mode, labels.of(condition));
  const values = new Values(routine, [test]);
  const probe = new Values({ ...routine, lua: () => [{ kind: "break", name: "" }] }, [test]);
  probe.condition(condition);
  if (probe.before.length === 0)
    return loop(name, { mode, ...asField("condition", values.condition(condition)) }, body);
  // The nodes that read the condition must run in every round.
  return loop(
    name,
    { mode: "forever" },
    branchSteps(test, body, [{ kind: "break", name: labels.say("break") }], routine),
  );
}

function waitSteps(test: Expression, routine: Routine): Step[] {
  const { labels } = routine;
  const name = labels.say("waitUntil", labels.of(test));
  const positive = isNegation(test) ? test.operand : test;
  if (positive.kind === "binary" && positive.left.kind === "input" && ["==", "~="].includes(positive.operator)) {
    const { bank, index } = positive.left;
    const level = numberIn(positive.right);
    if (["di", "toolDi"].includes(bank) && numberIn(index) !== undefined && (level === 0 || level === 1)) {
      const isOn = ((level === 1) === (positive.operator === "==")) === (positive === test);
      return [
        nodeStep(
          ours("wait", name, { mode: "input", bank, index: String(numberIn(index)), value: isOn ? "on" : "off" }),
        ),
      ];
    }
  }
  const tick = nodeStep(ours("wait", labels.say("nextTick"), { seconds: "0.001", queued: true }));
  return whileSteps(not(test), [tick], routine, name);
}

function countedSteps(statement: StatementOf<"repeat" | "for">, routine: Routine): Step[] {
  const { labels } = routine;
  const values = new Values(routine, expressionsOf(statement));
  const input = (field: string, value: Expression): object => asField(field, values.input(value));
  const node =
    statement.kind === "repeat"
      ? ours("loop", labels.say("repeat", labels.of(statement.times)), {
          mode: "repeat",
          ...input("times", statement.times),
        })
      : ours(
          "loop",
          labels.say("range", labels.name(statement.variable), labels.of(statement.from), labels.of(statement.to)),
          {
            mode: "range",
            ...input("from", statement.from),
            ...input("to", statement.to),
            ...input("step", statement.step),
            ...asField("counter", [statement.variable, "flow"]),
          },
        );
  return [
    ...values.before,
    {
      kind: "loop",
      node,
      steps: stepsOf(statement.body, routine),
      again: labels.say("continue"),
    },
  ];
}

function luaSteps({ comment, ...given }: Statement, routine: Routine): Step[] {
  const { labels, program, lua } = routine;
  const statement = given as Statement;
  if (statement.kind === "lua")
    return lua(statement.title || statement.code.trim().split("\n")[0] || labels.say("lua"), statement.code, {
      acts: true,
    });
  const code = bodyToLua([statement], program.dialect).trimEnd();
  const isPlain =
    ["set", "setItem", "print", "grid"].includes(statement.kind) || (statement.kind === "call" && !mayAct([statement]));
  const acts = !isPlain || mayAct(expressionsOf(statement));
  switch (statement.kind) {
    case "set":
      return lua(`${labels.name(statement.variable)} = ${labels.of(statement.value)}`, code, { acts });
    case "print":
      return lua(labels.say("print", labels.of(statement.value)), code, { acts });
    case "grid":
      return lua(labels.say("grid", labels.name(statement.into)), code, { acts });
    case "blocked":
      return lua(labels.say("blocked", statement.title), code, { acts });
    default:
      return lua(statement.kind === "subroutine" ? labels.of(statement) : code, code, { acts });
  }
}

function statementSteps(statement: Statement, routine: Routine): Step[] {
  const { labels } = routine;
  switch (statement.kind) {
    case "if":
      return statement.branches.reduceRight(
        (otherwise, { condition, body }) => branchSteps(condition, stepsOf(body, routine), otherwise, routine),
        stepsOf(statement.otherwise, routine),
      );
    case "while":
      return whileSteps(statement.condition, stepsOf(statement.body, routine), routine);
    case "waitUntil":
      return waitSteps(statement.condition, routine);
    case "repeat":
    case "for":
      return countedSteps(statement, routine);
    case "break":
    case "continue":
      return [{ kind: statement.kind, name: labels.say(statement.kind) }];
    case "group":
      return [{ kind: "group", title: statement.title, steps: stepsOf(statement.body, routine) }];
    case "return": {
      const values = new Values(routine, []);
      if (statement.value && mayAct([statement.value])) values.byLua(statement.value);
      return [...values.before, nodeStep(routine.end, [])];
    }
    case "subroutine": {
      const entry = routine.entryOf(statement.name);
      if (!entry) return luaSteps(statement, routine);
      return [
        nodeStep({
          type: "link call",
          name: labels.name(statement.name),
          links: [entry],
          linkType: "static",
          timeout: LINK_CALL_TIMEOUT,
        }),
      ];
    }
    default:
      return commandSteps(statement, routine) ?? luaSteps(statement, routine);
  }
}

export function stepsOf(body: Body, routine: Routine): Step[] {
  const isRest = (step?: Step): boolean => step?.kind === "node" && step.node.mode === "motion";
  const steps = body.flatMap((statement): Step[] => {
    const own = statementSteps(statement, routine);
    if (!statement.comment?.trim()) return own;
    return [{ kind: "comment", node: commentNode(statement.comment), steps: own.slice(0, 1) }, ...own.slice(1)];
  });
  return steps.filter((step, i) => !(isRest(step) && isRest(steps[i - 1])));
}
