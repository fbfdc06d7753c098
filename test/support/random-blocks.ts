import { armOrientation, forward } from "../../core/arm/kinematics.js";
import { findModel } from "../../core/arm/models.js";
import { toPose } from "../../core/geometry/transform.js";
import { block, numberBlock, textBlock } from "../../core/program/blocks/workspace.js";
import { workspaceToXml } from "../../core/program/blocks/write-xml.js";
import { seeded } from "./random.mjs";

const CR5 = findModel("CR5");
const NUMBERS = ["a", "b", "count of parts"];
const WORDS = ["", "x", "ok", 'say "hi"', "a,b", "零件", "$now()", "]]", "7"];
/** Statements that a program may run at most, roughly. */
const STEPS = 60;

/** Within a millimetre or two of where the simulated arm starts, so that a move takes few ticks. */
export const RANDOM_POINTS = [
  [0, 0, -90, 0, 90, 0],
  [0.1, 0, -90, 0, 90, 0],
  [0, 0.1, -90, 0, 90, 0],
  [-0.1, 0, -89.9, 0, 90, 0],
].map((joint, i) => ({
  name: `P${i + 1}`,
  coordinate: toPose(forward(CR5, joint)),
  joint,
  armOrientation: armOrientation(CR5, joint),
  user: 0,
  tool: 0,
}));

const get = (VAR) => block("variables_get", { VAR });
const set = (VAR, VALUE) => block("variables_set", { VAR }, { VALUE });
const modulo = (DIVIDEND, by) => block("math_modulo", {}, { DIVIDEND, DIVISOR: numberBlock(by) });
const withMutation = (given, mutation, parameters = undefined) => ({ ...given, mutation, parameters });

/**
 * A program that ends, mixing Dobot's blocks with Blockly's. It reads DI 1 to 4 and sets DO 1 to 8.
 * `moves` is how many moves it may make at most; with `robot` false it only computes and prints, with Blockly's blocks.
 */
