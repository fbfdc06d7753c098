import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it, onTestFinished } from "vitest";

const { ControllerHost, ProgramRunner, ProjectShelf } = createRequire(import.meta.url)("../../../dist/core.js");

const folder = mkdtempSync(join(tmpdir(), "shelf-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
const shelf = new ProjectShelf(folder);
const script = (text) => ({ threads: [{ file: "src0.lua", text }] });
const OPERATOR = { role: "operator", owner: "Ann" };

it("takes only the first of two saves that were made to one revision", async () => {
  const { revision: base } = await shelf.save({ name: "race", base: null, edits: {} });
  const saves = await Promise.allSettled(
    ["a = 1", "b = 2"].map((text) => shelf.save({ name: "race", base, edits: script(text) })),
  );
  expect(saves).toMatchObject([{ status: "fulfilled" }, { reason: { code: "PROJECT_CHANGED" } }]);
  await expect(shelf.save({ name: " race ", base: null, edits: {} })).rejects.toThrow("already");
  await shelf.rename("race", "won");
  await expect(shelf.save({ name: "race", base, edits: {} })).rejects.toMatchObject({ code: "PROJECT_CHANGED" });
  expect([await shelf.list(), (await shelf.open("won")).threads[0].text]).toEqual([["won"], "a = 1"]);
});

it("runs only the revision that was seen, holds once, and frees the arm after a failure", async () => {
  const host = new ControllerHost({ speed: 100 });
  onTestFinished(() => host.close());
  const runner = new ProgramRunner(host, folder, () => undefined);
  const state = () => expect.poll(() => runner.state, { timeout: 30_000 });
  const text = "for i = 1, 2 do\nprint(i)\nend\nSetPayload(1)\nerror('no part')\n\n";
  const { revision } = await shelf.save({ name: "job", base: null, edits: script(text) });

  await runner.start({ project: "job", revision: "older" }, OPERATOR);
  await state().toMatchObject({ outcome: { error: { code: "PROJECT_CHANGED" } } });

  const at = (line) => ({ file: "src0.lua", line });
  await runner.start({ project: "job", revision, breakpoints: [at(7)], holdAt: at(2) }, OPERATOR);
  await state().toMatchObject({ held: [at(2)] });
  expect(host.status).toMatchObject({ program: "job", mode: "running" });
  await expect(runner.start({ project: "job", revision }, OPERATOR)).rejects.toMatchObject({ code: "ARM_BUSY" });
  await runner.debug({ type: "continue" });
  await state().toMatchObject({ holds: 1, held: [], outcome: { status: "error", error: at(5) } });
  expect(runner.console().map(({ text }) => text)).toEqual(["1", "2", expect.stringContaining("no part")]);
  expect((await host.execute({ type: "status" })).status).toMatchObject({ program: null, mode: "idle" });
});
