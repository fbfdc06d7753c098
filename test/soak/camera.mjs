import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";

/** For each trigger it reports the part that lies on the feeder, or feeds one. `world` executes a command of the simulation. */
export async function startCamera(world, random) {
  let fed = 0;
  const find = async () => {
    const { parts } = await world({ type: "readParts" });
    const waiting = parts.find(({ pose, isHeld }) => pose[1] < -150 && !isHeld);
    if (waiting) return waiting.pose;
    const pose = [random.between(430, 510), random.between(-240, -170), 120, 0, 0, random.between(-20, 20)];
    await world({ type: "addPart", name: `part ${++fed}`, pose, size: [40, 40, 40], kg: 0.1 });
    return pose;
  };
  const server = createServer((socket) => {
    const answer = ([x, y, z, , , rz]) => socket.write(`${[x, y, z, 180, 0, rz - 90].map((n) => n.toFixed(3))}\n`);
    createInterface({ input: socket })
      .on("error", () => undefined)
      .on("line", () => find().then(answer, () => socket.destroy()));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { port: server.address().port, close: () => server.close() };
}
