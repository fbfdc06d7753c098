import { type ErrorCode, RobotError, toRobotError } from "../errors.js";

/** Codes of findings that do not end a program. docs/errors.md says what each means. */
export const NOTICE_CODES = [
  "PROJECT_NOTE",
  "UNKNOWN_OPTION",
  "PARTIAL_POINT",
  "RECOVERED_FRAME",
  "FRAME_MISMATCH",
  "MODEL_MISMATCH",
  "NO_EFFECT",
  "PAUSE_SKIPPED",
  "INPUT_NEVER_SET",
  "NOT_REACHED",
  "TIME_LIMIT",
] as const;

export interface Place {
  readonly file?: string;
  readonly line?: number;
}

export interface Problem extends Place {
  readonly severity: "error" | "warning" | "info";
  readonly code: ErrorCode | (typeof NOTICE_CODES)[number];
  readonly message: string;
}

/** A fault at a place in a user's files. The message does not repeat the place. */
export class ProgramError extends RobotError implements Place {
  readonly file?: string;
  readonly line?: number;

  constructor(code: ErrorCode, message: string, { file, line }: Place = {}) {
    super(code, message);
    this.file = file;
    this.line = line;
  }
}

export interface Failure extends Place {
  readonly code: ErrorCode;
  readonly message: string;
}

export function failureOf(thrown: unknown): Failure {
  const { code, message, file, line }: RobotError & Place = toRobotError(thrown);
  return { code, message, file, line };
}

/** A zip may give an entry a name of 64 KB. */
const LONGEST_PATH = 500;

/** `src0.lua:12: message`, as compilers write it. */
export function withPlace({ file, line, message }: Place & { readonly message: string }): string {
  const name = file !== undefined && file.length > LONGEST_PATH ? `…${file.slice(-LONGEST_PATH)}` : file;
  return name === undefined ? message : `${name}${line === undefined ? "" : `:${line}`}: ${message}`;
}
