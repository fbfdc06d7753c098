import type { Node, NodeAPI } from "node-red";
import { type ContextAccess, RobotError } from "../../core/index.js";

/** Bytes cross threads as plain arrays, and flows expect Buffers. */
export function withBuffers(value: unknown): unknown {
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (Array.isArray(value)) return value.map(withBuffers);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withBuffers(item)]));
}

/** A key may name its store, as in `#:(file)::count`. */
export function contextOf(RED: NodeAPI, node: Node): ContextAccess {
  const access = (
    action: "get" | "set",
    scope: "flow" | "global",
    text: string,
    ...value: unknown[]
  ): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const { key, store } = RED.util.parseContextStore(text);
      const context = node.context()[scope];
      const done = (error: unknown, result: unknown): void => (error ? reject(error) : resolve(result));
      Reflect.apply(context[action], context, [key, ...value, store, done]);
    }).catch((error: Error) => Promise.reject(new RobotError("INVALID_INPUT", `${scope}.${text}: ${error.message}`)));
  return {
    get: (scope, key) => access("get", scope, key),
    set: async (scope, key, value) => void (await access("set", scope, key, withBuffers(value))),
  };
}
