import { randomBytes } from "node:crypto";
import type { Role } from "../../core/index.js";
import type { Entrance } from "./protocol.js";

const MOST_PER_ROLE = 100;
/** How long a session outlives its last connection. */
const IDLE_MS = 12 * 3_600_000;
/** The pendant shows the editor's login again every minute, so a login that was revoked ends its sessions. */
const LOGIN_MS = 5 * 60_000;

export interface Session {
  readonly token: string;
  readonly role: Role;
  readonly entrance: Entrance;
  /** Of the page that signed in. Only that may open a socket with the token. */
  readonly origin?: string;
  readonly address: string;
  isLocked: boolean;
  renewedAt: number;
}

/** Kept in memory only, so a restart signs everyone out. */
export class Sessions {
  private readonly byToken = new Map<string, Session>();

  constructor(private readonly onEnd: () => void) {}

  begin(fields: Pick<Session, "role" | "entrance" | "origin" | "address">): Session {
    // By role, so that observers cannot crowd out anyone else.
    const peers = [...this.byToken.values()].filter(({ role }) => role === fields.role);
    const surplus = peers.sort((a, b) => b.renewedAt - a.renewedAt).slice(MOST_PER_ROLE - 1);
    if (surplus.length > 0) this.end((session) => surplus.includes(session));
    const token = randomBytes(32).toString("base64url");
    const session = { ...fields, token, isLocked: false, renewedAt: performance.now() };
    this.byToken.set(token, session);
    return session;
  }

  find(token: unknown): Session | undefined {
    const session = typeof token === "string" ? this.byToken.get(token) : undefined;
    if (!session) return undefined;
    const now = performance.now();
    if (now - session.renewedAt > (session.entrance === "editor" ? LOGIN_MS : IDLE_MS)) return undefined;
    if (session.entrance !== "editor") session.renewedAt = now;
    return session;
  }

  end(concerns: (session: Session) => boolean): void {
    for (const session of this.byToken.values()) if (concerns(session)) this.byToken.delete(session.token);
    this.onEnd();
  }
}
