/** Keeps the socket open, and sorts what comes. Nothing is ever sent again after a reconnect. */
import { batch } from "@preact/signals";
import type { ControllerEvent, Status } from "../../core/library.js";
import { BEAT_MS, type ClientMessage, type ServerMessage, SIGNED_OUT } from "../../nodes/pendant/protocol.js";
import { remembered } from "../app/preferences.js";
import { common } from "../text/common.js";
import { Failure } from "./failure.js";
import { enter, session } from "./session.js";
import { access, attachment, connection, controllers, status, statusOf, welcome } from "./state.js";

const STALE_MS = 3 * BEAT_MS;
const GIVE_UP_MS = 10_000;
const RETRY_MS = 1000;
const RENEW_MS = 60_000;

export const eventListeners = new Set<(event: ControllerEvent) => void>();
export const feedListeners = new Map<number, (item: never) => void>();

const lastChosen = remembered("controller", "");
const awaited = new Map<number, { resolve(result: unknown): void; reject(failure: Failure): void }>();
let chosen = new URLSearchParams(location.search).get("controller") ?? (lastChosen.value || undefined);
let hasHadController = false;
let socket: WebSocket | undefined;
let retry: number | undefined;
let silentMs = 0;
let ids = 0;
/** From this page's clock to the server's, as the quickest beat has shown it. */
let clockOffset = 0;

export function serverTime(): number {
  return performance.now() + clockOffset;
}

export function nextId(): number {
  return ++ids;
}

/** False if the socket is not open. */
export function send(message: ClientMessage): boolean {
  if (socket?.readyState !== WebSocket.OPEN) return false;
  socket.send(JSON.stringify(message));
  return true;
}

export function ask(message: ClientMessage & { id: number }): Promise<unknown> {
  return new Promise((resolve, reject) => {
    if (attachment.peek() && send(message)) awaited.set(message.id, { resolve, reject });
    else reject(new Failure({ code: "NOT_CONNECTED", message: common("notConnected") }));
  });
}

export function chooseController(id: string): void {
  chosen = id;
  lastChosen.value = id;
  send({ kind: "choose", controller: id });
}

/** JSON has turned NaN into null, which arithmetic would take for zero. */
function restored(given: Status): Status {
  const numbers = (values: readonly (number | null)[]): number[] => values.map((value) => value ?? Number.NaN);
  return { ...given, joint: numbers(given.joint), pose: numbers(given.pose) as never };
}

function receive(message: ServerMessage): void {
  switch (message.kind) {
    case "welcome":
      welcome.value = message;
      clockOffset = message.now - performance.now();
      break;
    case "access":
      access.value = message.access;
      break;
    case "controllers":
      controllers.value = message.controllers;
      // The one remembered from another day may be gone. One that goes while it is shown is not replaced unasked.
      if (!hasHadController && message.controllers.length > 0 && !message.controllers.some(({ id }) => id === chosen))
        chooseController(message.controllers[0].id);
      break;
    case "attached": {
      const { controller } = message.attachment;
      if (controller !== undefined && controller !== statusOf.value?.controller) status.value = undefined;
      hasHadController ||= controller !== undefined;
      chosen = controller ?? chosen;
      attachment.value = message.attachment;
      break;
    }
    case "status":
      status.value = restored(message.status);
      statusOf.value = attachment.value;
      break;
    case "beat":
      clockOffset = Math.max(message.now - performance.now(), clockOffset);
      break;
    case "event":
      for (const listener of eventListeners) listener(message.event);
      break;
    case "item":
      feedListeners.get(message.id)?.(message.item as never);
      break;
    case "answer":
      if (message.fault) awaited.get(message.id)?.reject(new Failure(message.fault));
      else awaited.get(message.id)?.resolve(message.result);
      awaited.delete(message.id);
  }
}

function drop(): void {
  clearTimeout(retry);
  if (socket) socket.onopen = socket.onmessage = socket.onclose = null;
  socket?.close();
  socket = undefined;
  for (const { reject } of awaited.values()) reject(new Failure({ code: "LINK_LOST", message: common("answerLost") }));
  awaited.clear();
  if (connection.peek() === "online") connection.value = "lost";
}

function connectLater(): void {
  drop();
  retry = window.setTimeout(connect, RETRY_MS);
}

function showSignIn(): void {
  batch(() => {
    connection.value = "signedOut";
    access.value = attachment.value = status.value = undefined;
  });
}

function connect(): void {
  drop();
  const token = session.peek();
  if (!token) {
    enter().then((isIn) => isIn || showSignIn(), connectLater);
    return;
  }
  let isAttached = false;
  silentMs = 0;
  socket = new WebSocket(new URL("socket", location.href).href.replace(/^http/, "ws"));
  socket.onopen = () => send({ kind: "hello", session: token, controller: chosen });
  socket.onmessage = ({ data }) => {
    const message: ServerMessage = JSON.parse(data);
    silentMs = 0;
    isAttached ||= message.kind === "attached";
    if (message.kind === "status" || message.kind === "beat") send({ kind: "ack" });
    batch(() => {
      if (isAttached) connection.value = "online";
      receive(message);
    });
  };
  socket.onclose = ({ code }) => {
    connectLater();
    if (code === SIGNED_OUT && session.peek() === token) session.value = "";
  };
}

export function start(): void {
  session.subscribe(connect);
  // Counted in steps, so that a page that was itself held up does not blame the link.
  setInterval(() => {
    silentMs += BEAT_MS / 2;
    if (socket && silentMs > GIVE_UP_MS) connect();
    else if (silentMs > STALE_MS && connection.value === "online") connection.value = "lost";
  }, BEAT_MS / 2);
  const renew = (): void => {
    if (access.value?.entrance === "editor" || connection.value === "signedOut") enter().catch(() => undefined);
  };
  setInterval(renew, RENEW_MS);
  // Someone has logged in to the editor, or out.
  addEventListener("storage", ({ key }) => key?.startsWith("auth-tokens") && renew());
}
