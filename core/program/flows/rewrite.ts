/** Copies of the tree with parts replaced. */
import type { Body, Expression, Program, Statement } from "../blocks/tree.js";

type Change = (expression: Expression) => Expression;

function changed(value: unknown, change: Change): unknown {
  if (Array.isArray(value)) return value.map((item) => changed(item, change));
  return typeof value === "object" && value !== null && "kind" in value ? change(value as Expression) : value;
}

function withFields<Node extends object>(node: Node, change: Change): Node {
  const fields = Object.entries(node).map(([key, value]) => [key, key === "body" ? value : changed(value, change)]);
  return Object.fromEntries(fields);
}

/** From the innermost parts outwards. */
export function rewritten(expression: Expression, change: Change): Expression {
  const inner: Change = (part) => rewritten(part, change);
  return change(
    expression.kind === "record"
      ? {
          ...expression,
          fields: Object.fromEntries(Object.entries(expression.fields).map(([key, part]) => [key, inner(part)])),
        }
      : withFields(expression, inner),
  );
}

/** Its own expressions, not those of the statements inside it. */
export function withExpressions(statement: Statement, change: Change): Statement {
  const whole: Change = (expression) => rewritten(expression, change);
  if (statement.kind !== "if") return withFields(statement, whole);
  return {
    ...statement,
    branches: statement.branches.map(({ condition, body }) => ({ condition: whole(condition), body })),
  };
}

export function withChildren(statement: Statement, change: (body: Body) => Body): Statement {
  if (statement.kind !== "if") return "body" in statement ? { ...statement, body: change(statement.body) } : statement;
  const branches = statement.branches.map(({ condition, body }) => ({ condition, body: change(body) }));
  return { ...statement, branches, otherwise: change(statement.otherwise) };
}

/** Every statement at any depth, from the innermost outwards. */
export function withStatements(program: Program, change: (statement: Statement) => Statement | Body): Program {
  const inBody = (body: Body): Body => body.flatMap((statement) => change(withChildren(statement, inBody)));
  const inRoutine = <Routine extends { body: Body }>(routine: Routine): Routine => ({
    ...routine,
    body: inBody(routine.body),
  });
  return { ...program, threads: program.threads.map(inRoutine), subroutines: program.subroutines.map(inRoutine) };
}
