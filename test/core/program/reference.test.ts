import { expect, it } from "vitest";
import { SIGNATURES } from "../../../core/program/calls/signatures.js";
import { catalogueOf } from "../../../scripts/catalogue.mjs";

const HEAD = `# Lua reference

Every call, as the editors complete it. A parameter in brackets may be left out. [Lua programs](lua.md) has the rules.

<!-- Written from core/program/calls/signatures.ts and the catalogue by: npm test -- program/reference -u -->
`;

function entryOf(name) {
  const parameters = SIGNATURES[name].split("; ").map((each) => each.replace(/^(.*)\?$/, "[$1]"));
  const text = name.split(".").reduce((texts, key) => texts[key], catalogueOf("en-US").lua.call);
  return `- \`${name}(${parameters.join(", ")})\`: ${text}\n`;
}

it("the Lua reference says what the editors' completion does", async () => {
  const names = Object.keys(SIGNATURES).sort((a, b) => a.localeCompare(b, "en"));
  const letters = [...new Set(names.map((name) => name[0].toUpperCase()))];
  const under = (letter) => names.filter((name) => name[0].toUpperCase() === letter);
  const page = HEAD + letters.map((letter) => `\n## ${letter}\n\n${under(letter).map(entryOf).join("")}`).join("");
  await expect(page).toMatchFileSnapshot("../../../docs/lua-reference.md");
});
