import { afterEach, beforeEach, expect, it, vi } from "vitest";

/** Each import is another page load. */
async function newTab(cell = "arm") {
  vi.resetModules();
  return new (await import("../../pendant/pages/programming/drafts.js")).DraftStore(cell);
}

class Storage {
  getItem(key) {
    return this[key] ?? null;
  }
  setItem(key, value) {
    if (value.length > 1000) throw new Error("full");
    this[key] = value;
  }
  removeItem(key) {
    delete this[key];
  }
}

beforeEach(() => {
  let now = 0;
  vi.stubGlobal("localStorage", new Storage());
  vi.spyOn(Date, "now").mockImplementation(() => ++now);
});
afterEach(() => vi.unstubAllGlobals().restoreAllMocks());

it("keeps the work of two tabs apart, and offers each in turn", async () => {
  const [first, second] = [await newTab(), await newTab()];
  first.write("job", "first");
  expect(second.read("job")).toBe("first");
  first.write("job", "first, longer");
  second.write("job", "second");
  expect([first.read("job"), second.read("job")]).toEqual(["first, longer", "second"]);

  const later = await newTab();
  const offered = [1, 2, 3].map(() => [later.read("job"), later.drop("job")][0]);
  expect(offered).toEqual(["second", "first, longer", undefined]);
});

it("says when the storage is full, and then keeps what it had", async () => {
  (await newTab()).write("job", "short");
  const tab = await newTab();
  tab.read("job");
  expect(tab.write("job", "long".repeat(1000))).toBe(false);
  expect((await newTab()).read("job")).toBe("short");
});

it("passes over a damaged entry, and another cell's", async () => {
  const tab = await newTab();
  tab.write("job", "kept");
  localStorage.setItem(`${Object.keys(localStorage)[0]}x`, "{");
  (await newTab("arm2")).write("other", "text");
  expect(tab.names()).toEqual(["job"]);
});
