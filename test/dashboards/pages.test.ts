import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import mqtt from "mqtt";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { launchBrowser } from "../editor/browser.js";
import { hasMosquitto, startMosquitto, until } from "../support/mosquitto.js";
import { chromium } from "../support/programs.js";
import { PACKAGE, scratchFolder } from "../support/real-node-red.js";

const MARKUP = '<img src=x onerror="throw 1">{{ 6 * 7 }}';
const userDir = scratchFolder();
const flowFile = join(userDir, "flows.json");
const environment = (MQTT_URL) => ({ env: { ...process.env, PORT: "0", USER_DIR: userDir, MQTT_URL } });
afterAll(() => rmSync(userDir, { recursive: true, force: true }));

/** What `npm start` runs once the package is built. */
async function start(brokerUrl = "") {
  const child = spawn(process.execPath, ["scripts/start.mjs"], { ...environment(brokerUrl), detached: true });
  const closed = once(child, "close");
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (log += text));
  await until(() => expect(log).toContain("Connected to broker")).catch((error) => {
    child.kill();
    throw error;
  });
  return {
    log: () => log,
    signal: (name) => process.kill(-child.pid, name),
    address: (what) => new RegExp(`${what} at (\\S+)`).exec(log)[1],
    stop() {
      child.kill("SIGINT");
      return closed;
    },
  };
}

it.each([
  ["broker:1883", "such as mqtt://host:1883"],
  ["mqtt://me:secret@127.0.0.1", "must not hold a user name"],
])("npm start refuses the broker %s", (url, reason) => {
  const { status, stderr } = spawnSync(process.execPath, ["scripts/start.mjs"], environment(url));
  expect([status, String(stderr)]).toEqual([2, expect.stringContaining(reason)]);
  expect(String(stderr)).not.toContain("secret");
});