export function randomBlocks(seed, { moves = 3, robot = true } = {}) {
  const { whole, chance, pick } = seeded(seed);
  const subroutines = [];
  let movesLeft = robot ? moves : 0;
  let loops = 0;
  const dobots = () => robot && chance(0.5);

  const integer = (scope, depth = 2) => {
    if (depth === 0 || chance(0.35))
      return chance(0.4) ? numberBlock(whole(-3, 9)) : get(pick([...NUMBERS, ...scope.locals]));
    const [A, B] = [integer(scope, depth - 1), integer(scope, depth - 1)];
    if (chance(0.2)) return modulo(A, pick([2, 3, 5, -4]));
    if (chance(0.1)) return block("math_round", { OP: pick(["ROUND", "ROUNDUP", "ROUNDDOWN"]) }, { NUM: fraction(A) });
    if (chance(0.1)) return block("logic_ternary", {}, { IF: condition(scope, 0), THEN: A, ELSE: B });
    if (dobots()) return block("operator_base", { OPERATOR_BASE: pick(["+", "-", "*"]) }, { NUM2: A, NUM1: B });
    return block("math_arithmetic", { OP: pick(["ADD", "MINUS", "MULTIPLY"]) }, { A, B });
  };
  const fraction = (A) => block("math_arithmetic", { OP: "DIVIDE" }, { A, B: numberBlock(pick([2, 3, 4])) });

  const condition = (scope, depth = 1) => {
    if (depth > 0 && chance(0.3)) {
      const [A, B] = [condition(scope, depth - 1), condition(scope, depth - 1)];
      if (chance(0.25)) return block("logic_negate", {}, { BOOL: A });
      if (dobots()) return block(pick(["operator_and", "operator_or"]), {}, { OPERAND1: A, OPERAND2: B });
      return block("logic_operation", { OP: pick(["AND", "OR"]) }, { A, B });
    }
    if (robot && chance(0.25))
      return block("dobot_cr_isDigitalDiOutput", { type: "0", di: String(whole(1, 4)), onOff: pick(["ON", "OFF"]) });
    const [A, B] = [integer(scope, 1), integer(scope, 1)];
    if (chance(0.15))
      return block("math_number_property", { PROPERTY: pick(["EVEN", "ODD", "POSITIVE"]) }, { NUMBER_TO_CHECK: A });
    if (dobots())
      return block("operator_compares", { OPERATOR_COMPARES: pick(["==", ">"]) }, { OPERAND2: A, OPERAND1: B });
    return block("logic_compare", { OP: pick(["EQ", "NEQ", "LT", "LTE", "GT", "GTE"]) }, { A, B });
  };

  const text = (scope) => {
    const [first, second] = [textBlock(pick(WORDS)), chance(0.2) ? fraction(integer(scope, 1)) : integer(scope, 1)];
    if (dobots()) return block("string_join", {}, { string1: first, string2: second });
    return withMutation(block("text_join", {}, { ADD0: first, ADD1: second, ADD2: get("label") }), { items: "3" });
  };

  const print = (scope) => {
    const value = pick([integer, integer, text, condition, () => fraction(integer(scope))])(scope);
    return dobots() ? block("print", { mode: pick(["0", "1"]) }, { value }) : block("text_print", {}, { TEXT: value });
  };

  const move = (scope) => {
    movesLeft -= scope.times;
    const label = `${pick(RANDOM_POINTS).name}${pick(["", "(home)"])}`;
    if (chance(0.35)) {
      const z = block("math_arithmetic", { OP: "DIVIDE" }, { A: modulo(integer(scope, 1), 4), B: numberBlock(4) });
      const point = block("dobot_cr_point_forRel", { point: label });
      return block(
        "dobot_cr_move_relmove_new",
        { type: "MoveR" },
        { point, x: numberBlock(0.5), y: numberBlock(0), z },
      );
    }
    const type = pick(["Move", "MoveJ"]);
    const options = pick(["", "", type === "Move" ? '"SpeedS=80 AccelS=90"' : '"Speed=70"']);
    const target = { joint: block("dobot_cr_point", { point: label }) };
    return withMutation(block("dobot_cr_motion_new", { type }, target), { options, ismotionio: "false" });
  };

  const output = (scope) => {
    if (chance(0.3))
      return block(
        "robot_output",
        { BANK: "do", WHEN: "queued" },
        { INDEX: numberBlock(whole(1, 8)), VALUE: modulo(integer(scope, 1), 2) },
      );
    if (chance(0.2)) return block("dobot_cr_do_group", { name: `DO_0${whole(1, 4)}:ON,DO_0${whole(5, 8)}:OFF` });
    const type = pick([
      "dobot_cr_setDigitalOutput",
      "dobot_cr_setDigitalOutput",
      "dobot_cr_setDigitalOutput_immediately",
    ]);
    return block(type, { type: "0", do: String(whole(1, 8)), onOff: pick(["ON", "OFF"]) });
  };

  const assignment = (scope) => {
    const name = pick(NUMBERS);
    if (chance(0.15)) return set("label", textBlock(pick(WORDS)));
    if (chance(0.3)) {
      const by = numberBlock(whole(-2, 3));
      return dobots()
        ? block("data_changevariableby", { VARIABLE: name }, { VALUE: by })
        : block("math_change", { VAR: name }, { DELTA: by });
    }
    // The remainder keeps products far from the largest whole number that a float can hold.
    const value = modulo(integer(scope), 97);
    return dobots() ? block("data_setvariableto", { VARIABLE: name }, { VALUE: value }) : set(name, value);
  };

  const loop = (scope) => {
    const rounds = whole(1, 3);
    const counter = `i${++loops}`;
    const inner = (locals = []) =>
      stack({
        ...scope,
        times: scope.times * rounds,
        depth: scope.depth + 1,
        inLoop: true,
        locals: [...scope.locals, ...locals],
      });
    // Counting comes first, so that a `continue` cannot skip it.
    const counted = (...first) => [
      block("math_change", { VAR: counter }, { DELTA: numberBlock(1) }),
      ...first,
      ...inner([counter]),
    ];
    const reached = (OP) => block("logic_compare", { OP }, { A: get(counter), B: numberBlock(rounds) });
    const reset = set(counter, numberBlock(0));
    switch (whole(0, 5)) {
      case 0: {
        const TIMES = chance(0.5) ? numberBlock(rounds) : modulo(integer(scope, 1), rounds + 1);
        return dobots()
          ? block("control_repeat", {}, { TIMES }, { SUBSTACK: inner() })
          : block("controls_repeat_ext", {}, { TIMES }, { DO: inner() });
      }
      case 1: {
        const [from, step] = [whole(-2, 4), pick([1, 2, -1])];
        const TO = chance(0.3) ? modulo(integer(scope, 1), rounds) : numberBlock(from + step * (rounds - 1));
        const FROM = numberBlock(TO.type === "math_modulo" ? pick([0, rounds - 1]) : from);
        return block(
          "controls_for",
          { VAR: counter },
          { FROM, TO, BY: numberBlock(Math.abs(step)) },
          { DO: inner([counter]) },
        );
      }
      case 2: {
        const items = Object.fromEntries(Array.from({ length: rounds }, (_, i) => [`ADD${i}`, integer(scope, 0)]));
        const LIST = withMutation(block("lists_create_with", {}, items), { items: String(rounds) });
        return block("controls_forEach", { VAR: counter }, { LIST }, { DO: inner([counter]) });
      }
      case 3:
        return [reset, block("controls_whileUntil", { MODE: "WHILE" }, { BOOL: reached("LT") }, { DO: counted() })];
      case 4:
        return dobots()
          ? [reset, block("control_repeat_until", {}, { CONDITION: reached("GTE") }, { SUBSTACK: counted() })]
          : [reset, block("controls_whileUntil", { MODE: "UNTIL" }, { BOOL: reached("GTE") }, { DO: counted() })];
      default: {
        const body = counted(
          block(
            "controls_if",
            {},
            { IF0: reached("GT") },
            { DO0: [block("controls_flow_statements", { FLOW: "BREAK" })] },
          ),
        );
        const BOOL = block("logic_boolean", { BOOL: "TRUE" });
        return [
          reset,
          dobots()
            ? block("control_forever", {}, {}, { SUBSTACK: body })
            : block("controls_whileUntil", { MODE: "WHILE" }, { BOOL }, { DO: body }),
        ];
      }
    }
  };

  const decision = (scope) => {
    const inner = () => stack({ ...scope, depth: scope.depth + 1 });
    if (dobots()) return block("control_if", {}, { CONDITION: condition(scope) }, { SUBSTACK: inner() });
    const [hasSecond, hasElse] = [chance(0.3), chance(0.5)];
    const conditions = { IF0: condition(scope), IF1: hasSecond ? condition(scope) : undefined };
    const bodies = { DO0: inner(), ...(hasSecond && { DO1: inner() }), ...(hasElse && { ELSE: inner() }) };
    return withMutation(block("controls_if", {}, conditions, bodies), {
      elseif: String(+hasSecond),
      else: String(+hasElse),
    });
  };

  const exit = (scope) => {
    if (!scope.inLoop)
      return withMutation(
        block(
          "procedures_ifreturn",
          {},
          { CONDITION: condition(scope), VALUE: scope.returns ? integer(scope, 1) : undefined },
        ),
        { value: String(+scope.returns) },
      );
    const DO0 = [block("controls_flow_statements", { FLOW: pick(["BREAK", "BREAK", "CONTINUE"]) })];
    return block("controls_if", {}, { IF0: condition(scope) }, { DO0 });
  };

  /** A subroutine is called again only if it makes no moves, and never by itself. */
  const subroutine = (scope) => {
    const inside = { times: scope.times, depth: scope.depth + 1, locals: [], inSubroutine: true, returns: false };
    if (dobots() && chance(0.5)) {
      const blocks = [block("subroutine_start"), ...stack({ ...inside, inSubroutine: false })];
      const XML = JSON.stringify(workspaceToXml({ variables: [], stacks: [{ blocks }], comments: [] }));
      return block("subroutineBlock", { Name: `step ${whole(1, 3)}`, XML, Code: '""', Mode: "1" });
    }
    let known = chance(0.5) && pick(subroutines.filter(({ isStill }) => isStill));
    if (!known) {
      const [parameters, returns, before] = [["p", "q"].slice(0, whole(0, 2)), chance(0.4), movesLeft];
      const own = { ...inside, locals: parameters, returns };
      const [STACK, RETURN] = [stack(own), returns ? integer(own) : undefined];
      const NAME = `routine ${subroutines.length + 1}`;
      const definition = block(
        returns ? "procedures_defreturn" : "procedures_defnoreturn",
        { NAME },
        { RETURN },
        { STACK },
      );
      known = {
        name: NAME,
        parameters,
        returns,
        isStill: movesLeft === before,
        definition: withMutation(definition, {}, parameters),
      };
      subroutines.push(known);
    }
    const args = Object.fromEntries(known.parameters.map((_, i) => [`ARG${i}`, modulo(integer(scope, 1), 97)]));
    const call = withMutation(
      block(known.returns ? "procedures_callreturn" : "procedures_callnoreturn", {}, args),
      { name: known.name },
      known.parameters,
    );
    return known.returns ? set(pick(NUMBERS), modulo(call, 97)) : call;
  };

  let stepsLeft = STEPS;
  const statement = (scope) => {
    stepsLeft -= scope.times;
    const nests = scope.depth < 4 && stepsLeft > 0;
    const choices = [print, print, assignment, assignment];
    if (robot) choices.push(output);
    if (movesLeft >= scope.times) choices.push(move, move);
    if (scope.inLoop || scope.inSubroutine) choices.push(exit, exit);
    if (nests) choices.push(loop, loop, decision, decision, subroutine);
    if (nests && robot && chance(0.2))
      return block(
        "dobot_cr_collapse_new",
        { descripton: pick(WORDS) },
        {},
        { SUBSTACK: stack({ ...scope, depth: scope.depth + 1 }) },
      );
    if (robot && chance(0.03)) return block("control_wait", {}, { DURATION: numberBlock(0.008) });
    return pick(choices)(scope);
  };
  const stack = (scope, length = whole(1, 3)) => Array.from({ length }, () => statement(scope)).flat();

  const blocks = [
    ...(robot ? [block("event_start")] : []),
    ...NUMBERS.map((name) => set(name, numberBlock(whole(0, 5)))),
    set("label", textBlock("")),
    ...stack({ times: 1, depth: 0, locals: [] }, whole(3, 6)),
    ...NUMBERS.map((name) => block("text_print", {}, { TEXT: get(name) })),
  ];
  const stacks = [blocks, ...subroutines.map(({ definition }) => [definition])].map((each, i) => ({
    blocks: each,
    x: 0,
    y: 100 * i,
  }));
  const xml = workspaceToXml({ variables: [], stacks, comments: [] });
  const files = new Map(
    Object.entries({ "scratchData.xml": xml, "point.json": JSON.stringify(RANDOM_POINTS) }).map(([name, contents]) => [
      name,
      Buffer.from(contents),
    ]),
  );
  return { xml, points: RANDOM_POINTS, files };
}
