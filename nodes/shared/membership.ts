/** The run and the program that a message belongs to, for each controller. They travel in `msg.dobot`. */
import type { NodeMessage } from "node-red";

export interface Membership {
  readonly run?: string;
  readonly program?: string;
  /** An error in one of our nodes ends that program. */
  readonly endsOnError?: boolean;
  /** The run in which that program began, if it runs as a script. */
  readonly script?: string;
  /** The message is one of the script's sub-threads. */
  readonly isThread?: boolean;
}

interface Marks {
  readonly runs?: Readonly<Record<string, string | undefined>>;
  readonly programs?: Readonly<Record<string, Omit<Membership, "run"> | undefined>>;
}

/** `msg.dobot`, with what was there kept. A copy is made because clones of a message can share it. */
export function annotate(msg: NodeMessage, fields: object): void {
  msg.dobot = { ...(typeof msg.dobot === "object" ? msg.dobot : {}), ...fields };
}

export function marksOf(msg: NodeMessage): Marks {
  const { runs, programs }: Marks = Object(msg.dobot);
  return { runs: { ...runs }, ...(programs && { programs: { ...programs } }) };
}

export function membershipOf(msg: NodeMessage, controller: string): Membership {
  const { runs, programs } = marksOf(msg);
  return { run: runs?.[controller], ...programs?.[controller] };
}

export function setMembership(msg: NodeMessage, controller: string, { run, program, ...rest }: Membership): void {
  const { runs, programs } = marksOf(msg);
  const { [controller]: _, ...others } = programs ?? {};
  annotate(msg, { runs: { ...runs, [controller]: run } });
  if (program !== undefined || programs)
    annotate(msg, { programs: program === undefined ? others : { ...others, [controller]: { program, ...rest } } });
}
