import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The full path of an outside program, or undefined where it is not installed. */
export function findProgram(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** The shell is Chromium without its own windows, and takes a quarter less time. */
export const chromium =
  process.env.CHROMIUM ?? findProgram("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome");
