/** The controller's end of a port. Neither a flood of messages nor a long one may keep its tick waiting. */
import { setImmediate as nextTurn } from "node:timers/promises";
import type { MessagePort } from "node:worker_threads";
import type { Answer } from "./answers.js";
import { inPieces } from "./pieces.js";

const SLICE_MS = 1;

/** Node.js hands over all waiting messages before any timer, unless the port loses its listener. */
export function listenInSlices<Message>(
  port: MessagePort,
  receive: (message: Message) => void,
  isUrgent: () => boolean,
): void {
  let sliceEnd: number | undefined;
  const listener = (message: Message): void => {
    if (sliceEnd === undefined) {
      sliceEnd = performance.now() + SLICE_MS;
      setImmediate(() => {
        sliceEnd = undefined;
        if (port.listenerCount("message") === 0) port.on("message", listener);
      });
    }
    receive(message);
    if (performance.now() > sliceEnd && !isUrgent()) port.off("message", listener);
  };
  port.on("message", listener);
}

export async function postAnswer(port: MessagePort, answer: Answer): Promise<void> {
  for (const [i, part] of inPieces(answer).entries()) {
    if (i > 0) await nextTurn();
    port.postMessage(part);
  }
}
