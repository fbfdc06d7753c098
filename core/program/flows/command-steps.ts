/** The statements that hold no others, as nodes. */
import { numberIn } from "../blocks/build.js";
import type { Expression, MoveOptions, Statement, StatementOf } from "../blocks/tree.js";
import { expressionsOf } from "../blocks/walk.js";
import { fieldsOf, handleOf } from "./devices.js";
import type { Draft, Step } from "./flow-node.js";
import { asMarkdown } from "./labels.js";
import { BOOLEAN, INTEGER, isWithin, TEXT } from "./value-types.js";
import { asField, type Conversion, type Input, nodeStep, ours, Values } from "./values.js";

export const PALLET_OUTPUTS = { atPlace: 0, done: 2, carryOn: 3 };
export const PALLET_RATES: Record<string, string> = {
  SpeedAB: "speedAB",
  SpeedBC: "speedBC",
  AccAB: "accelAB",
  AccBC: "accelBC",
  CP: "cp",
};
/** Lua's write waits for as long as it takes. */
const SEND_SECONDS = "60";

export interface Commands extends Conversion {
  /** A message can be ahead of the arm, because moves blend or are only queued. */
  readonly getsAhead: boolean;
  /** Lua's Jump takes the lower of the joint and linear rates, of which it knows only those set in Lua. */
  readonly jumpsInLua: boolean;
  readonly ratesInLua: boolean;
  /** Whether anything looks at the variable. */
  isRead(name: string): boolean;
}

export function changeNode(name: string, changes: readonly (readonly [key: string, to?: Input])[]): Draft {
  const rules = changes.map(([p, to]) =>
    to ? { t: "set", p, pt: "flow", to: to[0], tot: to[1] } : { t: "delete", p, pt: "flow" },
  );
  return { type: "change", name, rules };
}

export function debugNode(name: string, [complete, targetType]: Input): Draft {
  return { type: "debug", name, active: true, tosidebar: true, console: false, tostatus: false, complete, targetType };
}

export const atRest = ({ labels }: Conversion): Step =>
  nodeStep(ours("wait", labels.say("atRest"), { mode: "motion" }));

function optionFields({ sync, ...options }: MoveOptions): object {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return Object.assign({}, ...given.map(([field, value]) => asField(field, [String(value), "num"])));
}

function motionNode(
  statement: StatementOf<"move" | "moveBy" | "jump" | "arc">,
  values: Values,
  { labels }: Commands,
): Draft {
  const { say } = labels;
  const options = optionFields(statement.options);
  const inputs = (given: Record<string, Expression>): object =>
    Object.assign({}, ...Object.entries(given).map(([field, value]) => asField(field, values.input(value))));
  const goal = (target: Expression, takesOffset: boolean): object =>
    target.kind === "offset" && takesOffset
      ? { ...asField("target", values.point(target.point)), ...asField("offset", values.list(target.by)) }
      : asField("target", values.point(target));
  switch (statement.kind) {
    case "move": {
      const { motion, target } = statement;
      // Lua passes over the frames of a joint move.
      const own =
        motion === "joint" ? optionFields({ ...statement.options, user: undefined, tool: undefined }) : options;
      return ours("move", say(motion, labels.of(target)), { motion, ...goal(target, motion !== "joint"), ...own });
    }
    case "moveBy": {
      const { motion, by } = statement;
      const from = { motion, target: "here", targetType: "preset", offsetFrame: motion === "joint" ? "joint" : "user" };
      return ours("move", say(`${motion}By`, labels.list(by)), {
        ...from,
        ...asField("offset", values.list(by)),
        ...options,
      });
    }
    case "jump": {
      const { target, start, zLimit, end } = statement;
      return ours("jump", say("jump", labels.of(target)), {
        ...goal(target, true),
        ...inputs({ start, zLimit, end }),
        ...options,
      });
    }
    case "arc": {
      const { via, target, turns } = statement;
      const shape = turns ? "circle" : "arc";
      const points = { ...asField("via", values.point(via)), ...goal(target, false) };
      return ours("arc", say(shape, labels.of(via), labels.of(target)), {
        shape,
        ...points,
        ...(turns && inputs({ count: turns })),
        ...options,
      });
    }
  }
}

function rateNode({ rate, percent }: StatementOf<"rate">, values: Values, { labels }: Commands): Draft {
  const name = labels.say(rate, labels.of(percent));
  if (rate === "speedFactor")
    return ours("control", name, { action: "speed", ...asField("value", values.input(percent)) });
  const known = numberIn(percent);
  const text = values.jsonata(percent);
  const value: Input =
    text === undefined
      ? values.byLua({ kind: "record", fields: { [rate]: percent } }, name)
      : [`{"${rate}": ${text}}`, known === undefined ? "jsonata" : "json"];
  return ours("control", name, { action: "setDefaults", ...asField("value", value) });
}

function outputNode(
  { bank, index, value, queued }: StatementOf<"output">,
  values: Values,
  { labels }: Commands,
): Draft {
  const known = bank === "ao" ? undefined : numberIn(value);
  const level = known === 1 ? "on" : known === 0 ? "off" : undefined;
  const name = `${labels.port(bank, index)} ${level ? labels.say(level) : `= ${labels.of(value)}`}`;
  return ours("do", queued ? name : labels.say("now", name), {
    mode: queued ? "queued" : "immediate",
    bank,
    ...asField("index", values.input(index)),
    ...asField("value", level ? [level, "choice"] : values.input(value)),
  });
}

