// The licences of whatever the build has copied into dist/.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./project.mjs";

/** fengari comes from a bundle of its own, in which its folder no longer shows. */
const folders = new Set(["node_modules/fengari"]);

/** @type {NonNullable<import("tsup").Options["esbuildPlugins"]>[number]} */
export const noteBundled = {
  name: "note-bundled",
  setup(bundler) {
    bundler.initialOptions.metafile = true;
    bundler.onEnd(({ metafile }) => {
      for (const input of Object.keys(metafile?.inputs ?? {})) {
        const folder = /^[^:]*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0];
        if (folder) folders.add(folder);
      }
    });
  },
};

/** @param {string} folder @returns {string} */
function licenceOf(folder) {
  const read = (/** @type {string} */ file) => readFileSync(join(ROOT, folder, file), "utf8");
  const { name, version, license } = JSON.parse(read("package.json"));
  const files = readdirSync(join(ROOT, folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return [`${name} ${version} (${license})`, ...files.map(read)].join("\n\n");
}

/** @returns {string} */
export function bundledLicences() {
  return [...folders].sort().map(licenceOf).join("\n\n");
}
