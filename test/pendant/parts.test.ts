import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { readPointFile } from "../../core/program/project/point-file.js";
import { AccessFile } from "../../nodes/pendant/access-file.js";
import { Attempts } from "../../nodes/pendant/attempts.js";
import { Outlet } from "../../nodes/pendant/outlet.js";
import { pack, unpack } from "../../nodes/pendant/parcel.js";
import { Sessions } from "../../nodes/pendant/sessions.js";
import { readNumber } from "../../pendant/ui/number-text.js";
import { scratchFolder } from "../support/real-node-red.js";

afterEach(() => vi.useRealTimers());

it("a parcel carries JSON and files unchanged", () => {
  const file = fc.uint8Array();
  const value = fc.record({ name: fc.string({ unit: "grapheme" }), file, more: fc.array(fc.record({ file })) });
  fc.assert(
    fc.property(value, (sent) => void expect(unpack(pack(sent))).toEqual(sent)),
    { seed: 1 },
  );
  expect(unpack(pack({ file: Buffer.from("ab") }))).toEqual({ file: Uint8Array.of(97, 98) });
});

it("a typed number is read as it was meant, or not at all", () => {
  const read = ["-1.5", " 1,5 ", "０.５", "−3", "0,125", "1e2"].map((text) => readNumber(text));
  expect(read).toEqual([-1.5, 1.5, 0.5, -3, 0.125, 100]);
  for (const text of ["", " ", "-", "1 2", "0x10", "1.2.3", "5mm", "1e999"])
    expect(readNumber(text)).toBe("enterNumber");
  expect(readNumber("1,500")).toBe("ambiguousComma");
  expect(["0", "1.5", "3"].map((text) => readNumber(text, { min: 1, max: 2, whole: true }))).toEqual([
    "atLeast",
    "enterWhole",
    "atMost",
  ]);
});

it("a file of points reads the same however it was saved", () => {
  const points = [{ name: "取料", joint: [1, 2, -90, 0, 90, 0] }];
  const json = JSON.stringify(points, null, 1).replaceAll("\n", "\r\n");
  for (const bytes of [Buffer.from(`\ufeff${json}`), Buffer.from(`\ufeff${json}`, "utf16le")])
    expect(readPointFile("POINT.JSON", bytes)).toEqual({ points, warnings: [] });
  expect(readPointFile("a.LUA", Buffer.from("P1 = {joint = {1, 2, -90, 0, 90, 0}}")).points).toEqual([
    { ...points[0], name: "P1" },
  ]);
});

describe("a pendant that does not read", () => {
  const stalled = () => {
    const sent = [];
    const socket = {
      OPEN: 1,
      readyState: 1,
      bufferedAmount: 0,
      send: (text) => sent.push(JSON.parse(text)),
      terminate: vi.fn(),
    };
    return { sent, socket, outlet: new Outlet(socket) };
  };

  it("is sent four statuses, and then only the newest", () => {
    const { sent, outlet } = stalled();
    for (let speed = 1; speed <= 100; speed++) outlet.status({ speed });
    outlet.beat();
    outlet.acknowledge();
    expect(sent.map(({ status }) => status.speed)).toEqual([1, 2, 3, 4, 100]);
  });

  it("is cut off after 20 s, or when 4 MB are waiting", () => {
    vi.useFakeTimers();
    const [silent, full] = [stalled(), stalled()];
    vi.advanceTimersByTime(19_900);
    silent.outlet.beat();
    expect(silent.socket.terminate).not.toHaveBeenCalled();
    vi.advanceTimersByTime(200);
    silent.outlet.beat();
    full.socket.bufferedAmount = 4 * 2 ** 20 + 1;
    full.outlet.send({ kind: "event" });
    expect(full.sent).toEqual([]);
    for (const { socket } of [silent, full]) expect(socket.terminate).toHaveBeenCalled();
  });
});

it("wrong passwords are limited for each address and in all, for a minute", async () => {
  vi.useFakeTimers();
  const attempts = new Attempts();
  const attempt = (address, isRight) => attempts.attempt(address, async () => isRight).catch(({ code }) => code);
  for (let i = 0; i < 10; i++) expect(await attempt("a", true)).toBe(true);
  for (let i = 0; i < 5; i++) expect(await attempt("a", false)).toBe(false);
  expect([await attempt("a", true), await attempt("b", true)]).toEqual(["RATE_LIMIT", true]);
  for (let i = 0; i < 25; i++) expect(await attempt(`other ${i}`, false)).toBe(false);
  expect(await attempt("b", true)).toBe("RATE_LIMIT");
  vi.advanceTimersByTime(60_000);
  expect(await attempt("a", true)).toBe(true);
});

it("a session from the editor's login ends after five minutes unless it is renewed, and another after 12 idle hours", () => {
  vi.useFakeTimers();
  const sessions = new Sessions(() => undefined);
  const both = ["editor", "password"].map((entrance) => sessions.begin({ role: "manager", entrance, address: "" }));
  const after = (minutes) => {
    vi.advanceTimersByTime(minutes * 60_000);
    return both.map(({ token }) => sessions.find(token) !== undefined);
  };
  expect([after(4), after(2), after(719), after(721)]).toEqual([
    [true, true],
    [false, true],
    [false, true],
    [false, false],
  ]);
});

it("a damaged access file closes every role, and is not overwritten", async () => {
  const path = join(scratchFolder(), "access.json");
  writeFileSync(path, '{"format": 1, "passw');
  const file = new AccessFile(path);
  await expect(file.change((settings) => settings)).rejects.toThrow(/cannot be read.*Mend or delete it/);
  expect(file.settings.passwords).toEqual({});
  expect(readFileSync(path, "utf8")).toBe('{"format": 1, "passw');
});
