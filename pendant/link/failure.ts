import type { Fault } from "../../nodes/pendant/protocol.js";

/** What a command or service rejects with. */
export class Failure extends Error implements Fault {
  readonly code: string;
  readonly file?: string;
  readonly line?: number;

  constructor({ code, message, file, line }: Fault) {
    super(message);
    this.code = code;
    this.file = file;
    this.line = line;
  }
}
