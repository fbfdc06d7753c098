/** Ways through the tree. */
import type { Body, Expression, Program, Statement } from "./tree.js";

const isExpression = (value: unknown): value is Expression =>
  typeof value === "object" && value !== null && "kind" in value;

export function childrenOf(statement: Statement): Body[] {
  if (statement.kind === "if") return [...statement.branches.map(({ body }) => body), statement.otherwise];
  return "body" in statement ? [statement.body] : [];
}

/** Its own, without those of the statements inside it. */
export function expressionsOf(statement: Statement): Expression[] {
  if (statement.kind === "if") return statement.branches.map(({ condition }) => condition);
  return Object.entries(statement)
    .flatMap(([field, value]): unknown => (field === "body" ? [] : value))
    .filter(isExpression);
}

export function partsOf(expression: Expression): Expression[] {
  const values: unknown[] = Object.values(expression.kind === "record" ? expression.fields : expression);
  return values.flat().filter(isExpression);
}

/** At any depth, in the order of the text. */
export function statementsIn(body: Body, found: Statement[] = []): Statement[] {
  for (const statement of body) {
    found.push(statement);
    for (const child of childrenOf(statement)) statementsIn(child, found);
  }
  return found;
}

/** The expressions, and all their parts. */
export function withParts(expressions: readonly Expression[], found: Expression[] = []): Expression[] {
  for (const expression of expressions) {
    found.push(expression);
    withParts(partsOf(expression), found);
  }
  return found;
}

export function expressionsIn(body: Body): Expression[] {
  return withParts(statementsIn(body).flatMap(expressionsOf));
}

export function nodesIn(body: Body): (Statement | Expression)[] {
  return [...statementsIn(body), ...expressionsIn(body)];
}

/** The statements of every thread and subroutine, as one body. */
export function wholeBody({ threads, subroutines }: Pick<Program, "threads" | "subroutines">): Body {
  return [...threads, ...subroutines].flatMap(({ body }) => body);
}
