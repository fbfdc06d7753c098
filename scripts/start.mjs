// `npm start`: Node-RED with the demo flow. PORT and USER_DIR override where it listens and keeps its files.
import { copyFileSync, existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { linkPackage, startNodeRed } from "./node-red.mjs";
import { ROOT } from "./project.mjs";

const port = Number(process.env.PORT || 1880);
if (!Number.isInteger(port) || port < 0 || port > 65535) {
  console.error(`PORT must be a whole number from 0 to 65535, but it is "${process.env.PORT}".`);
  process.exit(2);
}

const userDir = resolve(process.env.USER_DIR || join(ROOT, ".node-red"));
linkPackage(userDir);
const flows = join(userDir, "flows.json");
if (!existsSync(flows)) copyFileSync(join(ROOT, "examples/01 pick and place.json"), flows);

const { child, address } = startNodeRed({ userDir, port, onOutput: (text) => process.stdout.write(text) });
for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM"])) process.on(signal, () => child.kill(signal));
child.on("exit", (code) => {
  process.exitCode = code ?? 1;
});

address.then(
  (url) =>
    console.log(
      `\n  Open the pendant at ${url}dobot-cr/pendant/\n  Open the editor at ${url}\n  Your flows and cells are kept in ${userDir}\n`,
    ),
  () => console.error(`\nNode-RED did not start. If port ${port} is in use, choose another: PORT=1881 npm start`),
);
