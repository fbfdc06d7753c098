/** The 3D view in the editor's sidebar, where its picture is small enough for software rendering. */
import type { Browser, Frame } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { openEditor } from "../editor/browser.js";
import { realNodeRed } from "../support/real-node-red.js";
import { FURNISHING } from "./furnished-cell.js";
import { connect, launchBrowser, oneArm, until } from "./pendant.js";
import { relayTo } from "./relay.js";

const move = (id, y, fields) => ({
  id,
  type: "dobot-cr-move",
  z: "tab",
  x: 200,
  y,
  name: id,
  controller: "arm",
  wires: [[]],
  ...fields,
});
const FLOWS = [
  ...oneArm({ speed: "100" }),
  { id: "tab", type: "tab" },
  move("taught", 60, { target: "Pick", targetType: "point" }),
  move("typed", 120, {
    target: "80, 60, 20, 180, 0, 90",
    targetType: "pose",
    user: "1",
    userType: "num",
    tool: "1",
    toolType: "num",
    offset: "0, 0, 100",
    offsetType: "list",
  }),
  move("far", 180, { target: "0, 0, 1300, 0, 0, 0", targetType: "pose" }),
  move("sent", 240, {}),
];

let red: Awaited<ReturnType<typeof realNodeRed>>;
let relay: Awaited<ReturnType<typeof relayTo>>;
let browser: Browser;
let editor: Awaited<ReturnType<typeof openEditor>>;
let arm: Awaited<ReturnType<typeof connect>>;
let pendant: Frame;

/** Counts frames and living buffers at the WebGL interface, below three.js. */
function watchWebgl() {
  const webgl = WebGL2RenderingContext.prototype;
  window.counts = { clear: 0, createBuffer: 0, deleteBuffer: 0 };
  for (const name of Object.keys(window.counts)) {
    const original = webgl[name];
    webgl[name] = function (...args) {
      window.counts[name]++;
      window.webgl = this;
      return original.apply(this, args);
    };
  }
}

const counts = () => pendant.evaluate(() => window.counts);
const button = (name) => pendant.getByRole("button", { name, exact: true });
const label = (text) => pendant.locator(".scene-labels").getByText(text, { exact: true });
const note = (text) => pendant.locator(".scene-note", { hasText: text }).waitFor();
const select = (id) => editor.page.evaluate((id) => RED.view.select({ nodes: id ? [RED.nodes.node(id)] : [] }), id);
const atRest = () =>
  until(async () => {
    const before = await counts();
    await editor.page.waitForTimeout(300);
    expect(await counts()).toEqual(before);
  });

/** Where on the page the thing is that a label names. */
async function anchorOf(text) {
  const [box, canvas] = [await label(text).boundingBox(), await pendant.locator("canvas").boundingBox()];
  return { x: box.x, y: box.y + box.height, canvas };
}

/** How many of the picture's pixels pass a test of red, green and blue. */
async function pixels(passes) {
  const png = await pendant
    .locator("canvas")
    .screenshot({ mask: [pendant.locator(".scene-note, .scene-buttons")], maskColor: "#000" });
  return editor.page.evaluate(
    async ([bytes, source]) => {
      const picture = await createImageBitmap(new Blob([Uint8Array.from(atob(bytes), (each) => each.charCodeAt(0))]));
      const context = new OffscreenCanvas(picture.width, picture.height).getContext("2d", { willReadFrequently: true });
      context.drawImage(picture, 0, 0);
      const { data } = context.getImageData(0, 0, picture.width, picture.height);
      const test = new Function(`return ${source}`)();
      return data.filter((_, i) => i % 4 === 0 && test(data[i], data[i + 1], data[i + 2])).length;
    },
    [png.toString("base64"), String(passes)],
  );
}
const isRingBlue = (r, g, b) => b > r + 90 && g > r + 40;

async function setLayers(...names) {
  await button("Views and layers").click();
  for (const name of names) await pendant.getByRole("switch", { name, exact: true }).click();
  await button("Close").click();
}

