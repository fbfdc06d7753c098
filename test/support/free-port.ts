import { once } from "node:events";
import { createServer } from "node:net";

/** Below the range that the system hands out by itself, so that nobody is given it meanwhile. */
let nextPort = 10_000 + (process.pid % 100) * 100;
export async function freePort() {
  for (;;) {
    const port = nextPort++;
    const server = createServer().listen(port, "127.0.0.1");
    const isFree = await once(server, "listening").then(
      () => true,
      () => false,
    );
    await new Promise((resolve) => server.close(resolve));
    if (isFree) return port;
  }
}
