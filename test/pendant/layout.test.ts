/** Every page that the menu and the tabs lead to. With SCREENSHOTS set to a folder, the pictures are kept there. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { realNodeRed } from "../support/real-node-red.js";
import { connect, launchBrowser, oneArm, openPendant, SIZES } from "./pendant.js";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
const LONG_NAME = "pick-from-the-second-conveyor-beside-the-press";
/** Colours depend only on the theme, so axe need not see every size in both. */
const AXE_AT = ["desktop light", "sidebar dark"];

let red = null;
let browser = null;
let arm = null;
let pendant = null;

/** Runs in the page. */
function layoutFaults() {
  const faults = [];
  const note = (fault, element) =>
    faults.push(
      `${fault}: <${element.localName} class="${element.getAttribute("class") ?? ""}"> ${(element.ariaLabel ?? element.textContent).slice(0, 40)}`,
    );
  const isShown = (element) =>
    element.checkVisibility({ visibilityProperty: true, opacityProperty: true }) &&
    // The insides of drawings and of the code editor are laid out by their libraries.
    !element.closest(
      ".unseen, [inert], svg *, .cm-editor *, .uplot *, .injectionDiv *, .page-head.tabbed > h1, option",
    );
  for (const element of [...document.body.querySelectorAll("*")].filter(isShown)) {
    const box = element.getBoundingClientRect();
    const style = getComputedStyle(element);
    if (box.width === 0 || box.height === 0) continue;
    if (
      element.matches("button, a[href], input, select, textarea, summary, [role=button], [role=slider]") &&
      Math.min(box.width, box.height) < 43.5
    )
      note(`${box.width.toFixed(0)} x ${box.height.toFixed(0)} px`, element);
    const isTooWide = element.scrollWidth > element.clientWidth + 1 && element.clientWidth > 0;
    if (isTooWide && element.matches(".page, .dialog, .menu, .bar, .card, .button")) note("overflows", element);
    // A user's long name may end in an ellipsis, if it can be read in full elsewhere.
    else if (isTooWide && style.overflowX === "hidden" && element.children.length === 0 && !element.title)
      note("cut off", element);
    if (element.matches("button") && element.scrollHeight > element.clientHeight + 2) note("too low", element);
    let scroller = element.parentElement;
    while (scroller && getComputedStyle(scroller).overflowX === "visible") scroller = scroller.parentElement;
    const scrolls = scroller && getComputedStyle(scroller).overflowX !== "hidden";
    const frame = (scroller ?? document.body).getBoundingClientRect();
    if (!scrolls && (box.left < frame.left - 1 || box.right > frame.right + 1 || box.bottom > frame.bottom + 1))
      note("clipped", element);
  }
  for (const button of document.querySelectorAll(".stops > button")) {
    const { x, y, width, height } = button.getBoundingClientRect();
    if (!button.contains(document.elementFromPoint(x + width / 2, y + height / 2))) note("covered", button);
  }
  return faults;
}

