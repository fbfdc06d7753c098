/** Short ways to write expressions of the tree. */
import type { BinaryOperator, Expression } from "./tree.js";

export const literal = (value: number | string | boolean | null): Expression => ({ kind: "literal", value });
export const variable = (name: string): Expression => ({ kind: "variable", name });
export const list = (items: readonly Expression[]): Expression => ({ kind: "list", items });
export const index = (of: Expression, key: Expression): Expression => ({ kind: "index", of, key });
export const call = (name: string, ...args: Expression[]): Expression => ({ kind: "call", name, args });
export const not = (operand: Expression): Expression => ({ kind: "unary", operator: "not", operand });
export const lengthOf = (operand: Expression): Expression => ({ kind: "unary", operator: "#", operand });

export function binary(left: Expression, operator: BinaryOperator, right: Expression): Expression {
  return { kind: "binary", operator, left, right };
}

export function numberIn(expression: Expression): number | undefined {
  return expression.kind === "literal" && typeof expression.value === "number" ? expression.value : undefined;
}

export function negative(operand: Expression): Expression {
  const value = numberIn(operand);
  return value === undefined ? { kind: "unary", operator: "-", operand } : literal(0 - value);
}

export const INFINITY = binary(literal(1), "/", literal(0));
