import { randomUUID } from "node:crypto";
import type { NodeAPI } from "node-red";
import type { WebSocket } from "ws";
import {
  COMMAND_TYPES,
  failureOf,
  messageOf,
  quoted,
  RobotError,
  type Role,
  roleFor,
  validated,
} from "../../core/index.js";
import { type ControllerNode, runningControllers } from "../controller/runtime.js";
import { type Access, requireRole } from "./access.js";
import { Outlet } from "./outlet.js";
import { type ClientMessage, type ControllerEntry, type ServerMessage, SIGNED_OUT, STOPS } from "./protocol.js";
import { Seat } from "./seat.js";
import type { Context, Feed, Service } from "./service.js";
import { FEEDS, SERVICES } from "./services.js";
import type { Session } from "./sessions.js";

const MOST_PENDING = 200;
const MOST_FEEDS = 32;
const OLDEST_MS = 3000;

const services = new Map<string, Service<unknown>>(Object.entries(SERVICES));
const feeds = new Map<string, Feed<unknown>>(Object.entries(FEEDS));
const needs = Object.fromEntries([
  ...COMMAND_TYPES.map((type) => [type, roleFor(type)]),
  ...[...services, ...feeds].map(([name, { role }]) => [name, role]),
]);

let clients = 0;

export function entryOf({ id, fields }: ControllerNode): ControllerEntry {
  const address = fields.driver === "sim" ? undefined : String(fields.address);
  return { id, name: String(fields.name), model: String(fields.model), address };
}

/** What the network has held up must not move the arm after the user has given up on it. */
function checkFresh(role: Role, sentAt: number | undefined): void {
  const age = performance.now() - (sentAt ?? Number.NaN);
  if (role !== "observer" && age > OLDEST_MS)
    throw new RobotError(
      "TIMEOUT",
      `The request took ${Math.round(age / 1000)} s to arrive, so it was not carried out.`,
    );
}

