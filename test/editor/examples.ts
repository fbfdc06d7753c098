import { readdirSync, readFileSync } from "node:fs";

export const EXAMPLES = readdirSync("examples")
  .sort()
  .map((file) => ({ name: file.replace(".json", ""), flow: JSON.parse(readFileSync(`examples/${file}`, "utf8")) }));
