import { readFileSync } from "node:fs";
import { unzipSync } from "fflate";
import { expect, it, onTestFinished } from "vitest";
import { chromium } from "../support/programs.js";
import { realNodeRed } from "../support/real-node-red.js";
import { launchBrowser, openEditor, RAW_KEY } from "./browser.js";

const poll = (read) => expect.poll(read, { timeout: 60_000 });

it.skipIf(!chromium)(
  "a block program is imported, deployed, run and exported in the editor",
  { timeout: 240_000 },
  async () => {
    const [red, browser] = await Promise.all([realNodeRed({ flows: [{ id: "tab", type: "tab" }] }), launchBrowser()]);
    onTestFinished(() => Promise.all([browser.close(), red.stop()]));
    const { page, faults, open, cancel } = await openEditor(browser, red.url);
    page.setDefaultTimeout(60_000);
    const shot = (name) => process.env.SHOTS && page.screenshot({ path: `${process.env.SHOTS}/${name}.png` });
    const panel = page.locator(".red-ui-notification:visible", { has: page.locator(".dobot-cr-panel") });
    const press = async (text) => {
      await panel.getByRole("button", { name: text, exact: true }).click();
      await panel.waitFor({ state: "hidden" });
    };
    const nodes = () => page.evaluate(() => RED.nodes.createCompleteNodeSet());
    const drop = (name, contents) =>
      page.evaluate(
        ([name, bytes]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
          document
            .querySelector("#red-ui-drop-target")
            .dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
        },
        [name, [...Buffer.from(contents)]],
      );
    const menu = async (item) => {
      await page.locator("#red-ui-header-button-sidemenu").click();
      await page.locator("#dobot-cr-menu").hover();
      await shot("menu");
      await page.locator(`#dobot-cr-${item}`).click();
    };

    const before = await nodes();
    await drop("broken.xml", "<xml><block type=");
    await poll(() => panel.textContent()).toContain("The program was not imported");
    await shot("refused");
    await press("Close");
    await drop("odd.xml", '<xml><block type="event_start"><next><block type="&lt;b&gt;weld"/></next></block></xml>');
    await poll(() => panel.textContent()).toContain("<b>weld");
    await shot("report");
    await press("Cancel");
    expect(await nodes()).toEqual(before);

    const chooser = page.waitForEvent("filechooser");
    await menu("import-blocks");
    await (await chooser).setFiles("examples/22 blocks - two-point cycling.zip");
    await poll(() => panel.textContent()).toContain("Every block was converted");
    expect(await panel.textContent()).not.toMatch(RAW_KEY);
    await press("Import");
    const idOf = async (name) => (await nodes()).find((node) => node.name === name).id;
    const drawn = await page.evaluate(() =>
      RED.nodes.filterNodes({ z: RED.workspaces.active() }).map(({ valid, x, y, w, h }) => ({ valid, x, y, w, h })),
    );
    expect(drawn.length).toBeGreaterThan(15);
    expect(drawn.filter(({ valid }) => !valid)).toEqual([]);
    const touches = (a, b) => a !== b && Math.abs(a.x - b.x) < (a.w + b.w) / 2 && Math.abs(a.y - b.y) < (a.h + b.h) / 2;
    expect(drawn.filter((a) => drawn.some((b) => touches(a, b)))).toEqual([]);

    await page.locator("#red-ui-header-button-deploy").click();
    await poll(() => page.locator(".red-ui-notification").allTextContents()).toContainEqual(
      expect.stringContaining("Successfully deployed"),
    );
    await page.evaluate(() => RED.sidebar.show("debug"));
    await page.locator(`[id="${await idOf("start")}"] .red-ui-flow-node-button-button`).click();
    await poll(() => page.locator(".red-ui-debug-msg-payload").allTextContents()).toEqual([
      '"cycle 1"',
      '"cycle 2"',
      '"cycle 3"',
    ]);
    await shot("run");

    await menu("export-lua");
    await poll(() => panel.locator("pre").textContent()).toContain("for _ = 1, 3 do");
    await shot("export");
    const download = page.waitForEvent("download");
    await press("Download the project");
    const files = unzipSync(readFileSync(await (await download).path()));
    expect(Object.keys(files)).toEqual(expect.arrayContaining(["src0.lua", "global.lua", "point.json", "prj.json"]));

    const move = await idOf("line to P1 (left)");
    await page.evaluate((id) => Object.assign(RED.nodes.node(id), { targetType: "msg" }) && undefined, move);
    await menu("export-lua");
    await poll(() => panel.textContent()).toContain('"line to P1 (left)" reads msg.P1');
    await shot("export-refused");
    await press("Show the node");

    for (const name of ["repeat 3 times", "22 blocks - two-point cycling"]) {
      await open(await idOf(name));
      await shot(`dialog-${name[0]}`);
      await cancel();
    }
    // A dropped flow is still Node-RED's to import.
    await drop("flow.json", JSON.stringify([{ id: "note", type: "comment", name: "dropped", x: 900, y: 600 }]));
    await poll(nodes).toContainEqual(expect.objectContaining({ name: "dropped" }));
    expect(faults).toEqual([]);
  },
);
