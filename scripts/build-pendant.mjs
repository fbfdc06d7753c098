// Builds the pendant. Whatever it loads with import() becomes a file of its own.
import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "tsup";
import { noteBundled } from "./licences.mjs";

/** @param {string} outDir @returns {Promise<void>} */
export async function buildPendant(outDir) {
  await build({
    config: false,
    entry: { main: "pendant/main.tsx" },
    tsconfig: "tsconfig.pendant.json",
    outDir,
    outExtension: () => ({ js: ".js" }),
    format: "esm",
    platform: "browser",
    target: "es2022",
    splitting: true,
    minify: true,
    noExternal: [/./],
    silent: true,
    esbuildPlugins: [noteBundled],
  });
  // main.css has every page's styles already.
  for (const file of readdirSync(outDir)) if (file.endsWith(".css") && file !== "main.css") rmSync(join(outDir, file));
  cpSync("pendant/public", outDir, { recursive: true });
}
