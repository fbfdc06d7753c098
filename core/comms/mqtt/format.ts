import type { Entry } from "./outbox.js";
import type { Reports } from "./reports.js";
import type { Session, Will } from "./session.js";

export interface Reply {
  /** Null if the command had none that could be read. */
  readonly id: string | null;
  readonly status: "refused" | "accepted" | "finished" | "failed";
  readonly result?: object;
  readonly error?: { readonly code: string; readonly message: string };
}

/** What a format gets from the cell. */
export interface Source {
  reports(): Reports;
  onCommand(payload: Buffer, isRetained: boolean): void;
  /** The connection is up, and what is awaited now is another party. */
  onWaiting(): void;
}

/** How reports are put on topics. Its other methods are called only between `open` and the end of that session. */
export interface Format {
  readonly commandTopic: string;
  /** For the next connection. */
  will(): Will;
  /** Subscribes, announces the cell, and returns the reports that it sent. */
  open(session: Session): Promise<Reports>;
  report(session: Session, due: Partial<Reports>): void;
  /** This and `reply` resolve when the broker has the message. */
  deliver(session: Session, entry: Entry, isLate: boolean): Promise<void>;
  reply(session: Session, reply: Reply): Promise<void>;
}
