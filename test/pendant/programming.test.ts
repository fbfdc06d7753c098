import { readFileSync } from "node:fs";
import { strFromU8, unzipSync } from "fflate";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { REMEDIES } from "../../pendant/pages/monitor/remedies.js";
import { chromium } from "../support/programs.js";
import { realNodeRed } from "../support/real-node-red.js";
import { callApi, connect, launchBrowser, oneArm, openPendant, until } from "./pendant.js";

const NAME = "<b>job</b>";
const script = (text) => ({ threads: [{ file: "src0.lua", text }] });

describe.skipIf(!chromium)("programming and monitoring on the pendant", { timeout: 120_000 }, () => {
  let [red, browser, pendant, page, button, other] = [];
  beforeAll(async () => {
    [red, browser] = await Promise.all([realNodeRed({ flows: oneArm({ speed: 100 }) }), launchBrowser()]);
    other = await connect(red.url);
    await other.command({ type: "teachPoint", name: "left side", point: { joint: [10, 0, -90, 0, 90, 0] } });
    await other.command({ type: "teachPoint", name: "unused" });
    pendant = await openPendant(browser, red.url, { path: "programming" });
    ({ page, button } = pendant);
  }, 120_000);
  afterEach(() => expect(pendant.faults).toEqual([]));
  afterAll(async () => {
    other?.close();
    await Promise.all([browser?.close(), red?.stop()]);
  });

  const sees = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
  const code = async () => (await page.locator(".cm-line").allTextContents()).join("\n");
  const write = (text) => page.locator(".cm-content").fill(text);
  const pick = (name) => page.locator(".lua-pick", { has: page.getByText(name, { exact: true }) }).click();
  const inBar = (name) => page.locator(".lua-run-bar").getByRole("button", { name, exact: true }).click();
  const stored = (name = NAME) => other.service("openProject", { name });
  const downloaded = async (click) => {
    const [download] = await Promise.all([page.waitForEvent("download"), click()]);
    return readFileSync(await download.path());
  };

  it("writes a script from the palette, the points and completion, and checks it unsaved", async () => {
    await button("New project").click();
    await pendant.field("Name").fill(NAME);
    await button("Create").click();
    await sees(".lua-project-line h2", NAME);
    await pick("Go");
    await pick("left side");
    await page.locator(".cm-content").press("Control+End");
    await page.keyboard.type("\nSle");
    await sees(".cm-tooltip-autocomplete", "Sleep");
    await page.locator(".cm-tooltip-autocomplete li", { hasText: "Sleep" }).click();
    await page.keyboard.type("5");
    await sees(".cm-signature b", "ms");
    await page.keyboard.press("End");
    await page.keyboard.insertText("\nMoveR({5000, 0, 0})");
    expect(await code()).toBe('-- Version: Lua 5.3.5\nGo(_G["left side"])\nSleep(5)\nMoveR({5000, 0, 0})');

    await inBar("Dry run");
    await sees(".lua-finding.danger", "src0.lua:4");
    await sees(".cm-lintRange-error", "MoveR");
    await button("Replay").click();
    await page.locator(".scene-slot").getByRole("slider").click();
    await sees(".cm-replayed", "Go(");
    expect((await other.status()).joint[0]).toBe(0);
    expect((await stored()).threads[0].text).not.toContain("Go");
    await button("3D view").click();
  });

  it("keeps unsaved text through a reload, and never overwrites another pendant's save unasked", async () => {
    await write("print('mine')");
    await page.reload();
    await sees(".lua-project-line", "Unsaved");
    expect(await code()).toBe("print('mine')");

    const { revision } = await stored();
    await other.service("saveProject", { name: NAME, base: revision, edits: script("print('theirs')") });
    await sees(".lua-workbench .notice", "Somebody else has saved");
    await inBar("Run");
    await pendant.dialog.getByText("Their src0.lua").click();
    await sees(".lua-their-script pre", "print('theirs')");
    await button("Save mine as a copy").click();
    await pendant.field("Name").fill("mine");
    await button("Save").click();
    await sees(".lua-project-line h2", "mine");
    const [theirs, mine] = [await stored(), await stored("mine")];
    expect([theirs, mine].map(({ threads }) => threads[0].text)).toEqual(["print('theirs')", "print('mine')"]);

    await other.service("saveProject", { name: "mine", base: mine.revision, edits: script("print('newer')") });
    await sees(".cm-line", "print('newer')");

    await other.service("deleteProject", { name: "mine" });
    await button("Decide…").click();
    await button("Save it again under this name").click();
    await page.locator(".lua-workbench > .notice").waitFor({ state: "detached" });
    expect((await stored("mine")).threads[0].text).toBe("print('newer')");
  });

  it("stops at a breakpoint that has followed its line, steps, pauses, and shows an error's line", async () => {
    const body = [
      "local function twice(n)",
      "return 2 * n",
      "end",
      "local count = twice(21)",
      "print('<i>' .. count, seen)",
      "Go(_G['left side'], 'SYNC=1')",
      "while DI(1) == OFF do Sleep(20) end",
      "error('no part')",
    ];
    await write(body.join("\n"));
    await page.locator(".cm-lineNumbers .cm-gutterElement", { hasText: /^4$/ }).click();
    await page.locator(".cm-content").press("Control+Home");
    await page.keyboard.press("Enter");
    await sees(".cm-breakpoint", /^5$/);
    await button("Add a sub-thread").click();
    await sees('.lua-file-tabs [aria-pressed="true"]', "src1.lua");
    await write("seen = true");

    await inBar("Run");
    await sees(".cm-held", "twice(21)");
    await button("Step into the function").click();
    await sees(".cm-held", "return 2 * n");
    await sees(".lua-panel tr", /^n21local$/);
    await sees(".lua-panel tr", /^seentrueglobal$/);
    await inBar("Step");
    await sees(".lua-panel tr", /^count42local$/);
    expect((await other.status()).joint[0]).toBe(0);
    await inBar("Continue");
    await sees(".cm-running", "while DI(1)");
    expect((await other.status()).joint[0]).toBeCloseTo(10, 3);

    await inBar("Pause");
    await sees(".lua-run-state", "Paused");
    await other.command({ type: "simulateInput", index: 1, value: 1 });
    await page.reload();
    await sees(".lua-run-state", "Paused");
    await inBar("Continue");
    await sees(".lua-console .lua-finding", /src0\.lua:9.*no part/);
    await sees(".lua-console pre", /^<i>42\strue$/);
    await other.command({ type: "simulateInput", index: 1, value: 0 });

    await inBar("Step");
    await sees(".lua-run-state", "Held");
    await inBar("Stop");
    await sees(".lua-run-state", "Stopped");
    expect(await other.status()).toMatchObject({ mode: "idle", program: null });
  });

  it("exports a project with the points that it uses, and imports, renames and deletes", async () => {
    await pendant.go("programming/projects");
    await button("Export: mine").click();
    const zip = await downloaded(() => button("Export").click());
    const files = unzipSync(zip);
    expect(strFromU8(files["src1.lua"])).toBe("seen = true");
    expect(JSON.parse(strFromU8(files["point.json"])).map(({ name }) => name)).toEqual(["left side"]);

    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button("Import").click()]);
    await chooser.setFiles({ name: "back.zip", mimeType: "application/zip", buffer: zip });
    await pendant.field("Name").fill("mine");
    await button("Import").click();
    await pendant.dialog.getByText("already").waitFor();
    await pendant.field("Name").fill("back");
    await button("Import").click();
    await sees(".lua-project-line h2", "back");
    await other.command({ type: "move", motion: "joint", target: { joint: [12, 0, -90, 0, 90, 0] } });
    await button("Points").click();
    await button("Overwrite left side with the present pose").click();
    await button("Overwrite").click();
    await sees(".lua-project-line", "Unsaved");

    await pendant.go("programming/projects");
    await button("Rename: back").click();
    await pendant.field("Name").fill("again");
    await button("Rename").click();
    await button(`Delete: ${NAME}`).click();
    await button("Delete").click();
    await until(async () =>
      expect(await page.locator(".lua-project-name").allTextContents()).toEqual(["again", "mine"]),
    );
    await button("again").click();
    await inBar("Save");
    await pendant.toast("Saved.");
    expect((await stored("again")).points[0].joint[0]).toBeCloseTo(12, 3);
  });

  it("sets and names ports, and reads and writes the Modbus tables", async () => {
    const tile = (text) => page.locator(".monitor-tile", { has: page.getByText(text, { exact: true }) });
    await pendant.go("monitor/io");
    await tile("DO 3").click();
    await tile("Tool DI 2").click();
    await tile("AI 1").click();
    await pendant.field("Voltage").fill("2,5");
    await button("Set").click();
    await button("Name").click();
    await tile("DO 3").click();
    await pendant.field("Name").fill("<u>Lamp");
    await button("Save").click();
    await sees(".monitor-tile.lit", "<u>Lamp");
    const { io } = await other.status();
    expect([io.do[2], io.toolDi[1], io.ai[0]]).toEqual([1, 1, 2.5]);
    expect((await other.command({ type: "listPortNames" })).names).toEqual([{ bank: "do", index: 3, name: "<u>Lamp" }]);

    await pendant.go("monitor/modbus");
    await pendant.field("Format").selectOption("F32");
    await page.getByRole("switch", { name: "Low word first" }).click();
    await sees(".monitor-tile", /^94 /);
    await tile("2").click();
    await pendant.field("Value").fill("-1.5");
    await button("Write").click();
    await sees(".monitor-tile", /^2 -1\.5/);
    const { values } = await other.command({ type: "readRegisters", table: "holdingRegisters", address: 2, count: 2 });
    expect(values).toEqual([0, 0xbfc0]);
    await page.getByRole("switch", { name: "Low word first" }).click();
    await pendant.field("Table").selectOption("Input registers");
    await sees(".monitor-tile", /^20 12 J1/);
  });

  it("plots a move and a push, and sets up and works a gripper", async () => {
    await other.command({ type: "setScene", scene: { forceSensor: true, noise: 0 } });
    await other.command({ type: "move", motion: "joint", target: { joint: [-30, 0, -80, 0, 90, 0] } });
    await other.command({ type: "simulatePush", force: [0, 0, 8] });
    await pendant.go("monitor/plots");
    await sees(".monitor-legend > div", /^Fz-?7\.9$/);
    const rows = String(await downloaded(() => button("CSV").click()))
      .split("\r\n")
      .slice(1, -1);
    const backwards = rows.reduce((degrees, row) => degrees + Math.min(0, Number(row.split(",")[1])) * 0.04, 0);
    expect(backwards).toBeCloseTo(-42, 1);
    await other.command({ type: "simulatePush" });

    await pendant.go("monitor/gripper");
    await button("Add a gripper").click();
    await button("Save").click();
    await button("Initialise").click();
    await sees(".facts", "Empty");
    await pendant.field("Opening").fill("40");
    await button("Go to opening").click();
    await sees(".facts", "40 %");
  });

  it("gives an alarm its remedy and its recording, and logs what happened", async () => {
    await other.command({ type: "outputNow", index: 3, value: 0 });
    await other.command({ type: "emergencyStop" });
    await pendant.go("monitor/alarms");
    await sees(".monitor-log li", REMEDIES.EMERGENCY_STOP[0]);
    await button("Recording").click();
    await sees(".page tr", /DO 3 → 0<u>Lamp/);
    await pendant.go("monitor/log");
    await sees(".monitor-log li", /Program failed.*src0\.lua:9.*no part/);
    await sees(".monitor-log li", /Alarm.*EMERGENCY_STOP.*by pendant/);
  });

  it("shows an operator what is stored, and not the unsaved text that a programmer has left", async () => {
    await pendant.go("programming/editor");
    await write("print('half done')");
    await other.service("setPassword", { role: "operator", password: "shift one" });
    await page.getByRole("button", { name: /^Menu/ }).click();
    await button("Change role").click();
    await pendant.field("Password").fill("shift one");
    await button("Sign in").click();
    await sees(".lua-project-line", "Read only");
    expect(await code()).toContain("twice(21)");

    const signedIn = await callApi(red.url, "sign-in", { role: "operator", password: "shift one" });
    const operator = await connect(red.url, await signedIn.json());
    const request = { project: "again", revision: "any", breakpoints: [{ file: "src0.lua", line: 1 }] };
    await expect(operator.service("startRun", request)).rejects.toMatchObject({ code: "FORBIDDEN" });
    operator.close();
  });
});

it("has a remedy in both languages for every alarm that the manual lists or a PLC can be told", () => {
  const manual = readFileSync("docs/errors.md", "utf8").split("These are alarms.")[1];
  const numbered = /ALARMS = \[(.*?)\]/s.exec(readFileSync("core/comms/plc/register-map.ts", "utf8"))[1];
  const codes = [...manual.matchAll(/^\| `(\w+)`/gm), ...numbered.matchAll(/"(\w+)"/g)].map(([, code]) => code);
  expect(codes.length).toBeGreaterThan(30);
  const hasBoth = ([english = "", chinese = ""] = []) => /^[A-Z].{40}/.test(english) && /\p{sc=Han}/u.test(chinese);
  expect(codes.filter((code) => !hasBoth(REMEDIES[code]))).toEqual([]);
});
