import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { ERROR_CODES } from "../core/errors.js";
import { NOTICE_CODES } from "../core/program/problem.js";

const PAGES = readdirSync("docs")
  .filter((name) => name.endsWith(".md"))
  .map((name) => join("docs", name));

const proseOf = (page) => readFileSync(page, "utf8").replace(/^ *```[\s\S]*?^ *```/gm, "");

/** As GitHub makes them from headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );

const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?![a-z]+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
    page,
    file: path ? join(dirname(page), decodeURIComponent(path)) : page,
    anchor,
  }));

it("has a file and a heading for every relative link", () => {
  const links = ["README.md", ...PAGES].flatMap(linksOf);
  expect(links.filter(({ anchor }) => anchor).length).toBeGreaterThan(100);
  const isBroken = ({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  expect(links.filter(isBroken)).toEqual([]);
});

it("lists every page in the README", () => {
  const listed = linksOf("README.md").map(({ file }) => file);
  expect(PAGES.filter((page) => !listed.includes(page))).toEqual([]);
});

it("explains every error code, and no code that does not exist", () => {
  const firstCells = proseOf("docs/errors.md").match(/^\|[^|]+/gm);
  const explained = new Set(firstCells.join().match(/(?<=`)[A-Z_]+(?=`)/g));
  expect([...explained].sort()).toEqual([...ERROR_CODES, ...NOTICE_CODES].sort());
});
