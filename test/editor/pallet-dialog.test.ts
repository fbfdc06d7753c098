import { expect, it, onTestFinished } from "vitest";
import { DOBOT_ENTRY } from "../core/process/pallet/samples.js";
import { chromium } from "../support/programs.js";
import { realNodeRed } from "../support/real-node-red.js";
import { launchBrowser, openEditor, WITHOUT_MONACO } from "./browser.js";
import { EXAMPLES } from "./examples.js";

const poll = (read) => expect.poll(read, { timeout: 15_000 });

it.skipIf(!chromium)("the pallet dialog draws and checks the layers, and imports Dobot's file", async () => {
  const { flow } = EXAMPLES.find(({ name }) => name === "18 palletising");
  const [red, browser] = await Promise.all([realNodeRed({ flows: flow, settings: WITHOUT_MONACO }), launchBrowser()]);
  onTestFinished(() => Promise.all([browser.close(), red.stop()]));
  const editor = await openEditor(browser, red.url);
  const { page } = editor;
  const verdict = () => page.locator(".dobot-cr-pallet-verdict").textContent();
  const numbers = () => page.locator(".dobot-cr-pallet-layers text").allTextContents();

  await editor.open(flow.find(({ layout }) => layout === "boxes").id);
  await poll(verdict).toBe("All 8 places can be reached.");
  expect((await numbers()).join("")).toBe("12345678");
  await editor.enter("boxSize", "120, 80, 1500");
  await poll(verdict).toContain("4 of 8 places cannot be reached.");
  expect((await page.locator(".dobot-cr-pallet-fault").allTextContents()).join("")).toBe("5678");

  await editor.select("layout", "named");
  const chooser = page.waitForEvent("filechooser");
  await page.getByText("Import pallet.json").click();
  const buffer = Buffer.from(JSON.stringify([DOBOT_ENTRY]));
  await (await chooser).setFiles({ name: "pallet.json", mimeType: "application/json", buffer });
  await page.locator(".dobot-cr-pallet-stored", { hasText: "0: tray" }).getByText("Use").click();
  await poll(numbers).toHaveLength(12);
  expect(editor.faults).toEqual([]);
});
