// Vitest reaches every import through a getter, which slows the core's arithmetic, and loads its modules one by one.
// So each of the core's test files is bundled with the TypeScript that it imports, and Node.js runs the bundle.
import { readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { FENGARI_BUNDLE } from "../../scripts/build-fengari.mjs";
import { ROOT } from "../../scripts/project.mjs";

const apart = (path) => ({ path: pathToFileURL(path).href, external: true });

const keepApart = {
  name: "keep-apart",
  setup(bundler) {
    // These find their files from their own place.
    bundler.onResolve({ filter: /\/(scripts|dist)\/.*\.m?js$/ }, ({ path, resolveDir }) =>
      path.startsWith(".") ? apart(resolve(resolveDir, path)) : undefined,
    );
    bundler.onResolve({ filter: /^fengari$/ }, () => apart(FENGARI_BUNDLE));
  },
};

/** Gives the path of the bundle. */
export async function bundle(file) {
  const outfile = join(ROOT, ".generated", `${relative(ROOT, file)}.bundle.mjs`);
  await build({
    entryPoints: [file],
    outfile,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    sourcemap: "inline",
    sourcesContent: false,
    define: {
      "import.meta.url": JSON.stringify(pathToFileURL(file).href),
      "import.meta.dirname": JSON.stringify(dirname(file)),
      __filename: JSON.stringify(file),
      __dirname: JSON.stringify(dirname(file)),
    },
    plugins: [keepApart],
  });
  return outfile;
}

export const bundleTests = {
  name: "bundle-tests",
  enforce: "pre",
  async load(file) {
    if (!/\/test\/core\/.*\.test\.ts$/.test(file) || readFileSync(file, "utf8").includes("vi.mock(")) return null;
    return `import ${JSON.stringify(await bundle(file))};`;
  },
};
