// Builds the pendant. Whatever it loads with import() becomes a file of its own.
import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "tsup";
import { catalogueOf } from "./catalogue.mjs";
import { noteBundled } from "./licences.mjs";

/** The descriptions of Lua calls, which the pendant shares with the editor. @type {typeof noteBundled} */
const luaCallTexts = {
  name: "lua-call-texts",
  setup(bundler) {
    const texts = Object.fromEntries(["en-US", "zh-CN"].map((language) => [language, catalogueOf(language).lua.call]));
    bundler.onResolve({ filter: /^lua-call-texts$/ }, ({ path }) => ({ path, namespace: path }));
    bundler.onLoad({ filter: /./, namespace: "lua-call-texts" }, () => ({
      contents: JSON.stringify(texts),
      loader: "json",
    }));
  },
};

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
    esbuildPlugins: [noteBundled, luaCallTexts],
  });
  // main.css has every page's styles already.
  for (const file of readdirSync(outDir)) if (file.endsWith(".css") && file !== "main.css") rmSync(join(outDir, file));
  cpSync("pendant/public", outDir, { recursive: true });
  // Blockly's icons and cursors, which it would otherwise fetch from another site. Its sounds are off.
  cpSync("node_modules/blockly/media", outDir, { recursive: true, filter: (file) => !file.endsWith(".mp3") });
}
