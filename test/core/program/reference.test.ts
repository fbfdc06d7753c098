import { expect, it } from "vitest";
import { CALL_NAMES, signatureOf } from "../../../nodes/lua/editor/calls.js";
import { catalogueOf } from "../../../scripts/catalogue.mjs";

const HEAD = `# Lua reference

Every call, as the editors complete it. A parameter in brackets may be left out. [Lua programs](lua.md) has the rules.

<!-- Written from core/program/calls/signatures.ts and the catalogue by: npm test -- program/reference -u -->
`;

function entryOf(name) {
  const text = name.split(".").reduce((texts, key) => texts[key], catalogueOf("en-US").lua.call);
  return `- \`${signatureOf(name).label}\`: ${text}\n`;
}

it("the Lua reference says what the editors' completion does", async () => {
  const names = CALL_NAMES.toSorted((a, b) => a.localeCompare(b, "en"));
  const letters = [...new Set(names.map((name) => name[0].toUpperCase()))];
  const under = (letter) => names.filter((name) => name[0].toUpperCase() === letter);
  const page = HEAD + letters.map((letter) => `\n## ${letter}\n\n${under(letter).map(entryOf).join("")}`).join("");
  await expect(page).toMatchFileSnapshot("../../../docs/lua-reference.md");
});
