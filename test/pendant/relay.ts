import { once } from "node:events";
import { connect, createServer } from "node:net";

/** A network between the browser and Node-RED that can fail. */
export async function relayTo(target) {
  const { port, pathname } = new URL(target);
  const sockets = new Set();
  /** Until it is flushed: what was sent while the network was silent. */
  let heldBack = null;
  let carriesSockets = true;
  const pass = (deliver) => (heldBack ? heldBack.push(deliver) : deliver());
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: Number(port), host: "127.0.0.1", noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on("data", (data) =>
        !carriesSockets && data.includes("Upgrade: websocket") ? from.destroy() : pass(() => to.write(data)),
      );
      from.on("close", () => sockets.delete(from) && pass(() => to.end()));
      from.on("error", () => undefined);
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  return {
    url: `http://127.0.0.1:${server.address().port}${pathname}`,
    cut,
    /** As when a tablet leaves the WiFi: nothing is closed, and nothing arrives. */
    silence() {
      heldBack = [];
    },
    /** Only plain HTTP gets through. */
    refuseSockets() {
      carriesSockets = false;
      cut();
    },
    restore() {
      carriesSockets = true;
      const late = heldBack ?? [];
      heldBack = null;
      for (const deliver of late) deliver();
    },
    close() {
      cut();
      server.close();
    },
  };
}
