// Builds dist/: the library, its workers, the command, the nodes, and the files that Node-RED looks for beside them.
import { execFileSync } from "node:child_process";
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build } from "tsup";
import { buildEditor } from "./build-editor.mjs";
import { buildFengari, FENGARI_BUNDLE } from "./build-fengari.mjs";
import { buildPendant } from "./build-pendant.mjs";
import { bundledLicences, noteBundled } from "./licences.mjs";
import { BUILD_STAMP, ROOT, sourceDigest } from "./project.mjs";

process.chdir(ROOT);
const digest = sourceDigest();
rmSync("dist", { recursive: true, force: true });

await buildFengari();
await build({
  config: false,
  entry: {
    core: "core/index.ts",
    worker: "core/host/worker.ts",
    "program-worker": "core/host/program-worker.ts",
    "archive-worker": "core/host/archive/worker.ts",
    cli: "cli/index.ts",
    "nodes/dobot-cr": "nodes/index.ts",
  },
  format: "cjs",
  target: "node20",
  silent: true,
  // One file with only what is used starts each thread much sooner. It stays a dependency for its types.
  noExternal: ["zod"],
  // Optional accelerators of ws, which does without them.
  external: ["bufferutil", "utf-8-validate"],
  // The nodes and the command load the library instead of holding a second copy of its classes.
  esbuildPlugins: [
    noteBundled,
    {
      name: "share-core",
      setup(bundler) {
        bundler.onResolve({ filter: /\/core\/index\.js$/ }, ({ resolveDir, path }) => {
          if (join(resolveDir, path) !== join(ROOT, "core/index.js")) return undefined;
          return { path: resolveDir.startsWith(join(ROOT, "cli")) ? "./core.js" : "../core.js", external: true };
        });
        bundler.onResolve({ filter: /package\.json$/ }, ({ path }) => ({ path, external: true }));
        bundler.onResolve({ filter: /^fengari$/ }, () => ({ path: FENGARI_BUNDLE }));
      },
    },
  ],
});

await buildPendant("dist/pendant");
writeFileSync("dist/BUNDLED-LICENSES.txt", bundledLicences());

await buildEditor("dist/nodes/dobot-cr.html");
cpSync("icons", "dist/nodes/icons", { recursive: true });

const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
execFileSync(process.execPath, [join(typescript, "bin/tsc"), "-p", "tsconfig.types.json"], { stdio: "inherit" });

writeFileSync(BUILD_STAMP, digest);
