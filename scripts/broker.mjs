// The MQTT broker of `npm start`. It has no passwords, so it listens on loopback only.
import { once } from "node:events";
import { createServer } from "node:net";
import { Aedes } from "aedes";

/** @param {number} port Another is taken if this one cannot be had. @returns {Promise<{url: string, close: () => void}>} */
export async function startBroker(port) {
  const broker = await Aedes.createBroker();
  // aedes 1.2.0 drops a retained message as a duplicate if a plain one overtakes it, as an alarm does its state.
  // With a turn of the event loop for each, none can.
  const publish = broker.publish.bind(broker);
  broker.publish = (...call) => void setImmediate(() => publish(...call));
  const server = createServer(broker.handle);
  /** @param {number} port @returns {Promise<unknown>} */
  const listen = (port) => once(server.listen(port, "127.0.0.1"), "listening");
  await listen(port).catch(() => listen(0));
  server.on("error", (error) => console.error(`The MQTT broker has a fault: ${error.message}`));
  return {
    url: `mqtt://127.0.0.1:${Object(server.address()).port}`,
    close() {
      server.close();
      broker.close();
    },
  };
}
