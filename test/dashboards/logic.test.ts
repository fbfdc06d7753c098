import { readFileSync } from "node:fs";
import fc from "fast-check";
import mqtt from "mqtt";
import { describe, expect, it, vi } from "vitest";
import { startBroker } from "../../scripts/broker.mjs";
import { refusalOf } from "../../scripts/dashboards/buttons.mjs";
import { Fleet, MOST_BYTES, MOST_CELLS, STALE_MS } from "../../scripts/dashboards/fleet.mjs";
import { dashboardExamples } from "../../scripts/dashboards/flows.mjs";

const NOW = Date.parse("2026-01-01T12:00:00Z");
const RUNNING = { mode: "running", pose: [1, 2, 3, 0, 0, 0], alarms: [] };

function fleetOf(...messages) {
  const fleet = new Fleet();
  const hear = (topic, json, retain = false) => {
    const payload = Buffer.isBuffer(json) ? json : Buffer.from(JSON.stringify(json));
    fleet.hear({ topic: `dobot-cr/${topic}`, payload, retain }, NOW);
  };
  for (const [topic, json, retain] of messages) hear(topic, json, retain);
  const view = (query = {}, now = NOW) => fleet.view(query, now);
  return {
    fleet,
    hear,
    view,
    list: (query = {}, now = NOW) => view(query, now).rows.map((row) => `${row.name} ${row.condition}`),
  };
}

describe("the fleet", () => {
  it("lists what needs attention first, and then by name", () => {
    const { list } = fleetOf(
      ["a/state", { mode: "idle" }],
      ["b10/state", RUNNING],
      ["b9/state", RUNNING],
      ["c/state", { mode: "paused" }],
      ["d/state", { ...RUNNING, stale: true }],
      ["e/online", true],
      ["f/state", RUNNING],
      ["f/online", false],
      ["g%2F1/state", { mode: "offline", stale: true, alarms: ["LINK_LOST"] }],
    );
    expect(list().join()).toBe("g/1 alarm,f offline,d stale,e stale,c stopped,b9 running,b10 running,a idle");
    expect(list({ search: " B1" })).toEqual(["b10 running"]);
    expect(list({ condition: "stale" })).toEqual(["d stale", "e stale"]);
  });

  it("calls a cell stale when it falls silent, or the broker is away", () => {
    const { fleet, list } = fleetOf(["a/state", RUNNING]);
    expect([...list({}, NOW + STALE_MS), ...list({}, NOW + STALE_MS + 1)]).toEqual(["a running", "a stale"]);
    fleet.isConnected = false;
    expect(list()).toEqual(["a stale"]);
  });

  it("dates a retained message by its own time, and a live one by its arrival", () => {
    const at = (ms) => ({ ...RUNNING, time: new Date(NOW + ms).toISOString() });
    const { list } = fleetOf(
      ["old/state", at(-3.6e6), true],
      ["old/online", true, true],
      ["new/state", at(-1000), true],
      ["ahead/state", at(3.6e6), true],
      ["behind/state", at(-3.6e6)],
    );
    expect(list()).toEqual(["old stale", "ahead running", "behind running", "new running"]);
    expect(list({ search: "ahead" }, NOW + STALE_MS + 1)).toEqual(["ahead stale"]);
  });

  it("forgets a cell whose retained messages have been cleared", () => {
    const { hear, list } = fleetOf(["a/state", RUNNING], ["a/online", false], ["a/state", Buffer.alloc(0)]);
    expect(list()).toEqual(["a offline"]);
    hear("a/online", Buffer.alloc(0));
    expect(list()).toEqual([]);
  });

  it("keeps the last good values over what it cannot read", () => {
    const bad = [Buffer.from("{"), null, [], { mode: "flying" }, { mode: "idle", more: "x".repeat(MOST_BYTES) }];
    const { view } = fleetOf(["a/state", RUNNING], ...bad.map((json) => ["a/state", json]), ["b/online", "true"]);
    expect(view()).toMatchObject({ unreadable: 6, cells: 1, rows: [{ mode: "running", position: [1, 2, 3] }] });
  });

  it("shows a repeated alarm once, and only the latest", () => {
    const { view } = fleetOf(...Array.from({ length: 60 }, (_, i) => ["a/alarm", { code: "X", seq: i >> 1 }]));
    expect(view().alarms.map(({ seq }) => seq)).toEqual(Array.from({ length: 20 }, (_, i) => 29 - i));
  });

  it("has a limit of cells, and of what it sends", () => {
    const { hear, view } = fleetOf();
    const long = "字".repeat(500);
    for (let i = 0; i < MOST_CELLS + 5; i++) hear(`${i}${i < 50 ? long : ""}/online`, true);
    for (let i = 0; i < 50; i++) {
      hear(`${i}${long}/state`, { ...RUNNING, model: long, alarms: [long], more: long });
      hear(`${i}${long}/alarm`, { code: long, message: long });
    }
    expect(view()).toMatchObject({ cells: MOST_CELLS, beyondLimit: 5, pages: 400, totals: { alarm: 50 } });
    expect(Buffer.byteLength(JSON.stringify(view()))).toBeLessThan(80_000);
    expect(view({ page: 1e9 })).toMatchObject({ page: 399, rows: { length: 50 } });
  });

  it("gives only text and numbers, whatever it is sent or asked", () => {
    const fields = ["time", "model", "pose", "alarms", "lastCycleSeconds", "availability", "message", "seq"];
    const odd = (keys) => fc.dictionary(fc.constantFrom(...keys), fc.jsonValue({ maxDepth: 2 }));
    const name = fc.constantFrom("__proto__", "constructor", "%", "%0A", "a\u202eb");
    fc.assert(
      fc.property(name, odd(fields), odd(["search", "page", "condition"]), (name, json, query) => {
        const kinds = ["state", "production", "alarm"];
        const { view } = fleetOf(
          ...kinds.map((kind) => [`${name}/${kind}`, { ...json, mode: "idle", cycles: 1, code: "X" }, true]),
        );
        const { rows, alarms } = view();
        const { position, ...row } = rows[0];
        for (const value of [...Object.values(row), ...(position ?? []), ...Object.values(alarms[0])])
          expect(Object(value)).not.toBe(value);
        expect(row.name).not.toMatch(/[\n\u202e]/);
        expect(view(query).page).toBe(0);
      }),
      { seed: 10 },
    );
  });
});

