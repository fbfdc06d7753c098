import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import type { NodeAPI } from "node-red";
import { type WebSocket, WebSocketServer } from "ws";
import { messageOf } from "../../core/index.js";
import { runningControllers } from "../controller/runtime.js";
import { Access } from "./access.js";
import { Client, entryOf } from "./client.js";
import { BEAT_MS, type ClientMessage, type ControllerEntry, SIGNED_OUT } from "./protocol.js";

const MOST_PENDANTS = 64;
/** Sockets that have yet to show a session. The oldest makes way, so they cannot keep a pendant out. */
const MOST_STRANGERS = 64;
const HELLO_MS = 10_000;
const MAX_MESSAGE_BYTES = 2 ** 20;
const TRY_AGAIN_LATER = 1013;

/** In an order that a redeploy does not change. */
function deployed(): ControllerEntry[] {
  return [...runningControllers].map(entryOf).sort((a, b) => a.name.localeCompare(b.name) || a.id.localeCompare(b.id));
}

/** The sockets of all open pendants. */
export class Hub {
  readonly access: Access;
  readonly clients = new Map<string, Client>();
  private readonly strangers = new Set<WebSocket>();
  private readonly server = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });
  private beats?: NodeJS.Timeout;

  constructor(private readonly RED: NodeAPI) {
    this.access = new Access(RED, () => this.refresh());
  }

  upgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    this.server.handleUpgrade(request, stream, head, (socket) => this.accept(socket, request.headers.origin));
  }

  private accept(socket: WebSocket, origin: string | undefined): void {
    const { strangers } = this;
    const [oldest] = strangers;
    if (strangers.size >= MOST_STRANGERS && strangers.delete(oldest)) oldest.terminate();
    strangers.add(socket);
    const impatience = setTimeout(() => strangers.has(socket) && socket.terminate(), HELLO_MS).unref();
    let client: Client | undefined;
    const leave = (): void => {
      clearTimeout(impatience);
      strangers.delete(socket);
      if (client && this.clients.delete(client.id)) client.leave();
      if (this.clients.size > 0) return;
      clearInterval(this.beats);
      this.beats = undefined;
    };
    socket.on("error", leave).on("close", leave);
    socket.on("message", (data) => {
      if (socket.readyState !== socket.OPEN) return;
      try {
        const message: ClientMessage = JSON.parse(String(data));
        if (client) client.receive(message);
        else client = this.greet(socket, message, origin);
      } catch (error) {
        this.RED.log.debug(`A pendant was cut off: ${messageOf(error)}`);
        socket.terminate();
      }
    });
  }

  private greet(socket: WebSocket, message: ClientMessage, origin: string | undefined): Client | undefined {
    const session = message.kind === "hello" ? this.access.sessions.find(message.session) : undefined;
    if (message.kind !== "hello" || !session || session.origin !== origin) return void socket.close(SIGNED_OUT);
    if (this.clients.size >= MOST_PENDANTS) return void socket.close(TRY_AGAIN_LATER);
    const { controller: chosen } = message;
    const client = new Client(this.RED, this.access, socket, session, typeof chosen === "string" ? chosen : undefined);
    this.strangers.delete(socket);
    this.clients.set(client.id, client);
    client.refresh(deployed());
    this.beats ??= setInterval(() => {
      this.refresh();
      for (const { outlet } of this.clients.values()) outlet.beat();
    }, BEAT_MS).unref();
    return client;
  }

  private refresh(): void {
    const controllers = deployed();
    for (const client of this.clients.values()) client.refresh(controllers);
  }
}
