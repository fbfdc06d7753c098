import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { cellIn, core, HISTORY, inCopyOf, OPERATOR, RELEASES, readingsOf, readJson, runFlows } from "./release.js";

const versions = readdirSync(RELEASES);

/** Later code may add fields and round differently, but must give all that was given. */
function atLeast(value) {
  if (typeof value === "number") return expect.closeTo(value, 4);
  if (Array.isArray(value)) return value.map(atLeast);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, atLeast(each)]));
}

async function withHost(cellFolder, use) {
  const host = new core.ControllerHost({ cellFolder });
  return use(host).finally(() => host.close());
}

beforeAll(async () => {
  const version = process.env.RECORD_RELEASE;
  if (version) await (await import("./record.js")).record(join(RELEASES, version));
}, 300_000);

describe.each(versions)("what release %s stored", { timeout: 180_000 }, (version) => {
  const folder = join(RELEASES, version);
  const expected = () => atLeast(readJson(folder, "expected.json"));

  it("opens whole, without an alarm", () =>
    inCopyOf(folder, (userDir) =>
      withHost(cellIn(userDir), async (host) => {
        const { flows, ...stored } = expected();
        const readings = await readingsOf(host, HISTORY);
        readings.runLog.entries.length = stored.runLog.entries.length;
        expect(readings).toMatchObject(stored);
        expect(host.status.alarms).toEqual([]);
      }),
    ));

  it("is imported whole from its archive", () =>
    inCopyOf(folder, (userDir) =>
      withHost(join(userDir, "empty"), async (host) => {
        await core.importCell(host, readFileSync(join(folder, "cell.zip")), { keep: [] });
        const exported = Object.entries(expected()).filter(([key]) => ![...HISTORY, "flows"].includes(key));
        expect(await readingsOf(host)).toMatchObject(Object.fromEntries(exported));
      }),
    ));

  it("runs its flows in Node-RED, goes on counting, and takes its password", () =>
    inCopyOf(folder, (userDir) =>
      runFlows(userDir, async ({ result, red }) => {
        expect(result).toMatchObject(expected().flows);
        const signIn = await fetch(`${red.url}dobot-cr/pendant/api/sign-in`, {
          method: "POST",
          headers: { "Content-Type": "application/json" },
          body: JSON.stringify(OPERATOR),
        });
        expect(await signIn.json()).toEqual({ session: expect.any(String) });
      }),
    ));
});