it.each([
  [{ button: "start", seenAt: NOW - 3000 }, "idle", undefined],
  [{ button: "start", seenAt: NOW - 3001 }, "idle", "late"],
  [{ button: "resume", seenAt: NOW + 1 }, "paused", "late"],
  [{ button: "resume" }, "paused", "late"],
  [{ button: "start", seenAt: NOW }, "jogging", "notNow"],
  [{ button: "releaseBrake", seenAt: NOW }, "disabled", "notNow"],
  [{ button: "speed", value: 25, seenAt: NOW }, "running", undefined],
  [{ button: "speed", seenAt: NOW }, "running", "notNow"],
])("the press %j while %s gives the refusal %s", (press, mode, refusal) => {
  expect(refusalOf(press, mode, NOW)).toBe(refusal);
});

it("the examples are what `node scripts/dashboards/flows.mjs` writes", () => {
  for (const [file, flow] of Object.entries(dashboardExamples()))
    expect(JSON.parse(readFileSync(file, "utf8"))).toEqual(flow);
});

it("the embedded broker avoids a port in use, and passes on a mixed burst whole", async () => {
  const first = await startBroker(0);
  const broker = await startBroker(Number(new URL(first.url).port));
  const client = await mqtt.connectAsync(broker.url);
  try {
    expect(broker.url).not.toBe(first.url);
    const heard = [];
    await client.on("message", (_, payload) => heard.push(Number(payload))).subscribeAsync("burst/+");
    const numbers = Array.from({ length: 300 }, (_, i) => i);
    for (const i of numbers) client.publish(`burst/${i}`, String(i), { retain: i % 3 === 0, qos: i % 2 ? 1 : 0 });
    await vi.waitFor(() => expect(heard.toSorted((a, b) => a - b)).toEqual(numbers), { timeout: 10_000 });
  } finally {
    client.end(true);
    for (const each of [first, broker]) each.close();
  }
});
