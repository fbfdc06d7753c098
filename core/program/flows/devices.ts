/** The sockets, Modbus connections and pallets that nodes can stand for. A node names its device once and for all. */
import { numberIn } from "../blocks/build.js";
import type { Body, Program, Statement, StatementOf } from "../blocks/tree.js";
import { childrenOf, expressionsIn, nodesIn, statementsIn, wholeBody } from "../blocks/walk.js";

export type Device = StatementOf<"socketOpen" | "modbusOpen" | "palletOpen">;

/** The gap that ends a read, as in Lua's `TCPRead`. */
const SILENCE_SECONDS = "0.01";

export function handleOf(node: object): string | undefined {
  return ["socket", "connection", "pallet"].map((field) => Reflect.get(node, field)).find((name) => name !== undefined);
}

function suitsNodes(statement: Statement): boolean {
  switch (statement.kind) {
    case "socketOpen":
    case "modbusOpen":
      return numberIn(statement.port) !== undefined;
    case "socketRead":
      return statement.as === "string";
    case "socketClose":
      return false;
    case "palletOpen":
      return statement.user === undefined;
    case "palletMove":
      return (statement.options?.kind ?? "record") === "record";
    default:
      return true;
  }
}

/** The node counts a place when the arm leaves it, and Lua when it enters, so nothing may ask in between. */
function palletsAskedAtPlace(body: Body, found: string[] = []): string[] {
  const entered = new Set<string>();
  for (const statement of body) {
    if (statement.kind === "palletMove") {
      if (statement.way === "in") entered.add(statement.pallet);
      else if (!entered.delete(statement.pallet)) found.push(statement.pallet);
    } else if (entered.size > 0) {
      for (const node of nodesIn([statement]))
        if (entered.has(handleOf(node) as string)) found.push(handleOf(node) as string);
    }
    for (const child of childrenOf(statement)) palletsAskedAtPlace(child, found);
  }
  found.push(...entered);
  return found;
}

/** By the variable that holds the handle. */
export function devicesOf(program: Program): Map<string, Device> {
  const body = wholeBody(program);
  const devices = new Map<string, Device>();
  const unfit = new Set(
    [...program.threads, ...program.subroutines].flatMap((routine) => palletsAskedAtPlace(routine.body)),
  );
  const definitionOf = ({ id, comment, ...rest }: Device): string => JSON.stringify(rest);
  for (const statement of statementsIn(body)) {
    const handle = handleOf(statement);
    if (statement.kind === "set") unfit.add(statement.variable);
    if (handle === undefined) continue;
    if (!suitsNodes(statement)) unfit.add(handle);
    if (statement.kind !== "socketOpen" && statement.kind !== "modbusOpen" && statement.kind !== "palletOpen") continue;
    if (definitionOf(devices.get(handle) ?? statement) !== definitionOf(statement)) unfit.add(handle);
    devices.set(handle, statement);
  }
  for (const expression of expressionsIn(body)) if (expression.kind === "variable") unfit.add(expression.name);
  // Two handles of one pallet would share the node's count.
  const pallets = [...devices.values()].filter((device) => device.kind === "palletOpen");
  for (const { pallet, which } of pallets)
    if (pallets.some((other) => other.which === which && other.pallet !== pallet)) unfit.add(pallet);
  for (const name of unfit) devices.delete(name);
  return devices;
}

/** The fields by which each of its nodes names the device. */
export function fieldsOf(device: Device): Record<string, string> {
  if (device.kind === "palletOpen") {
    const palletType = typeof device.which === "number" ? "num" : "str";
    return {
      layout: "named",
      pallet: String(device.which),
      palletType,
      direction: device.unstack ? "unstack" : "stack",
    };
  }
  const address = { host: device.host, port: String(numberIn(device.port)) };
  if (device.kind === "modbusOpen") return { device: "tcp", ...address, unit: String(device.unit), timeout: "2" };
  return { role: device.server ? "server" : "client", ...address, framing: "silence", silence: SILENCE_SECONDS };
}
