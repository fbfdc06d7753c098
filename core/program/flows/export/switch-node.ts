/** A switch node's rules as conditions. */
import { binary, call, literal } from "../../blocks/build.js";
import type { BinaryOperator, Expression } from "../../blocks/tree.js";
import type { NodeValues } from "./node-values.js";
import { type Rule, rulesOf } from "./plain-nodes.js";

const ORDERS: Record<string, BinaryOperator> = { lt: "<", lte: "<=", gt: ">", gte: ">=" };

const asNumber = (value: Expression): Expression => call("tonumber", value);
const textIn = (value: Expression): string | undefined =>
  value.kind === "literal" && typeof value.value === "string" ? value.value : undefined;
const isNumeral = (text: string | undefined): boolean => !!text?.trim() && Number.isFinite(Number(text));

/** The node compares as JavaScript's `==` does, for which 1 and "1" are equal. */
function equality(left: Expression, right: Expression, operator: "==" | "~="): Expression {
  const text = textIn(right);
  if (right.kind === "literal" && typeof right.value === "number") return binary(asNumber(left), operator, right);
  if (text === undefined || !isNumeral(text)) return binary(left, operator, right);
  return binary(
    binary(left, operator, right),
    operator === "==" ? "or" : "and",
    binary(left, operator, literal(Number(text))),
  );
}

function conditionOf({ t: test, v, vt, v2, v2t }: Rule, values: NodeValues): Expression {
  const property = (): Expression => values.typed(values.text("property"), values.text("propertyType") || "msg");
  const operand = (text = v, type = vt): Expression =>
    values.typed(String(text ?? ""), String(type ?? (isNumeral(String(text)) ? "num" : "str")));
  const ordered = (operator: BinaryOperator, value: Expression): Expression => {
    const text = textIn(value);
    if (text !== undefined && !isNumeral(text)) values.refuse("orders texts, which Lua does in another way.");
    return binary(asNumber(property()), operator, text === undefined ? asNumber(value) : literal(Number(text)));
  };
  if (Object.hasOwn(ORDERS, String(test))) return ordered(ORDERS[String(test)], operand());
  switch (test) {
    case "eq":
    case "neq":
      return equality(property(), operand(), test === "eq" ? "==" : "~=");
    case "btwn": {
      const within = (low: Expression, high: Expression): Expression =>
        binary(ordered(">=", low), "and", ordered("<=", high));
      return binary(within(operand(), operand(v2, v2t)), "or", within(operand(v2, v2t), operand()));
    }
    case "true":
    case "false":
      return binary(property(), "==", literal(test === "true"));
    case "null":
    case "nnull":
      return binary(property(), test === "null" ? "==" : "~=", literal(null));
    case "jsonata_exp":
      return binary(operand(), "==", literal(true));
    default:
      return values.refuse(`has the rule ${test}, which has no Lua form.`);
  }
}

/** One for each output, but for a last "otherwise". */
export function switchConditions(values: NodeValues): Expression[] {
  const all = rulesOf(values);
  const rules = all.at(-1)?.t === "else" ? all.slice(0, -1) : all;
  const cases = rules.map(({ t, v, vt }) =>
    t === "eq" && (vt === "num" || vt === "str") ? (isNumeral(String(v)) ? Number(v) : v) : t,
  );
  const isExact = ({ t, vt }: Rule): boolean =>
    t === "true" || t === "false" || (t === "eq" && (vt === "num" || vt === "str"));
  const areApart = rules.length <= 1 || (rules.every(isExact) && new Set(cases).size === cases.length);
  if (values.text("checkall") !== "false" && !areApart)
    values.refuse("checks all its rules, so a message could take two ways at once. Let it stop after the first match.");
  return rules.map((rule) => conditionOf(rule, values));
}
