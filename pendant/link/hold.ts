/** Motion that lasts while the user holds something. The controller ends it unless it keeps hearing from the page. */
import type { Command } from "../../core/library.js";
import { HOLD_SECONDS } from "../../nodes/pendant/protocol.js";
import { send } from "./connection.js";
import { command } from "./requests.js";
import { attachment } from "./state.js";

const RENEW_MS = 30;

export type HeldCommand = Command<"jog" | "jogTo">;

export interface Hold {
  /** Rejects if the motion is refused. For `jogTo` it resolves when the motion has ended. */
  readonly answer: Promise<{ readonly arrived?: boolean }>;
  release(): void;
}

/** A hold that has lapsed is not taken up again by a late renewal: it needs a new press. */
export function hold(held: HeldCommand): Hold {
  const serial = attachment.peek()?.serial ?? 0;
  const timer = setInterval(() => send({ kind: "command", serial, command: { type: "keepJogging" } }), RENEW_MS);
  let isHeld = true;
  const forget = (): void => {
    isHeld = false;
    clearInterval(timer);
  };
  const answer = command<HeldCommand["type"]>({ ...held, keepAlive: HOLD_SECONDS }) as Hold["answer"];
  answer.catch(forget);
  return {
    answer,
    release() {
      if (isHeld) send({ kind: "command", serial, command: { type: "stopJog" } });
      forget();
    },
  };
}