beforeAll(async () => {
  [red, browser] = await Promise.all([realNodeRed({ flows: FLOWS }), launchBrowser({ webgl: true })]);
  arm = await connect(red.url);
  for (const command of FURNISHING) await arm.command(command);
  relay = await relayTo(red.url);
  editor = await openEditor(browser, relay.url);
  const { page } = editor;
  page.setDefaultTimeout(40_000);
  await page.setViewportSize({ width: 900, height: 800 });
  page.on(
    "console",
    (line) => /THREE|WebGL: INVALID/.test(line.text()) && line.type() !== "log" && editor.faults.push(line.text()),
  );
  await page.addInitScript(watchWebgl);
  await select("sent");
  await page.evaluate(() => RED.actions.invoke("dobot-cr:show-pendant"));
  pendant = await (await page.waitForSelector("iframe[src*='dobot-cr/pendant']")).contentFrame();
  await label("Walkway").waitFor();
});

afterAll(async () => {
  arm?.close();
  await browser?.close();
  relay?.close();
  await red?.stop();
  expect(editor.faults).toEqual([]);
});

describe("the 3D view", () => {
  it("draws the cell, and then no frame until something changes", async () => {
    await label(/^cartons · 11\//).waitFor();
    await atRest();
    expect(await pixels(isRingBlue)).toBeGreaterThan(0);
    const before = await counts();
    await arm.command({ type: "outputNow", index: 1, value: 1 });
    await editor.page.waitForTimeout(1000);
    expect(await counts()).toEqual(before);
  });

  it("hides layers, shows names as text, and frees what it replaces", async () => {
    await setLayers("Zones", "Pallets", "Floor", "Obstacles", "Parts");
    await label("Walkway").waitFor({ state: "detached" });
    const living = [];
    for (const name of ["<b>1</b>", "<b>2</b>"]) {
      await arm.command({ type: "teachPoint", name, point: { coordinate: [-300, 0, 300, 180, 0, 0] } });
      await label(name).waitFor();
      const { createBuffer, deleteBuffer } = await counts();
      living.push(createBuffer - deleteBuffer);
      await arm.command({ type: "deletePoint", name });
    }
    expect(living[1]).toBe(living[0]);
    await label("<b>2</b>").waitFor({ state: "detached" });
  });

  it("turns by mouse and by touch, and goes to a standard view", async () => {
    const { page } = editor;
    const look = async (name) => {
      await button("Views and layers").click();
      await pendant.getByRole("dialog").getByRole("button", { name }).click();
      await atRest();
    };
    await look("Top");
    // From above, Y points up the screen: Pick is at 200 and Place at -380.
    const [pick, place] = [await anchorOf("Pick"), await anchorOf("Place")];
    expect(place.y - pick.y).toBeGreaterThan(40);

    const [x, y] = [pick.canvas.x + 20, pick.canvas.y + 20];
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + pick.canvas.height / 2, y);
    await page.mouse.up();
    await until(async () => expect((await anchorOf("Place")).y).toBeLessThan((await anchorOf("Pick")).y));

    const touch = await page.context().newCDPSession(page);
    const finger = (type, ...touchPoints) => touch.send("Input.dispatchTouchEvent", { type, touchPoints });
    await finger("touchStart", { x, y });
    await finger("touchMove", { x: x + pick.canvas.height / 2, y });
    await finger("touchEnd");
    await until(async () => expect((await anchorOf("Place")).y).toBeGreaterThan((await anchorOf("Pick")).y));
    await look("Side");
  });

  it("shows the target of the node that is selected in the editor", async () => {
    await note("sent: its target is known only when it runs");
    await select("taught");
    await label("taught").waitFor();
    await atRest();
    const taught = await anchorOf("taught");
    // The same place, by another frame and an offset.
    await select("typed");
    await label("typed").waitFor();
    const typed = await anchorOf("typed");
    expect(Math.hypot(typed.x - taught.x, typed.y - taught.y)).toBeLessThan(6);
    await select("far");
    await note(/far: .*reach/);
    await select();
    await pendant.locator(".scene-note, [data-kind=target]").first().waitFor({ state: "detached" });
  });

  it("lets the simulated tool be dragged, and makes a move node of the pose", async () => {
    const { page } = editor;
    // Its label would cover the new one.
    await arm.command({ type: "deletePoint", name: "Over" });
    await arm.command({ type: "teachPoint", name: "T" });
    await button("Drag the simulated tool").click();
    await note("Pull the tool");
    await atRest();
    const before = (await arm.status()).pose;
    const { x, y } = await anchorOf("T");
    await page.mouse.move(x - 10, y);
    await page.mouse.down();
    await page.mouse.move(x - 10, y + 12);
    await page.mouse.up();
    await until(async () => expect((await arm.status()).pose[2]).toBeLessThan(before[2] - 40));
    await atRest();
    await button("Drag the simulated tool").click();
    const { pose, joint } = await arm.status();
    expect(Math.abs(pose[0] - before[0])).toBeLessThan(15);
    expect(Math.abs(pose[3])).toBeCloseTo(180, 1);

    await button("Add as a move node").click();
    const added = await page.waitForFunction(() => RED.view.selection().nodes?.[0]?.id);
    const { stored, valid, label: name } = await editor.node(await added.jsonValue());
    expect(stored).toMatchObject({ type: "dobot-cr-move", controller: "arm", targetType: "json", y: 300 });
    expect([valid, name]).toEqual([true, expect.stringContaining(`${Number(pose[2].toFixed(1))})`)]);
    const { point } = await arm.command({
      type: "move",
      motion: stored.motion,
      target: JSON.parse(stored.target),
      answer: "checked",
    });
    for (const [i, angle] of joint.entries()) expect(point.joint[i]).toBeCloseTo(angle, 2);
    await select();
  });

  it("scrubs through a flight recording, marked as not live", async () => {
    const joint = [10, 5, -80, 0, 90, 0];
    await arm.command({ type: "move", motion: "joint", target: { joint } });
    await arm.command({ type: "emergencyStop" });
    const [first] = (await arm.command({ type: "readRecording" })).recording.joints;
    await pendant.evaluate(() => Object.assign(location, { hash: "#/monitor/recordings" }) && 0);
    await button("Replay in 3D").click();
    await pendant.getByText("Not live: flight recording").waitFor();
    const figures = pendant.locator(".scene-scrubber .figures");
    expect(await figures.textContent()).toContain("J3 -80.0°");
    await atRest();
    const { clear } = await counts();
    await pendant.getByRole("slider", { name: "Time of the replay" }).press("Home");
    expect(await figures.textContent()).toContain(`J3 ${first[3].toFixed(1)}°`);
    await until(async () => expect((await counts()).clear).toBeGreaterThan(clear));
    await button("Back to live").click();
    await figures.waitFor({ state: "detached" });
  });

  it("says when its context is lost, and comes back with it", async () => {
    await pendant.evaluate(() => {
      window.loser = window.webgl.getExtension("WEBGL_lose_context");
      window.loser.loseContext();
    });
    await pendant.getByText("The 3D view was interrupted").waitFor();
    await pendant.evaluate(() => window.loser.restoreContext());
    await until(async () => expect(await pixels(isRingBlue)).toBeGreaterThan(0));
  });

  it("turns grey when the link is lost, and says why without WebGL", async () => {
    relay.close();
    await note("Not live: the last known position");
    expect(await pixels(isRingBlue)).toBe(0);

    await pendant.evaluate(() => {
      window.loser.loseContext();
      HTMLCanvasElement.prototype.getContext = () => null;
    });
    await button("Try again").first().click();
    await pendant.getByText("This browser has no WebGL 2").waitFor();
  });
});
