import { defineConfig } from "vitest/config";
import { buildFengari, FENGARI_BUNDLE } from "./scripts/build-fengari.mjs";
import { bundleTests } from "./test/support/bundle-tests.mjs";

await buildFengari();

export default defineConfig({
  plugins: [bundleTests],
  resolve: { alias: { fengari: FENGARI_BUNDLE } },
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    maxWorkers: 3,
    server: { deps: { external: [/fengari\.cjs$/, /\.bundle\.mjs$/] } },
  },
});
