import { once } from "node:events";
import { connect, createServer } from "node:net";

/** A TCP relay between loopback ports. Its `state` is `whole`, `cut` (connections are reset) or `silent` (bytes vanish). */
export async function layCable(to, from = 0) {
  const sockets = new Set();
  let state = "whole";
  const join = (socket, other) => {
    sockets.add(socket.setNoDelay());
    socket.on("data", (bytes) => state === "whole" && other.write(bytes));
    socket.on("error", () => undefined);
    socket.on("close", () => sockets.delete(socket) && other.destroy());
  };
  const server = createServer((near) => {
    if (state === "cut") return near.resetAndDestroy();
    const far = connect(to, "127.0.0.1");
    join(near, far);
    join(far, near);
  }).listen(from, "127.0.0.1");
  await once(server, "listening");
  const set = (next) => {
    state = next;
    // A stream with a hole in it is no fault that TCP can have, so mending ends the connections too.
    if (next !== "silent") for (const socket of sockets) socket.destroy();
  };
  return {
    port: server.address().port,
    set,
    close() {
      set("cut");
      server.close();
    },
  };
}
