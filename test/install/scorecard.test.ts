/** Those checks of the flow library's scorecard (node-red-dev 0.1.6) that need no network. N02 is in examples.test.ts. */
import { readFileSync } from "node:fs";
import semver from "semver";
import { expect, it } from "vitest";

const read = (file) => JSON.parse(readFileSync(file, "utf8"));
const manifest = read("package.json");
const installed = Object.entries(read("package-lock.json").packages).filter(([, { dev }]) => !dev);

it("P01, P04, P05: has a licence, a scoped name and the keyword", () => {
  expect(manifest).toMatchObject({ license: "MIT", name: expect.stringMatching(/^@[\w-]+\//) });
  expect(manifest.keywords).toContain("node-red");
});

it("P06, P07: admits the present releases of Node-RED, and the lowest Node.js of the latest", () => {
  for (const release of ["4.1.15", "5.0.7"]) expect(semver.satisfies(release, manifest["node-red"].version)).toBe(true);
  expect(semver.satisfies("22.9.0", manifest.engines.node)).toBe(true);
});

it("D01, D02: has at most six dependencies, and no old agent-base below them", () => {
  expect(Object.keys(manifest.dependencies).length).toBeLessThanOrEqual(6);
  expect(installed.length).toBeGreaterThan(6);
  expect(installed.filter(([path, { version }]) => path.endsWith("/agent-base") && semver.major(version) < 6)).toEqual(
    [],
  );
});

it("D03: pins no dependency", () => {
  expect(Object.values(manifest.dependencies).filter((range) => !/^(\^|>=)/.test(range))).toEqual([]);
});
