/** A newcomer's first job, on the flow that `npm start` deploys. Everything is done on the page; `watcher` only reads. */
import { readFileSync } from "node:fs";
import { expect, onTestFinished } from "vitest";
import { realNodeRed } from "../support/real-node-red.js";
import { connect, launchBrowser, openPendant, until } from "./pendant.js";

const PITCH = 50;

/** `options` say which Node-RED. */
export async function doFirstJob(options = {}) {
  const flows = JSON.parse(readFileSync("examples/01 pick and place.json", "utf8"));
  const [red, browser] = await Promise.all([realNodeRed({ flows, ...options }), launchBrowser()]);
  onTestFinished(() => Promise.all([browser.close(), red.stop()]));
  const watcher = await connect(red.url);
  onTestFinished(() => watcher.close());
  const { page, faults, button, field, hold, mode, toast } = await openPendant(browser, red.url);
  const open = (name) => page.getByRole("link", { name, exact: true }).click();
  const sees = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
  const position = async () => (await watcher.status()).pose.slice(0, 3);
  const near = (values) => values.map((value) => expect.closeTo(value, 2));

  /** By at least 30 mm, as the page shows it. Resolves to where the arm comes to rest. */
  async function jog(axis) {
    const reading = async () => Number(await page.locator(`[data-axis="${axis[0]}"]`).textContent());
    const from = await reading();
    await hold(axis, async () => Math.abs((await reading()) - from) >= 30);
    await mode("idle");
    return position();
  }
  async function teach(name) {
    await button("Teach point").click();
    await button("Save").click();
    await toast(`${name} is taught.`);
  }

  // The demonstration has the arm, and the page says what to do about that.
  await sees(".notice", "Stop it to jog.");
  await button("Stop").click();
  await mode("idle");

  // Jog, and teach three points: a corner, one along the base's Y, and one towards its -X.
  await page.getByRole("button", { name: /^Speed ratio/ }).click();
  await button("100").click();
  await button("Close").click();
  await button("User").click();
  const origin = await position();
  await teach("P1");
  await jog("Y+");
  await teach("P2");
  const firstPlace = await jog("X-");
  await teach("P3");
  await jog("Z+");

  // Calibrate a user frame from them.
  const place = (mark) => page.getByRole("group", { name: mark, exact: true });
  await open("Settings");
  await open("Frames");
  await button("Calibrate").click();
  await button("Next").click();
  for (const [mark, point] of Object.entries({ A: "P1", B: "P2", C: "P3" })) {
    await place(mark).getByLabel("Taught point").selectOption(point);
    await place(mark)
      .getByText(/^\s*X /)
      .waitFor();
  }
  await button("Next").click();
  await button("Save").click();
  await sees("h2", /^User frame 1$/);
  expect((await watcher.command({ type: "settings" })).frames.user[1]).toEqual(near([...origin, 0, 0, 90]));

  // Set up a pallet of two places in that frame.
  await open("Process");
  await button("New pallet").click();
  await field("Name").fill("crate");
  for (const [label, count] of Object.entries({ "Along X": "2", "Along Y": "1", Layers: "1" }))
    await field(label).fill(count);
  await button("Next").click();
  await field("User frame").selectOption("1");
  await place("C").getByLabel("Taught point").selectOption("P3");
  await place("C")
    .getByText(/^\s*X /)
    .waitFor();
  await place("A").getByRole("button", { name: "Take position" }).click();
  await button("Next").click();
  await sees(".notice", "All 2 places can be reached.");
  await button("Save").click();
  await sees("h2", /^crate$/);

  // Write a script: the palette's loop, which picks at P1, and a line of one's own.
  const runBar = (name) => page.locator(".lua-run-bar").getByRole("button", { name, exact: true }).click();
  await open("Program");
  await button("New project").click();
  await button("Create").click();
  await field("Group of commands").selectOption("Pallets");
  await page.locator(".lua-pick", { hasText: "Fill crate" }).click();
  await page.locator(".lua-pick", { hasText: "P1" }).click();
  await page.locator(".cm-line", { hasText: "Release(pallet)" }).click();
  await page.keyboard.type('\nprint("full")');
  expect(await page.locator(".cm-line").last().textContent()).toBe('print("full")');
  await runBar("Dry run");
  await sees(".notice", "The dry run found no error.");

  // Stop at a breakpoint, with the arm at each place in turn. The frame's X is the base's Y.
  const letGo = page.locator(".cm-lineNumbers .cm-gutterElement", { hasText: /^7$/ });
  await letGo.click();
  await runBar("Run");
  for (const offset of [0, PITCH]) {
    await until(async () => expect(await position()).toEqual(near(firstPlace.with(1, firstPlace[1] + offset))));
    await sees(".cm-held", "DO(1, OFF)");
    await until(async () => expect((await watcher.status()).queued).toBe(0));
    expect((await watcher.status()).io.do[0]).toBe(1);
    await runBar("Continue");
  }
  await sees(".lua-run-state", "Finished");
  await button("Console").click();
  await sees(".lua-console", /^full$/);

  // An emergency stop in mid-run, the alarm's remedy, and a run to the end without the breakpoint.
  await runBar("Run");
  await sees(".cm-held", "DO(1, OFF)");
  await page.locator(".bar .emergency").click();
  await sees(".lua-run-state", "Failed");
  await button("Alarms: 1").click();
  await sees("[role=dialog]", "Release any stop button, clear the alarm, then power on and enable.");
  await button("Clear alarm").click();
  await button("Close").click();
  await button("Power on").click();
  await button("Enable").click();
  await mode("idle");
  await letGo.click();
  await runBar("Run");
  await sees(".lua-run-state", "Finished");
  expect(await watcher.status()).toMatchObject({ mode: "idle", alarms: [], io: { do: Array(24).fill(0) } });
  expect(faults).toEqual([]);
  return { log: red.log() };
}
