/** A socket that keeps itself open for those who share it. */
import { setTimeout as sleep } from "node:timers/promises";
import type { NetworkRules } from "../../controller/cell.js";
import { RobotError, toRobotError } from "../../errors.js";
import { Conversation } from "./conversation.js";
import { Exchanges, type Outgoing } from "./exchanges.js";
import type { Framing } from "./framing.js";
import { Inbox } from "./inbox.js";
import { FRAMES_PER_SECOND } from "./limits.js";
import type { Address, Peer, SocketAddress, SocketLink } from "./link.js";
import { openLink } from "./open-link.js";

const PEER_POLL_MS = 10;
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 5000;
/** A peer that accepts and hangs up at once is backed off from too. */
const STEADY_MS = 1000;

export type SocketState = "connecting" | "connected" | "listening" | "disconnected";

export interface SocketClient extends Address {
  readonly id: string;
}

export interface EndpointUser {
  /** Asked at each attempt, since the address map can change. */
  rules(): Promise<NetworkRules>;
  onState(state: SocketState, problem?: RobotError): void;
  /** Given by those who want the frames that answer no request. */
  onFrame?(frame: Buffer, from: SocketClient): void;
  /** True of those who take frames from the inbox. */
  readonly reads?: boolean;
  /** For a fault that ends no message. */
  onFault(error: RobotError, from?: SocketClient): void;
}

/** Waiting does not help with these, so messages are refused at once. */
const isStanding = ({ code }: RobotError): boolean => code !== "PEER_UNREACHABLE";

export class Endpoint {
  readonly users = new Set<EndpointUser>();
  readonly framing: Framing;
  readonly address: SocketAddress;
  readonly inbox = new Inbox();
  private readonly conversations = new Map<string, Conversation>();
  private readonly exchanges = new Exchanges(this.conversations, () => this.whyNoPeer());
  private state: SocketState = "connecting";
  private problem?: RobotError;
  private link?: SocketLink;
  private retryTimer?: NodeJS.Timeout;
  private retryMs = FIRST_RETRY_MS;
  private readyAt = 0;
  private failedAt = 0;
  private isClosed = false;
  private second = { start: 0, frames: 0 };

  constructor(address: SocketAddress, framing: Framing) {
    this.address = address;
    this.framing = framing;
  }

  get isUp(): boolean {
    return this.state === "listening" || this.state === "connected";
  }

  add(user: EndpointUser): void {
    this.users.add(user);
    user.onState(this.state, this.problem);
    if (this.users.size === 1) void this.open();
  }

  exchange(outgoing: Outgoing): Promise<Buffer | undefined> {
    // The cause may be gone by now, and the back-off could outlast the message's timeout.
    this.retryMs = FIRST_RETRY_MS;
    if (this.retryTimer) this.retryIn(Math.max(0, this.failedAt + FIRST_RETRY_MS - performance.now()));
    return this.exchanges.add(outgoing);
  }

  /** Forgets what is unread, and resolves once there is a peer. A client connects anew, so that it is greeted anew. */
  async begin(signal: AbortSignal): Promise<void> {
    const old = this.address.role === "client" ? [...this.conversations.values()] : [];
    for (const { peer } of old) peer.drop();
    this.inbox.clear();
    while ([...this.conversations.values()].every((conversation) => old.includes(conversation))) {
      if (this.problem && isStanding(this.problem)) throw this.problem;
      await sleep(PEER_POLL_MS);
      signal.throwIfAborted();
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.retryTimer);
    this.retryTimer = undefined;
    await this.link?.close();
  }

  private async open(): Promise<void> {
    this.retryTimer = undefined;
    try {
      const [user] = this.users;
      const rules = await user.rules();
      await this.link?.close();
      if (this.isClosed) return;
      this.link = openLink(rules, this.address, {
        onReady: () => this.ready(),
        onJoin: (peer) => this.join(peer),
        onDown: (error) => this.retryAfter(error),
      });
    } catch (error) {
      this.retryAfter(toRobotError(error));
    }
  }

  private ready(): void {
    this.readyAt = performance.now();
    this.enter(this.address.role === "server" ? "listening" : "connected");
  }

  private retryAfter(problem: RobotError): void {
    if (this.isClosed) return;
    if (this.state === "connected" && performance.now() - this.readyAt >= STEADY_MS) this.retryMs = FIRST_RETRY_MS;
    this.failedAt = performance.now();
    this.retryIn(this.retryMs);
    this.retryMs = Math.min(2 * this.retryMs, LONGEST_RETRY_MS);
    const isNew = problem.code !== this.problem?.code;
    if (isNew) this.enter("disconnected", problem);
    this.problem = problem;
    if (!isStanding(problem)) return;
    if (isNew) this.report(problem);
    this.exchanges.refuseWaiting(problem);
  }

  private retryIn(ms: number): void {
    clearTimeout(this.retryTimer);
    this.retryTimer = setTimeout(() => void this.open(), ms);
  }

  private enter(state: SocketState, problem?: RobotError): void {
    this.state = state;
    this.problem = problem;
    for (const user of this.users) user.onState(state, problem);
  }

  private join(peer: Peer): Conversation {
    const conversation: Conversation = new Conversation(peer, this.framing, {
      onFrame: (frame) => {
        if (this.admits()) this.deliver(frame, client);
        else if (this.framing.by !== "datagram") peer.drop();
      },
      onFault: (error) => {
        if (this.admits()) this.report(error, client);
      },
      onLeave: () => {
        this.conversations.delete(client.id);
        this.exchanges.schedule();
      },
    });
    const client: SocketClient = { id: conversation.id, host: peer.host, port: peer.port };
    this.conversations.set(client.id, conversation);
    this.exchanges.schedule();
    return conversation;
  }

  private deliver(frame: Buffer, from: SocketClient): void {
    let isRead = false;
    for (const user of this.users) {
      user.onFrame?.(frame, from);
      isRead ||= user.reads === true;
    }
    if (isRead) this.inbox.add(frame);
  }

  /** Counts a frame against the rate, and reports the first in a second that is too many. */
  private admits(): boolean {
    const now = performance.now();
    if (now - this.second.start >= 1000) this.second = { start: now, frames: 0 };
    if (++this.second.frames === FRAMES_PER_SECOND + 1) {
      this.report(
        new RobotError(
          "QUEUE_FULL",
          `More than ${FRAMES_PER_SECOND} frames came within a second, and the rest were dropped. Slow the sender down.`,
        ),
      );
    }
    return this.second.frames <= FRAMES_PER_SECOND;
  }

  /** To those who receive, or else to just one, so that a fault is not told over and over. */
  private report(error: RobotError, from?: SocketClient): void {
    const users = [...this.users];
    const receivers = users.filter(({ onFrame }) => onFrame);
    for (const user of receivers.length > 0 ? receivers : users.slice(0, 1)) user.onFault(error, from);
  }

  private whyNoPeer(): RobotError {
    const { role, host, port } = this.address;
    const reason = role === "server" ? `No client has come to port ${port}` : `${host}:${port} has not answered`;
    return this.problem ?? new RobotError("PEER_UNREACHABLE", `${reason}, so nothing was sent.`);
  }
}