async function axeFaults(within = "html") {
  const { violations } = await axe.run(within, { resultTypes: ["violations"], preload: false });
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 120)}`));
}

/** The faults of what is shown now, at every size. */
async function inspect(name, { themes = ["light", "dark"], sizes = Object.keys(SIZES), within = "html" } = {}) {
  const { page } = pendant;
  const faults = [];
  for (const size of sizes) {
    await page.setViewportSize(SIZES[size]);
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
    let found = await page.evaluate(layoutFaults);
    // A plot follows a change of size a few frames later.
    if (found.length > 0) found = await page.waitForTimeout(1000).then(() => page.evaluate(layoutFaults));
    for (const theme of themes) {
      const isForAxe = AXE_AT.includes(`${size} ${theme}`);
      if (!isForAxe && !process.env.SCREENSHOTS) continue;
      await page.emulateMedia({ colorScheme: theme });
      await page.waitForFunction((wanted) => document.documentElement.dataset.theme === wanted, theme);
      if (isForAxe) found.push(...(await page.evaluate(axeFaults, within)));
      const file = `${name.replace(/\W+/g, "-")}-${size}-${theme}.png`;
      if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, file) });
    }
    faults.push(...new Set(found.map((fault) => `${name}, ${size}: ${fault}`)));
  }
  return [...faults, ...pendant.faults.splice(0).map((fault) => `${name}: ${fault}`)];
}

async function sweep(themes, sizes) {
  const { page } = pendant;
  const links = () => page.locator("nav a[href^='#/']").evaluateAll((all) => all.map(({ hash }) => hash.slice(2)));
  const faults = [];
  const seen = new Set();
  const paths = new Set(await links());
  for (const path of paths) {
    await pendant.go(path);
    const section = await page.locator("main").getAttribute("data-section");
    for (const link of await links()) paths.add(link);
    if (!seen.has(section)) faults.push(...(await inspect(section, { themes, sizes, within: "main" })));
    seen.add(section);
  }
  expect([...seen]).toEqual(expect.arrayContaining(["jog/axes", "points/list", "monitor/io", "settings/access"]));
  return faults;
}

const bar = (name) => pendant.page.locator(".bar").getByRole("button", { name });

beforeAll(async () => {
  [red, browser] = await Promise.all([realNodeRed({ flows: oneArm({ name: "Packing line 2" }) }), launchBrowser()]);
  arm = await connect(red.url);
  await arm.command({ type: "setFrame", kind: "user", index: 1, pose: [100, 0, 0, 0, 0, 90] });
  for (const [name, user] of [
    ["P1", 0],
    [LONG_NAME, 1],
  ])
    await arm.command({ type: "teachPoint", name, user });
  pendant = await openPendant(browser, red.url, { scene: true });
  await pendant.page.evaluate(AXE);
});
afterAll(async () => {
  await browser?.close();
  await red?.stop();
});

it("finds what is too small, clipped or unreadable", async () => {
  const bad =
    '<div id="bad"><button style="color:#ddd;background:#fff">faint</button><p style="width:3000px">wide</p></div>';
  await pendant.page.locator(".page").evaluate((page, html) => page.insertAdjacentHTML("afterbegin", html), bad);
  const faults = [...(await pendant.page.evaluate(layoutFaults)), ...(await pendant.page.evaluate(axeFaults))].join(
    "\n",
  );
  for (const kind of [/ px: <button/, /overflows: <div class="page/, /color-contrast/]) expect(faults).toMatch(kind);
  await pendant.page.locator("#bad").evaluate((element) => element.remove());
});

it("every page is whole, touchable and accessible at three sizes in both themes", { timeout: 600_000 }, async () => {
  expect(await sweep()).toEqual([]);
});

it("so are an open point and project, the dialogs of the bar, an alarm and the lock", {
  timeout: 180_000,
}, async () => {
  await pendant.go(`points/list/${LONG_NAME}`);
  const faults = await inspect("point");
  await pendant.button("Edit").click();
  faults.push(...(await inspect("edit point")));
  await pendant.button("Cancel").click();
  await pendant.go("programming/editor");
  await pendant.button("New project").click();
  await pendant.field("Name").fill(LONG_NAME);
  await pendant.button("Create").click();
  await pendant.page.locator(".cm-content").fill("Go(P1) -- first");
  faults.push(...(await inspect("project")));
  await pendant.go("settings/access");
  await pendant.button("Set password: Manager").click();
  await pendant.field("New password").fill("a secret");
  await pendant.field("Repeat it").fill("a secert");
  await pendant.button("Save").click();
  await pendant.dialog.getByText("The two passwords differ.").waitFor();
  faults.push(...(await inspect("password")));
  await pendant.field("Repeat it").fill("a secret");
  await pendant.button("Save").click();
  await pendant.toast("Saved.");
  await arm.command({ type: "emergencyStop" });
  for (const name of ["Speed ratio", "Alarms: 1", "Menu"]) {
    await bar(name).click();
    faults.push(...(await inspect(name)));
  }
  await pendant.button("Lock the screen").click();
  await pendant.field("Password").fill("a secret");
  faults.push(...(await inspect("lock")));
  await pendant.button("Unlock").click();
  await arm.command({ type: "clearAlarm" });
  expect(faults).toEqual([]);
});

it("every page is whole in Chinese, at the narrowest size", { timeout: 300_000 }, async () => {
  await bar("Menu").click();
  await pendant.button("中文").click();
  await pendant.button("关闭").click();
  expect(await pendant.page.locator("html").getAttribute("lang")).toBe("zh-CN");
  expect(await sweep([], ["sidebar"])).toEqual([]);
});