function problemOf(node: ControllerNode | undefined): string | undefined {
  try {
    node?.host();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** One open pendant that has signed in. */
export class Client {
  readonly id = randomUUID();
  readonly outlet: Outlet;
  private readonly owner = `pendant ${++clients}`;
  private readonly following = new Map<number, () => void>();
  private readonly told = new Map<string, string>();
  private seat!: Seat;
  private pending = 0;
  private wasLocked = false;

  constructor(
    private readonly RED: NodeAPI,
    private readonly access: Access,
    private readonly socket: WebSocket,
    readonly session: Session,
    private chosen: string | undefined,
  ) {
    this.outlet = new Outlet(socket);
    this.outlet.send({ kind: "welcome", client: this.id, now: performance.now(), owner: this.owner, needs });
  }

  /** Tells the pendant what has changed about its session and the deployed controllers. */
  refresh(controllers: readonly ControllerEntry[]): void {
    const { session, access } = this;
    if (!access.sessions.find(session.token)) {
      this.leave();
      this.socket.close(SIGNED_OUT);
      return;
    }
    if (session.isLocked && !this.wasLocked) this.seat?.release();
    this.wasLocked = session.isLocked;
    this.tell({ kind: "access", access: access.viewOf(session) });
    this.tell({ kind: "controllers", controllers });
    // A controller that has gone is never replaced by another without the user's choice.
    this.chosen ??= controllers[0]?.id;
    this.sit();
  }

  receive(message: ClientMessage): void {
    switch (message.kind) {
      case "ack":
        this.outlet.acknowledge();
        break;
      case "choose":
        this.chosen = String(message.controller);
        this.sit();
        break;
      case "command":
        void this.answer(message.id, () => this.command(message));
        break;
      case "follow":
        void this.answer(message.id, () => this.follow(message));
        break;
      case "unfollow":
        this.unfollow(message.id);
    }
  }

  /** The role is checked before the input is read, which may be large. */
  async serve(
    name: string,
    { serial, sentAt }: { serial: number; sentAt: number },
    read: (maxBytes: number) => Promise<unknown>,
  ): Promise<unknown> {
    const service = services.get(name);
    if (!service) throw new RobotError("INVALID_INPUT", `There is no service ${quoted(name)}.`);
    requireRole(this.session, name, service.role);
    checkFresh(service.role, sentAt);
    return this.counted(async () => {
      const input = validated(service.schema, await read(service.maxBytes), `The input of ${name}`);
      requireRole(this.session, name, service.role);
      return service.run(input as never, this.contextAt(serial));
    });
  }

  leave(): void {
    for (const id of this.following.keys()) this.unfollow(id);
    this.seat?.leave();
  }

  private tell(message: ServerMessage): void {
    const text = JSON.stringify(message);
    if (this.told.get(message.kind) !== text) this.outlet.send(message);
    this.told.set(message.kind, text);
  }

  private sit(): void {
    const node = [...runningControllers].find(({ id }) => id === this.chosen);
    if (this.seat && this.seat.node === node) return;
    this.leave();
    this.seat = new Seat(node, this.session, this.owner);
    const attachment = {
      serial: this.seat.serial,
      controller: node?.id,
      entry: node && entryOf(node),
      problem: problemOf(node),
    };
    this.outlet.send({ kind: "attached", attachment });
    this.seat.listen((event) =>
      event.type === "status" ? this.outlet.status(event.status) : this.outlet.send({ kind: "event", event }),
    );
  }

  private seatAt(serial: number): Seat {
    if (serial === this.seat.serial && !this.seat.signal.aborted) return this.seat;
    throw new RobotError("NO_CONTROLLER", "The controller has been redeployed or changed meanwhile. Try again.");
  }

  private contextAt(serial: number): Context {
    const { RED, access, session } = this;
    const seat = this.seatAt(serial);
    return {
      ...{ RED, access, session, signal: seat.signal },
      get controller() {
        return seat.controller;
      },
      get caller() {
        return seat.caller;
      },
      execute: (command) => seat.execute(command),
    };
  }

  private async counted<Value>(work: () => Promise<Value>): Promise<Value> {
    if (this.pending >= MOST_PENDING)
      throw new RobotError("QUEUE_FULL", `${MOST_PENDING} requests of this pendant are awaiting an answer.`);
    this.pending++;
    return work().finally(() => this.pending--);
  }

  private command({ serial, sentAt, command }: Extract<ClientMessage, { kind: "command" }>): Promise<unknown> {
    // A redeploy that the next beat would notice must not swallow a stop.
    if (!this.seat.signal.aborted) this.sit();
    if (STOPS.includes(command?.type)) return this.seat.execute(command);
    // The controller checks too, but only once the command has been validated, which may be costly.
    if (COMMAND_TYPES.includes(command?.type)) {
      requireRole(this.session, command.type, roleFor(command.type));
      checkFresh(roleFor(command.type), sentAt);
    }
    return this.counted(() => this.seatAt(serial).execute(command));
  }

  private follow({ id, serial, name, input }: Extract<ClientMessage, { kind: "follow" }>): void {
    const feed = feeds.get(name);
    if (!feed) throw new RobotError("INVALID_INPUT", `There is no feed ${quoted(name)}.`);
    requireRole(this.session, name, feed.role);
    this.unfollow(id);
    if (this.following.size >= MOST_FEEDS)
      throw new RobotError("QUEUE_FULL", `A pendant may follow at most ${MOST_FEEDS} feeds.`);
    const checked = validated(feed.schema, input ?? {}, `The input of ${name}`);
    const push = (item: unknown): void => this.outlet.send({ kind: "item", id, item });
    this.following.set(id, feed.start(checked as never, this.contextAt(serial), push));
  }

  private unfollow(id: number): void {
    const end = this.following.get(id);
    this.following.delete(id);
    try {
      end?.();
    } catch (error) {
      // This runs from timers too, where a throw would end Node-RED.
      this.RED.log.warn(`A feed of the pendant did not end: ${messageOf(error)}`);
    }
  }

  private async answer(id: number | undefined, work: () => unknown): Promise<void> {
    const outcome = await (async () => ({ result: await work() }))().catch((error) => ({ fault: failureOf(error) }));
    if (typeof id !== "number") return;
    this.outlet.flush();
    this.outlet.send({ kind: "answer", id, ...outcome });
  }
}
