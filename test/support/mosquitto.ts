import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { expect, vi } from "vitest";
import { freePort } from "./free-port.js";
import { findProgram } from "./programs.js";
import { scratchFolder } from "./real-node-red.js";

export const hasMosquitto = ["mosquitto", "mosquitto_sub", "mosquitto_pub"].every((name) => findProgram(name));
export const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

async function end(child) {
  if (child.exitCode === null && child.signalCode === null && child.kill()) await once(child, "exit");
}

/** A broker that keeps its sessions over a restart. `more` are further lines of its configuration. */
export async function startMosquitto(more = []) {
  const [folder, port] = [scratchFolder(), await freePort()];
  const lines = [
    ...["per_listener_settings true", `user ${userInfo().username}`, "log_type all"],
    ...["persistence true", `persistence_location ${folder}/`],
    ...[`listener ${port} 127.0.0.1`, "allow_anonymous true", ...more],
  ];
  writeFileSync(join(folder, "conf"), `${lines.join("\n")}\n`);
  const address = ["-h", "127.0.0.1", "-p", String(port)];
  const watchers = [];
  let server = null;
  let log = "";

  const broker = {
    url: `mqtt://127.0.0.1:${port}`,
    log: () => log,
    async start() {
      log = "";
      server = spawn(findProgram("mosquitto"), ["-c", join(folder, "conf")]);
      server.stderr.on("data", (text) => (log += text));
      await until(() => expect(log).toContain(" running"));
    },
    stop: () => end(server),
    /** By mosquitto_pub, at QoS 1. */
    async publish(topic, payload, ...flags) {
      const sending = promisify(execFile)("mosquitto_pub", [...address, "-q", "1", "-t", topic, "-s", ...flags]);
      sending.child.stdin.end(
        typeof payload === "string" || Buffer.isBuffer(payload) ? payload : JSON.stringify(payload),
      );
      await sending;
    },
    /** By mosquitto_sub, in a lasting session. The list grows as messages arrive. */
    async watch(filter) {
      const id = `watcher${watchers.length}`;
      const format = ["-F", "%q %r %x %t"];
      const watcher = spawn("mosquitto_sub", [...address, "-c", "-i", id, "-q", "1", "-t", filter, ...format]);
      const messages = [];
      watchers.push(watcher);
      createInterface({ input: watcher.stdout }).on("line", (line) => {
        const [, qos, retain, hex, topic] = /^(\d) (\d) (\w*) (.*)$/.exec(line);
        messages.push({ topic, qos: Number(qos), retain: retain === "1", bytes: Buffer.from(hex, "hex") });
      });
      await until(() => expect(log).toContain(`Sending SUBACK to ${id}`));
      return messages;
    },
    async close() {
      await Promise.all([...watchers, server].map(end));
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await broker.start();
  return broker;
}
