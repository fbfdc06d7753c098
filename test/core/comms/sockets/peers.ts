/** Real peers on loopback, closed after each test. */
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { connect, createServer, Socket } from "node:net";
import { afterEach, vi } from "vitest";

const LOOPBACK = "127.0.0.1";
const cleanUps = [];
afterEach(() => {
  for (const cleanUp of cleanUps.splice(0)) cleanUp();
  vi.restoreAllMocks();
});

export const until = (check) => vi.waitFor(check, { timeout: 15_000, interval: 5 });

export { freePort } from "../../../support/free-port.js";

function recorded(socket, onLine = undefined) {
  let partial = "";
  socket.heard = "";
  socket.setNoDelay().on("error", () => undefined);
  socket.on("data", (bytes) => {
    socket.heard += bytes.toString("latin1");
    const lines = (partial + bytes).split("\n");
    partial = lines.pop();
    for (const line of lines) onLine?.(line, socket);
  });
  cleanUps.push(() => socket.destroy());
  return socket;
}

export async function tcpServer({ port = 0, onLine = undefined, onConnect = undefined } = {}) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(recorded(socket, onLine));
    onConnect?.(socket);
  }).listen(port, LOOPBACK);
  await once(server, "listening");
  cleanUps.push(() => server.close());
  return {
    port: server.address().port,
    sockets,
    heard: () => sockets.map(({ heard }) => heard).join(""),
    close: () => server.close(),
  };
}

/** Tries until the port listens. */
export const tcpClient = (port, onLine = undefined) =>
  until(async () => {
    const socket = recorded(connect(port, LOOPBACK), onLine);
    await once(socket, "connect");
    return socket;
  });

export async function udpPeer(onDatagram = undefined) {
  const socket = createSocket("udp4").bind(0, LOOPBACK);
  const heard = [];
  const send = (data, port) => socket.send(data, port, LOOPBACK);
  socket.on("message", (bytes, { port }) => {
    heard.push(bytes.toString("latin1"));
    onDatagram?.(bytes.toString("latin1"), (data) => send(data, port));
  });
  await once(socket, "listening");
  cleanUps.push(() => socket.close());
  return { port: socket.address().port, heard, send };
}

/** Counts attempts to connect or to bind, and lets none of them happen. */
export function forbidSockets() {
  const udp = createSocket("udp4");
  const refuse = () => {
    throw new Error("A socket was opened.");
  };
  const spies = [
    vi.spyOn(Socket.prototype, "connect"),
    vi.spyOn(Object.getPrototypeOf(createServer()), "listen"),
    vi.spyOn(Object.getPrototypeOf(udp), "connect"),
    vi.spyOn(Object.getPrototypeOf(udp), "bind"),
  ].map((spy) => spy.mockImplementation(refuse));
  udp.close();
  return () => spies.flatMap((spy) => spy.mock.calls);
}
