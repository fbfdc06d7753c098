import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import type { Joints } from "../../arm/models.js";
import type { Controller } from "../../controller/controller.js";
import type { ControllerEvent } from "../../controller/status.js";
import { validated } from "../../controller/validation.js";
import { messageOf, RobotError } from "../../errors.js";
import { OCCUPIED_TEXT, type PortNumbers } from "../../wire/protocol.js";
import { Cabinet } from "./cabinet.js";
import { Conversation } from "./conversation.js";
import { type VirtualOptionsInput, virtualOptions } from "./options.js";
import { type RequestPort, replyTo } from "./replies.js";
import { statusPacket } from "./status-packet.js";

type PortName = keyof PortNumbers;

const CLIENTS_PER_PORT = 16;
/** A client that was turned away has this long to read why. */
const TURNED_AWAY_SECONDS = 1;
const STATUS_MS = {
  v3: { status: 8, status200ms: 200, statusSlow: 50 },
  v4: { status: 8, status200ms: 200, statusSlow: 1000 },
};
const FRAMES_REFRESH_MS = 200;

interface Client {
  readonly port: PortName;
  readonly conversation?: Conversation;
  readonly dropAt?: number;
}

function listenError(error: unknown, host: string, port: number): RobotError {
  if ((error as NodeJS.ErrnoException).code === "EADDRINUSE") {
    const message = `Port ${port} of ${host} is in use. End the program that holds it, or choose other ports.`;
    return new RobotError("PORT_IN_USE", message);
  }
  const message = `Cannot listen on port ${port} of ${host} (${messageOf(error)}). Give an address of this computer and a port that you may use.`;
  return new RobotError("INVALID_INPUT", message);
}

/** A simulated arm on Dobot's TCP ports. It has no timers: its time is that of `tick`. */
export class VirtualDobot {
  /** As bound. V4 does not bind `motion`, which stays as it was given. */
  readonly ports: PortNumbers;
  /** Called with each whole request as it is acted on. */
  onRequest?: (text: string) => void;
  /** Stamps the status packets, in ms since 1970. In real time a client takes dropped ticks for a slow network. */
  unixMs = (): number => this.startedAt + this.cabinet.seconds * 1000;
  private readonly cabinet: Cabinet;
  private readonly tickSeconds: number;
  private readonly servers: Server[] = [];
  private readonly clients = new Map<Socket, Client>();
  private readonly startedAt = Date.now();
  private history: readonly Joints[];
  private ticks = 0;
  private commandPortFreeAt = 0;
  private closed = false;

  private constructor(cabinet: Cabinet, tickSeconds: number) {
    this.cabinet = cabinet;
    this.tickSeconds = tickSeconds;
    this.ports = { ...cabinet.options.ports };
    this.history = Array(3).fill(cabinet.controller.sample.joint);
  }

  /** Rejects with PORT_IN_USE or INVALID_INPUT, leaving nothing open. */
  static async listen(
    controller: Controller,
    tickSeconds: number,
    options: VirtualOptionsInput,
  ): Promise<VirtualDobot> {
    const cabinet = new Cabinet(controller, validated(virtualOptions, options, "The virtual controller's options"));
    if (!controller.status.simulated)
      throw new RobotError("INVALID_INPUT", "Only a simulated arm can be a virtual controller. Choose the sim driver.");
    const dobot = new VirtualDobot(cabinet, tickSeconds);
    for (const name of Object.keys(dobot.ports) as PortName[]) {
      if (name === "motion" && cabinet.isV4) continue;
      await dobot.bind(name).catch(async (error: unknown) => {
        await dobot.close();
        throw listenError(error, cabinet.options.host, dobot.ports[name]);
      });
    }
    return dobot;
  }

  get connections(): number {
    return this.clients.size;
  }

  /** To be called from the controller's `onTick`. */
  tick(): void {
    if (this.closed) return;
    const { cabinet, tickSeconds } = this;
    this.ticks++;
    cabinet.tick(tickSeconds);
    this.history = [cabinet.controller.sample.joint, ...this.history.slice(0, 2)];
    // This fails only once the controller has closed.
    if (this.isDue(FRAMES_REFRESH_MS)) cabinet.frames.refresh().catch(() => undefined);

    let packet: Buffer | undefined;
    for (const [socket, { port, conversation, dropAt }] of this.clients) {
      conversation?.tick();
      if (dropAt !== undefined && cabinet.seconds >= dropAt) socket.destroy();
      if (port === "command" || port === "motion" || !this.isDue(STATUS_MS[cabinet.options.firmware][port])) continue;
      // A client that does not read misses whole packets.
      if (!socket.writable || socket.writableLength > 0) continue;
      packet ??= statusPacket(cabinet, this.history, tickSeconds, this.unixMs());
      socket.write(packet);
    }
  }

  /** To be called from the controller's `onEvent`. */
  receive(event: ControllerEvent): void {
    this.cabinet.receive(event);
  }

  /** Stops any motion of the clients, since nobody would be left to lead it. */
  async close(): Promise<void> {
    if (!this.closed) this.cabinet.stopOwnMotion();
    this.closed = true;
    for (const socket of this.clients.keys()) socket.destroy();
    this.clients.clear();
    await Promise.all(this.servers.map((server) => new Promise((resolve) => server.close(resolve))));
  }

  private isDue(periodMs: number): boolean {
    const periodsAt = (ticks: number): number =>
      Math.floor(Math.round(ticks * this.tickSeconds * 1e6) / periodMs / 1000);
    return periodsAt(this.ticks) > periodsAt(this.ticks - 1);
  }

  private async bind(name: PortName): Promise<void> {
    const server = createServer({ noDelay: true, keepAlive: true }, (socket) => this.accept(name, socket));
    server.maxConnections = CLIENTS_PER_PORT;
    // A failure to accept one client must not end the thread.
    server.on("error", () => undefined);
    this.servers.push(server.listen(this.ports[name], this.cabinet.options.host));
    await once(server, "listening");
    this.ports[name] = (server.address() as AddressInfo).port;
  }

  private accept(port: PortName, socket: Socket): void {
    const { seconds } = this.cabinet;
    socket.on("error", () => socket.destroy());
    socket.on("close", () => this.forget(socket));
    // Sooner than the close, so that a client may reconnect at once.
    socket.on("end", () => this.forget(socket));
    if (port === "command" && seconds < this.commandPortFreeAt) {
      this.clients.set(socket, { port, dropAt: seconds + TURNED_AWAY_SECONDS });
      socket.resume().end(OCCUPIED_TEXT);
    } else if (port === "command" || port === "motion") {
      if (port === "command") this.commandPortFreeAt = Number.POSITIVE_INFINITY;
      this.clients.set(socket, { port, conversation: this.converse(port, socket) });
    } else {
      this.clients.set(socket.resume(), { port });
    }
  }

  private converse(port: RequestPort, socket: Socket): Conversation {
    return new Conversation(socket, (text) => {
      this.onRequest?.(text);
      return replyTo(this.cabinet, port, text);
    });
  }

  private forget(socket: Socket): void {
    const { cabinet } = this;
    const client = this.clients.get(socket);
    this.clients.delete(socket);
    socket.destroy();
    if (!client?.conversation) return;
    if (client.port === "command") this.commandPortFreeAt = cabinet.seconds + cabinet.options.occupiedSeconds;
    if (cabinet.options.disconnect === "stop") cabinet.stopOwnMotion();
  }
}
