import { readFileSync } from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import { handPath, noisyCsv } from "../support/hand.mjs";
import { chromium } from "../support/programs.js";
import { realNodeRed } from "../support/real-node-red.js";
import { launchBrowser, openEditor, WITHOUT_MONACO } from "./browser.js";
import { EXAMPLES } from "./examples.js";

it.skipIf(!chromium)("the drag teach dialog imports, uses, downloads and deletes a recording", async () => {
  const { flow } = EXAMPLES.find(({ name }) => name === "20 teach and replay");
  const [red, browser] = await Promise.all([realNodeRed({ flows: flow, settings: WITHOUT_MONACO }), launchBrowser()]);
  onTestFinished(() => Promise.all([browser.close(), red.stop()]));
  const editor = await openEditor(browser, red.url);
  const { page } = editor;
  const stored = page.locator(".dobot-cr-trajectories");
  const upload = async (name, text) => {
    const chooser = page.waitForEvent("filechooser");
    await stored.getByText("Import CSV").click();
    await (await chooser).setFiles({ name, mimeType: "text/csv", buffer: Buffer.from(text) });
  };
  const downloaded = async (button) => {
    const download = page.waitForEvent("download");
    await stored.getByText(button, { exact: true }).click();
    return readFileSync(await (await download).path(), "utf8");
  };

  await editor.open(flow.find(({ constant }) => constant).id);
  await upload("<b>seam.csv", noisyCsv(handPath(10, 1), 10, 2).csv);
  await stored.getByText("<b>seam (10.0 s)").waitFor();
  await upload("bad.csv", "j1,j2,j3,j4,j5,j6\n1,2,,4,5,6");
  await stored.getByText("row 2: j3 is empty").waitFor();
  await stored.getByText("Use").click();
  expect(await page.inputValue("#node-input-trajectory")).toBe("<b>seam");
  expect(await downloaded("CSV")).toMatch(/^j1,j2,.*ecoKey\n/);
  expect(await downloaded("Lua")).toMatch(/^MoveJ\(.*\nMove\(/);
  const reduced = JSON.parse(await downloaded("Flow"));
  await stored.getByText("Delete").click();
  await page.locator(".red-ui-notification").getByText("Delete", { exact: true }).click();
  await stored.getByText("Nothing has been recorded yet.").waitFor();
  await editor.cancel();
  await editor.import(reduced);
  for (const { id } of reduced) expect(await editor.node(id)).toMatchObject({ valid: true });
  expect(editor.faults).toEqual([]);
});