describe.skipIf(!chromium || !hasMosquitto)("the dashboards (need Chromium and Mosquitto)", () => {
  let [browser, page, demo] = [];
  const faults = [];
  const poll = (read) => expect.poll(read, { timeout: 30_000, interval: 150 });
  const text = (selector) => poll(async () => (await page.locator(selector).allInnerTexts()).join("\n"));
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const rowOf = (name) => `tbody tr:has-text("${name}")`;
  const showFleet = async () => {
    await page.locator(".v-app-bar-nav-icon").click();
    await page.getByRole("link", { name: "Fleet ·" }).click();
  };

  beforeAll(async () => {
    [browser, demo] = await Promise.all([launchBrowser(), start()]);
    page = await browser.newPage({
      viewport: { width: 900, height: 600 },
      serviceWorkers: "block",
      reducedMotion: "reduce",
    });
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (line) => line.text().includes("errorCaptured") && faults.push(line.text()));
  });
  afterEach(() => expect(faults.splice(0)).toEqual([]));
  afterAll(() => Promise.all([browser?.close(), demo?.stop()]));

  it("npm start shows the operator live values, and the buttons work the arm", async () => {
    await page.goto(demo.address("dashboards"));
    await press("100%");
    await text('[aria-pressed="true"]').toBe("100%");
    await text('[data-figure="Y"]').toMatch(/^-2\d\d\.\d mm/);
    await text('[data-figure="Y"]').toMatch(/^2\d\d\.\d mm/);
    await text('[data-figure="cycles"]').toMatch(/^[1-9]/);
    await poll(() => page.getByLabel("DO 1 on").count()).toBe(1);
    for (const [button, mode] of Object.entries({ Pause: "Paused", Resume: "Running", Stop: "Idle" })) {
      await press(button);
      await text(".cr-mode").toBe(mode);
    }

    const { id } = JSON.parse(readFileSync(flowFile, "utf8")).find(({ name }) => name === "emergency stop");
    await fetch(`${demo.address("editor")}inject/${id}`, { method: "POST" });
    await text(".cr-banner").toContain("EMERGENCY_STOP");
    expect(await page.getByRole("button", { name: "Start" }).isDisabled()).toBe(true);
    for (const [button, mode] of Object.entries({ "Clear alarm": "Powered off", Enable: "Idle", Start: "Running" })) {
      await press(button);
      await text(".cr-mode").toBe(mode);
    }
    expect(await page.getByRole("link", { name: "pendant" }).evaluate((link) => link.href)).toBe(
      demo.address("pendant"),
    );
  });

  it("says so while Node-RED hangs, and a press that was held up does not move the arm", async () => {
    await press("Pause");
    await text(".cr-mode").toBe("Paused");
    // Found beforehand, since the buttons lock once the values are old.
    const resume = await page.getByRole("button", { name: "Resume" }).elementHandle();
    demo.signal("SIGSTOP");
    try {
      await resume.evaluate((button) => button.click());
      await text(".cr-banner").toContain("Node-RED does not answer");
    } finally {
      demo.signal("SIGCONT");
    }
    await text(".cr-banner").toMatch(/^The press arrived too late/);
    await text(".cr-mode").toBe("Paused");
    await press("Resume");
  });

  it("the fleet page finds the demo cell and others, and shows their words as text", async () => {
    await showFleet();
    const demoRow = rowOf("CR5 (pick and place)");
    await text(demoRow).toMatch(/Running\s+[1-9]\d*\s+\d+\.\d s\s+\d+\.\d%\s+\d+, -2\d\d, /);
    await text(demoRow).toMatch(/%\s+\d+, 2\d\d, /);
    await text(".cr-event").toContain("EMERGENCY_STOP");

    const root = `dobot-cr/${MARKUP}`;
    const will = { topic: `${root}/online`, payload: Buffer.from("false") };
    const cell = await mqtt.connectAsync(demo.address("broker is"), { will, reconnectPeriod: 0 });
    cell.publish(`${root}/state`, JSON.stringify({ mode: "alarm", alarms: [MARKUP] }), { retain: true });
    cell.publish(`${root}/alarm`, JSON.stringify({ code: MARKUP, message: MARKUP }));
    for (let i = 0; i < 60; i++) cell.publish(`dobot-cr/press ${i}/state`, '{"mode": "idle"}');
    await text(".cr-total.all").toContain("62");
    await text(rowOf("onerror")).toContain(MARKUP);
    await text(".cr-event").toContain(MARKUP);
    expect(await page.locator(".cr img").count()).toBe(0);
    expect(await page.locator("tbody tr").count()).toBe(50);
    await press("Next");
    await poll(() => page.locator("tbody tr").count()).toBe(12);
    await page.getByRole("searchbox").fill("onerror");
    cell.stream.destroy();
    await text("tbody .cr-badge").toBe("Offline");
    expect(demo.log()).not.toContain("[error]");
    await page.goto("about:blank");
    expect(await demo.stop()).toEqual([0, null]);
  });

  it("the examples run on the broker of MQTT_URL, whose loss makes the cells stale", async () => {
    const broker = await startMosquitto();
    const nodes = ["operator", "fleet"].flatMap((name) =>
      JSON.parse(readFileSync(`examples/dashboards/${name}.json`, "utf8")),
    );
    // With a point that has not been taught, so that the loop fails.
    const flows = JSON.stringify([...new Map(nodes.map((node) => [node.id, node])).values()])
      .replace('"broker":"mqtt://127.0.0.1:1883"', '"broker":"$(MQTT_URL)"')
      .replace('"url":"mqtt://127.0.0.1:1883"', '"url":"MQTT_URL","urlType":"env"')
      .replace('"target":"pick","targetType":"point"', '"target":"nowhere","targetType":"point"');
    writeFileSync(flowFile, flows);
    try {
      demo = await start(broker.url);
      expect(readFileSync(flowFile, "utf8")).toBe(flows);
      const listed = await fetch(`${demo.address("editor")}library/examples/flows/${PACKAGE}/dashboards/`);
      expect(await listed.json()).toEqual([{ fn: "fleet" }, { fn: "operator" }]);
      await page.goto(demo.address("dashboards"));
      await text(".cr-banner").toMatch(/The flow has failed.*nowhere/);
      await showFleet();
      await text(rowOf("CR5 (operator)")).toContain("Idle");
      await broker.publish("dobot-cr/press/state", { mode: "running" });
      await text(rowOf("press")).toContain("Running");
      await broker.stop();
      await text(".cr-banner").toContain("The broker is not connected");
      await text(rowOf("press")).toContain("Stale");
    } finally {
      await broker.close();
    }
  });
});
