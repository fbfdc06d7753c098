import { readdirSync, readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { FIELDS } from "../../nodes/shared/fields.js";
import { catalogueOf } from "../../scripts/catalogue.mjs";
import { PACKAGE, realNodeRed } from "../support/real-node-red.js";
import { LANGUAGES } from "./browser.js";
import { EXAMPLES } from "./examples.js";

const NAMES = Object.keys(FIELDS);
const HEADINGS = {
  "en-US": ["Inputs", "Outputs", "Details", "Example"],
  "zh-CN": ["输入", "输出", "详细", "示例"],
};

const read = (path) => readFileSync(path, "utf8");
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const leaves = (tree, path = "") =>
  Object.entries(tree).flatMap(([key, value]) =>
    typeof value === "string" ? [[path + key, value]] : leaves(value, `${path}${key}.`),
  );

let red = null;
beforeAll(async () => {
  red = await realNodeRed();
});
afterAll(() => red?.stop());

const editorHtml = async (language) =>
  (await red.get(`nodes/${PACKAGE}/dobot-cr`, { Accept: "text/html", "Accept-Language": language })).text();
const helpOf = (html, name) => html.split(`data-help-name="dobot-cr-${name}">`)[1].split("</script>")[0];

// Node-RED answers 200 with a stand-in for whatever is missing, so these compare content.
describe("what Node-RED serves", () => {
  it("has every node's own icon", async () => {
    expect(readdirSync("icons").sort()).toEqual(NAMES.map((name) => `dobot-cr-${name}.svg`).sort());
    for (const file of readdirSync("icons")) {
      expect(await (await red.get(`icons/${PACKAGE}/${file}`)).text()).toBe(read(`icons/${file}`));
    }
  });

  it.each(LANGUAGES)("has the catalogue in %s", async (language) => {
    expect(await (await red.get(`locales/${PACKAGE}/dobot-cr?lng=${language}`)).json()).toEqual(catalogueOf(language));
  });

  it.each(LANGUAGES)("has every node's help in %s, with its sections in the usual order", async (language) => {
    const html = await editorHtml(language);
    for (const name of NAMES) {
      const help = helpOf(html, name);
      const expected = HEADINGS[language].slice(name === "controller" ? 2 : 0);
      expect(help).toContain(read(`locales/${language}/help/${name}.html`).split("\n")[0]);
      expect(matches(help, /<h3>(.*?)<\/h3>/g).filter((heading) => expected.includes(heading))).toEqual(expected);
      expect(help).not.toContain("<!--");
    }
  });

  it("has every example", async () => {
    for (const { name, flow } of EXAMPLES) {
      const reply = await red.get(`library/examples/flows/${PACKAGE}/${encodeURIComponent(name)}`);
      expect(await reply.json()).toEqual(flow);
    }
  });

  it("registers every type in the form that the flow library's scorecard reads", async () => {
    const script = (await editorHtml("en-US")).split('<script type="text/javascript">')[1].split("</script>")[0];
    const types = matches(
      script,
      /RED\.nodes\.registerType\("dobot-cr-([\w-]+)", \{ category: "(?:(?!\.\.\.).)*\}\);/g,
    );
    expect(types.sort()).toEqual([...NAMES].sort());
  });
});

describe("the two languages", () => {
  it("have the same keys, with the same placeholders", () => {
    const [english, chinese] = LANGUAGES.map((language) =>
      leaves(catalogueOf(language)).map(([key, text]) => [key, matches(text, /__(\w+?)__/g).sort()]),
    );
    expect(chinese).toEqual(english);
  });

  it("name the same error codes in the help", async () => {
    const pages = await Promise.all(LANGUAGES.map(editorHtml));
    for (const name of NAMES) {
      const [english, chinese] = pages.map((html) => matches(helpOf(html, name), /<code>([A-Z_]+)<\/code>/g));
      expect(chinese, name).toEqual(english);
    }
  });
});
