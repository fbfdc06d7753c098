/** What the pendant needs beyond the command set: services, which answer once, and feeds, which go on. */
import type { NodeAPI } from "node-red";
import * as z from "zod";
import type { Caller, Command, CommandType, Result, Role } from "../../core/index.js";
import type { ControllerNode } from "../controller/runtime.js";
import type { Access } from "./access.js";
import type { Session } from "./sessions.js";

const DEFAULT_BYTES = 4 * 2 ** 20;

export interface Context {
  readonly RED: NodeAPI;
  /** Throws if the pendant has no deployed controller. */
  readonly controller: ControllerNode;
  /** This pendant. What it has queued, acquired or watched ends when it goes. */
  readonly caller: Caller;
  /** As `caller`, so the command's own role holds too. */
  execute<Type extends CommandType>(command: Command<Type> & { type: Type }): Promise<Result<Type>>;
  /** Aborted when the pendant goes, or changes to another controller. */
  readonly signal: AbortSignal;
  readonly access: Access;
  readonly session: Session;
}

export interface Service<Input = never, Output = unknown> {
  readonly role: Role;
  readonly schema: z.ZodType<unknown, Input>;
  readonly maxBytes: number;
  run(input: never, context: Context): Output | Promise<Output>;
}

export interface Feed<Input = never, Item = unknown> {
  readonly role: Role;
  readonly schema: z.ZodType<unknown, Input>;
  start(input: never, context: Context, push: (item: Item) => void): () => void;
}

type Fields<Shape extends z.ZodRawShape> = z.ZodObject<Shape, z.core.$strict>;

/** A file's contents, in a service's input. */
export const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array, "a file");

/** Input and result are JSON, and may hold a Uint8Array anywhere. */
export function service<Shape extends z.ZodRawShape, Output>(
  role: Role,
  shape: Shape,
  run: (input: z.output<Fields<Shape>>, context: Context) => Output | Promise<Output>,
  { maxBytes = DEFAULT_BYTES } = {},
): Service<z.input<Fields<Shape>>, Output> {
  return { role, schema: z.strictObject(shape), run, maxBytes };
}

/** `start` returns the way to end the feed. Items are JSON. */
export function feed<Shape extends z.ZodRawShape, Item>(
  role: Role,
  shape: Shape,
  start: (input: z.output<Fields<Shape>>, context: Context, push: (item: Item) => void) => () => void,
): Feed<z.input<Fields<Shape>>, Item> {
  return { role, schema: z.strictObject(shape), start };
}
