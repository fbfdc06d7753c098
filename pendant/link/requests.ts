import type { Command, CommandType, ControllerEvent, Result } from "../../core/library.js";
import { pack, unpack } from "../../nodes/pendant/parcel.js";
import { ATTACHMENT_HEADER, CLIENT_HEADER, SENT_HEADER, STOPS } from "../../nodes/pendant/protocol.js";
import type { Service } from "../../nodes/pendant/service.js";
import type { SERVICES } from "../../nodes/pendant/services.js";
import { common } from "../text/common.js";
import { ask, eventListeners, nextId, serverTime } from "./connection.js";
import { Failure } from "./failure.js";
import { post, postJson } from "./session.js";
import { attachment, connection, type ServiceName, welcome } from "./state.js";

type Parts<Name extends ServiceName> =
  (typeof SERVICES)[Name] extends Service<infer Input, infer Output> ? { input: Input; output: Output } : never;

/** On a silent link a request could arrive long after the user has given up on it, so it is refused. */
function checkOnline(): void {
  if (connection.peek() !== "online") throw new Failure({ code: "NOT_CONNECTED", message: common("notConnected") });
}

export async function command<Type extends CommandType>(given: Command<Type> & { type: Type }): Promise<Result<Type>> {
  if (!STOPS.includes(given.type)) checkOnline();
  const serial = attachment.peek()?.serial ?? 0;
  return (await ask({
    kind: "command",
    id: nextId(),
    serial,
    sentAt: serverTime(),
    command: given as Command,
  })) as Result<Type>;
}

/** Tries a second way while the socket is down or silent. */
export async function stop(type: "stop" | "emergencyStop"): Promise<void> {
  const bySocket = command({ type });
  const byHttp = (): Promise<unknown> => postJson("stop", { type, controller: attachment.peek()?.controller });
  if (connection.peek() === "online") {
    await bySocket.catch((failure) => (connection.peek() === "online" ? Promise.reject(failure) : byHttp()));
    return;
  }
  const second = byHttp();
  await Promise.any([bySocket, second]).catch(() => second);
}

/** Goes by HTTP, so that a large file never stands in the way of a stop. */
export async function service<Name extends ServiceName>(
  name: Name,
  input: Parts<Name>["input"],
): Promise<Parts<Name>["output"]> {
  checkOnline();
  const response = await post(`services/${name}`, pack(input), {
    "content-type": "application/octet-stream",
    [CLIENT_HEADER]: welcome.peek()?.client ?? "",
    [ATTACHMENT_HEADER]: String(attachment.peek()?.serial),
    [SENT_HEADER]: String(serverTime()),
  });
  return unpack(new Uint8Array(await response.arrayBuffer())) as Parts<Name>["output"];
}

/** Every event of the controller but `status`. Returns the way to leave. */
export function onEvent(listener: (event: ControllerEvent) => void): () => void {
  eventListeners.add(listener);
  return () => void eventListeners.delete(listener);
}
