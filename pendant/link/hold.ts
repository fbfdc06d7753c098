/** Motion that lasts while the user holds something. The controller ends it unless it keeps hearing from the page. */
import type { Command } from "../../core/library.js";
import { HOLD_SECONDS } from "../../nodes/pendant/protocol.js";
import { send } from "./connection.js";
import type { Failure } from "./failure.js";
import { command, onEvent } from "./requests.js";
import { attachment } from "./state.js";

const RENEW_MS = 25;

export type HeldCommand = Command<"jog" | "jogTo">;

interface Ending {
  readonly arrived?: boolean;
  readonly failure?: Failure;
}

/**
 * Returns the way to let go. `onEnd` is called only if the motion ends before that.
 * After a hiccup the arm goes on, but only once the page has heard of the lapse and is still holding: late renewals never move it.
 */
export function hold(held: HeldCommand, onEnd: (ending: Ending) => void): () => void {
  const serial = attachment.peek()?.serial ?? 0;
  const timer = setInterval(() => send({ kind: "command", serial, command: { type: "keepJogging" } }), RENEW_MS);
  const leave = onEvent(({ type }) => type === "jogLapsed" && begin(true));
  let latest: Promise<Ending> | undefined;

  function forget(): void {
    latest = undefined;
    clearInterval(timer);
    leave();
  }

  function begin(afterLapse: boolean): void {
    const answer = command<HeldCommand["type"]>({ ...held, keepAlive: HOLD_SECONDS, afterLapse }) as Promise<Ending>;
    const end = (ending: Ending): void => {
      if (latest !== answer) return;
      forget();
      onEnd(ending);
    };
    latest = answer;
    // A jog along an axis answers as soon as it has begun.
    answer.then(
      (ending) => held.type === "jogTo" && end(ending),
      (failure) => end({ failure }),
    );
  }

  begin(false);
  return () => {
    if (latest) send({ kind: "command", serial, command: { type: "stopJog" } });
    forget();
  };
}
