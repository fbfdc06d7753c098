/** The statements that hold no others, as lines of Lua. */
import type { Dialect } from "../project/project.js";
import { binary, index, list, literal, not, numberIn } from "./build.js";
import { expressionToLua, fieldToLua, luaString, offsetToLua, registerArguments } from "./lua-expressions.js";
import type { Expression, Motion, Movement, MoveOptions, OutputBank, Plain, Process, Rate, Timing } from "./tree.js";

/** V3's name, then V4's. */
type Names = readonly [string, string];

const MOVES: Record<Motion, Names> = { go: ["Go", "MovJ"], joint: ["MoveJ", "MovJ"], line: ["Move", "MovL"] };
const MOVES_BY: Record<Motion, Names> = {
  go: ["GoR", "RelMovJUser"],
  joint: ["MoveJR", "RelJointMovJ"],
  line: ["MoveR", "RelMovLUser"],
};
const RATES: Record<Rate, Names> = {
  jointSpeed: ["Speed", "VelJ"],
  jointAccel: ["Accel", "AccJ"],
  linearSpeed: ["SpeedS", "VelL"],
  linearAccel: ["AccelS", "AccL"],
  cp: ["CP", "CP"],
  speedFactor: ["SpeedFactor", "SpeedFactor"],
};
const QUEUED_OUTPUTS: Record<OutputBank, string> = { do: "DO", toolDo: "ToolDO", ao: "AO" };
const IMMEDIATE_OUTPUTS: Record<OutputBank, Names> = {
  do: ["DOExecute", "DOInstant"],
  toolDo: ["ToolDOExecute", "ToolDOExecute"],
  ao: ["AOExecute", "AOExecute"],
};
const PALLET_KEYS: Record<string, string> = { SpeedAB: "velAB", SpeedBC: "velBC", AccAB: "accAB", AccBC: "accBC" };

const given = (options: object): [string, unknown][] =>
  Object.entries(options).filter(([, value]) => value !== undefined);

/** `"CP=10 SpeedS=" .. speed`, or nothing if no option is given. */
export function optionText(options: Readonly<Record<string, Expression | number | undefined>>): Expression[] {
  const parts: Expression[] = [];
  let text = "";
  for (const [i, [key, value]] of given(options).entries()) {
    const known = typeof value === "number" ? value : numberIn(value as Expression);
    text += `${i > 0 ? " " : ""}${key}=${known ?? ""}`;
    if (known !== undefined) continue;
    parts.push(literal(text), value as Expression);
    text = "";
  }
  if (text) parts.push(literal(text));
  return parts.length > 0 ? [parts.reduceRight((right, left) => binary(left, "..", right))] : [];
}

function v3Options(
  { user, tool, cp, speed, accel, sync }: MoveOptions,
  linear: boolean,
): Record<string, number | undefined> {
  const rates = linear ? { SpeedS: speed, AccelS: accel } : { Speed: speed, Accel: accel };
  return { User: user, Tool: tool, CP: cp, ...rates, SYNC: sync ? 1 : undefined };
}

function v4Options({ user, tool, cp, speed: v, accel: a }: MoveOptions): string[] {
  const fields = given({ user, tool, cp, v, a }).map(([key, value]) => `${key} = ${value}`);
  return fields.length > 0 ? [`{${fields.join(", ")}}`] : [];
}

function milliseconds(seconds: Expression): Expression {
  const known = numberIn(seconds);
  // 1.1 * 1000 is not 1100 in floats.
  return known === undefined ? binary(seconds, "*", literal(1000)) : literal(Number((known * 1000).toPrecision(15)));
}