function deviceSteps(statement: Statement, values: Values, commands: Commands): Step[] | undefined {
  const { labels, devices } = commands;
  const { say } = labels;
  const handle = handleOf(statement) as string;
  const device = devices.get(handle);
  if (!device) return undefined;
  const socket = (operation: string, name: string, fields: object = {}): Step =>
    nodeStep(ours("socket", name, { operation, ...fieldsOf(device), ...fields }));
  const pallet = (action: string, word: "palletReset" | "in" | "out", rates: object = {}): Step[] => {
    const { atPlace, done, carryOn } = PALLET_OUTPUTS;
    const node = ours("pallet", say(word, labels.name(handle)), { action, ...fieldsOf(device), ...rates });
    return [nodeStep(node, action === "enter" ? [atPlace] : [done, carryOn])];
  };
  const store = (name: string, value: Input, shown: string): Step =>
    nodeStep(changeNode(`${labels.name(name)} = ${shown}`, [[name, value]]));
  switch (statement.kind) {
    case "socketOpen":
      return [
        socket("open", say("open", labels.name(handle))),
        ...(commands.isRead(statement.result) ? [store(statement.result, ["0", "num"], "0")] : []),
      ];
    case "socketSend":
      return [
        socket("send", say("send", labels.of(statement.data)), {
          ...asField("data", values.input(statement.data)),
          timeout: SEND_SECONDS,
        }),
      ];
    case "socketRead": {
      const { into, seconds } = statement;
      return [
        socket("read", say("receive", labels.name(into)), asField("timeout", values.input(seconds))),
        store(into, ["payload", "msg"], "payload"),
      ];
    }
    case "modbusOpen":
      return [];
    case "palletOpen":
    case "palletReset":
      return pallet("reset", "palletReset");
    case "palletMove": {
      const fields = Object.entries(statement.options?.kind === "record" ? statement.options.fields : {});
      const rates = Object.assign({}, ...fields.map(([key, value]) => asField(PALLET_RATES[key], values.input(value))));
      return pallet(statement.way === "in" ? "enter" : "leave", statement.way, rates);
    }
    default:
      return undefined;
  }
}

function ownSteps(statement: Statement, values: Values, commands: Commands): Step[] | undefined {
  const { labels, types, getsAhead } = commands;
  const { say } = labels;
  const one = (node: Draft): Step[] => [nodeStep(node)];
  const restIf = (isNeeded: boolean | undefined): Step[] => (isNeeded && getsAhead ? [atRest(commands)] : []);
  switch (statement.kind) {
    case "sync":
      return [atRest(commands)];
    case "wait":
    case "sleep": {
      const { kind, seconds } = statement;
      const queued = kind === "wait" || commands.program.dialect === "v4";
      return one(ours("wait", say(kind, labels.of(seconds)), { ...asField("seconds", values.input(seconds)), queued }));
    }
    case "pause":
      return one(ours("program", say("pause"), { marks: "pause" }));
    case "move":
    case "moveBy":
    case "jump":
    case "arc":
      if (statement.kind === "jump" && commands.jumpsInLua) return undefined;
      return [...one(motionNode(statement, values, commands)), ...restIf(statement.options.sync)];
    case "rate":
      if (commands.ratesInLua) return undefined;
      return [...restIf(statement.rate === "speedFactor"), ...one(rateNode(statement, values, commands))];
    case "output":
      return one(outputNode(statement, values, commands));
    case "modbusWrite": {
      const fields = values.register(statement);
      const name = `${say(statement.table, labels.of(statement.address))} = ${labels.of(statement.value)}`;
      return (
        fields &&
        one(ours("modbus", name, { operation: "write", ...fields, ...asField("value", values.input(statement.value)) }))
      );
    }
    case "set": {
      const { variable, value } = statement;
      const to =
        types.survivesContext(variable) || isWithin(types.of(value), TEXT | BOOLEAN) ? values.plain(value) : undefined;
      return to && one(changeNode(`${labels.name(variable)} = ${labels.of(value)}`, [[variable, to]]));
    }
    case "print": {
      const { value } = statement;
      const text = isWithin(types.of(value), INTEGER | TEXT | BOOLEAN) ? values.jsonata(value) : undefined;
      return text === undefined
        ? undefined
        : [{ kind: "leaf", node: debugNode(say("print", labels.of(value)), [text, "jsonata"]) }];
    }
    case "blocked":
      if (statement.reason !== "fourAxis") return undefined;
      return one(
        ours("move", say("needsPoint", statement.title), {
          target: "",
          targetType: "point",
          info: asMarkdown(statement.message),
        }),
      );
    default:
      return deviceSteps(statement, values, commands);
  }
}

/** Undefined if it takes Lua. */
export function commandSteps(statement: Statement, commands: Commands): Step[] | undefined {
  const values = new Values(commands, expressionsOf(statement));
  const own = ownSteps(statement, values, commands);
  return own && [...values.before, ...own];
}
