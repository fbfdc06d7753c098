import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import mqtt from "mqtt";
import { until } from "./wait.mjs";

/** Mosquitto, and a subscriber that keeps the cell's cycles and alarms without the repeats that QoS 1 allows. */
export async function startBroker(folder, port) {
  const settings = join(folder, "mosquitto.conf");
  writeFileSync(settings, `user ${userInfo().username}\nlistener ${port} 127.0.0.1\nallow_anonymous true\n`);
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const server = spawn("mosquitto", ["-c", settings], { stdio: "ignore", env });
  const client = await until("Mosquitto", () => mqtt.connectAsync(`mqtt://127.0.0.1:${port}`, { keepalive: 0 }, false));
  const heard = { cycle: new Map(), alarm: new Map() };
  client.on("error", () => undefined);
  client.on("message", (topic, bytes) => {
    const report = JSON.parse(bytes);
    heard[topic.split("/").at(-1)].set(`${report.seq} ${report.time}`, report);
  });
  await client.subscribeAsync(["dobot-cr/+/cycle", "dobot-cr/+/alarm"], { qos: 1 });
  return {
    cycles: () => [...heard.cycle.values()],
    alarms: () => [...heard.alarm.values()],
    close() {
      client.end(true);
      server.kill();
    },
  };
}