export function commandToLua(
  command: Timing | Movement | Process | Exclude<Plain, { kind: "lua" }>,
  dialect: Dialect,
): string[] {
  const isV4 = dialect === "v4";
  const lua = (expression: Expression): string => expressionToLua(expression, dialect);
  const call = (name: string | Names, ...args: (string | Expression)[]): string =>
    `${typeof name === "string" ? name : name[Number(isV4)]}(${args.map((arg) => (typeof arg === "string" ? arg : lua(arg))).join(", ")})`;
  // V4 has no Sync, but its Wait begins when the moves are done.
  const sync = isV4 ? "Wait(0)" : "Sync()";
  const move = (names: Names, args: (string | Expression)[], options: MoveOptions, linear: boolean): string[] =>
    isV4
      ? [call(names, ...args, ...v4Options(options)), ...(options.sync ? [sync] : [])]
      : [call(names, ...args, ...optionText(v3Options(options, linear)))];

  switch (command.kind) {
    case "sync":
      return [sync];
    case "wait":
      return [call("Wait", milliseconds(command.seconds))];
    case "sleep":
      return [call(["Sleep", "Wait"], milliseconds(command.seconds))];
    case "waitUntil":
      return [`while ${lua(not(command.condition))} do Wait(1) end`];
    case "pause":
      return ["Pause()"];
    case "move": {
      const { motion, target, options } = command;
      const byJoints = isV4 && motion === "joint" && `{joint = ${fieldToLua(target, "joint", dialect)}}`;
      return move(MOVES[motion], [byJoints || target], options, motion === "line");
    }
    case "moveBy":
      return move(
        MOVES_BY[command.motion],
        [offsetToLua(command.by, dialect)],
        command.options,
        command.motion === "line",
      );
    case "jump": {
      const { target, start: Start, zLimit: ZLimit, end: End, options } = command;
      // A jump takes the lower of its joint and linear rates, so a rate must be given as both.
      const rates = { ...v3Options(options, false), ...v3Options(options, true) };
      return [call("Jump", target, ...optionText({ Start, ZLimit, End, ...rates }))];
    }
    case "arc": {
      const { via, target, turns, options } = command;
      return turns
        ? move(["Circle3", "Circle"], [via, target, turns], options, true)
        : move(["Arc3", "Arc"], [via, target], options, true);
    }
    case "rate":
      return [call(RATES[command.rate], command.percent)];
    case "output":
      return [call((command.queued ? QUEUED_OUTPUTS : IMMEDIATE_OUTPUTS)[command.bank], command.index, command.value)];
    case "socketOpen": {
      const { result, socket, server, host, port } = command;
      return [
        `${result}, ${socket} = ${call("TCPCreate", String(server), luaString(host), port)}`,
        `${result} = TCPStart(${socket}, 0)`,
      ];
    }
    case "socketSend":
      return [call("TCPWrite", command.socket, command.data)];
    case "socketRead": {
      const { into, socket, seconds } = command;
      const type = command.as === "string" ? '"string"' : '"table"';
      return [`${into} = select(2, ${call("TCPRead", socket, seconds, type)})${isV4 ? "" : ".buf"}`];
    }
    case "socketClose":
      return [call("TCPDestroy", command.socket)];
    case "modbusOpen": {
      const { connection, host, port, unit } = command;
      return [`${connection} = select(2, ${call("ModbusCreate", luaString(host), port, String(unit))})`];
    }
    case "modbusWrite": {
      const [leading, type] = registerArguments(command, dialect);
      return [call(command.table === "coils" ? "SetCoils" : "SetHoldRegs", ...leading, list([command.value]), ...type)];
    }
    case "grid":
      return [`${command.into} = ${call("grid_points", list(command.corners), list(command.counts.map(literal)))}`];
    case "palletOpen": {
      const { pallet, which, unstack, user } = command;
      const options = `IsUnstack=${unstack}${user === undefined ? "" : ` Userframe=${user}`}`;
      return [`${pallet} = ${call("MatrixPallet", literal(which), luaString(options))}`];
    }
    case "palletReset":
      return [call("Reset", command.pallet)];
    case "palletMove": {
      const { pallet, way, options } = command;
      const rates = options?.kind === "record" && Object.entries(options.fields);
      const text = rates
        ? optionText(Object.fromEntries(rates.map(([key, value]) => [PALLET_KEYS[key] ?? key, value])))
        : [options].filter((option) => option !== undefined);
      return [call(way === "in" ? "MoveIn" : "MoveOut", pallet, ...text)];
    }
    case "set":
      return [`${command.variable} = ${lua(command.value)}`];
    case "setItem":
      // A line that begins with a bracket would continue the line before.
      return [`${lua(index(command.of, command.key))} = ${lua(command.value)}`.replace(/^\(/, ";(")];
    case "print":
      return [call("print", command.value)];
    case "call":
      return [call(command.name, ...command.args)];
    case "blocked":
      return [`Wait(0) error(${luaString(command.message)}, 0)`];
  }
}
