/** Advice for the mistakes that people really make, many of them copied from the guide's own misprints. */

const LATER_CALLS: readonly (readonly [string, RegExp])[] = [
  ["Robotiq, raw RS485 and tool power", /^(Riq\w+|GWrite|GRead|CRC16|SetToolPower)$/],
  ["Spline and encoder", /^(StartTrace|MovS|GetABZ)$/],
  ["Interrupt", /^(Trap|DestroyTrap|StopMove|StartMove|Lock|UnLock)$/],
  ["Camera plug-in", /^(Run|Get)VX500\w+$/],
];
const CLOSED_OFF = /^(io|require|dofile|loadfile|package|debug|execute|getenv|remove|rename|tmpname|exit|setlocale)$/;
const MISPRINTS: Readonly<Record<string, string>> = { Restet: "Reset" };

const KEYWORDS = /\b(While|If|Then|Else|Elseif|For|Do|End|Local|Function|Repeat|Until|Return)\b(?!\s*=)/;
const STRINGS_AND_COMMENT = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|--.*/g;
const SLASH_COMMENT = "A comment starts with -- in Lua; // divides, although the guide prints it in its samples.";

/** Why `name` may be missing. `known` are the names that do exist. */
export function nameHint(name: string, known: Iterable<string>): string | undefined {
  if (Object.hasOwn(MISPRINTS, name)) return `The guide misprints ${MISPRINTS[name]} as ${name}.`;
  const [family] = LATER_CALLS.find(([, names]) => names.test(name)) ?? [];
  if (family) return `${family} calls are not supported yet.`;
  if (CLOSED_OFF.test(name)) return "Programs have no access to files, processes or the environment.";
  const twin = [...known].find((other) => other !== name && other.toLowerCase() === name.toLowerCase());
  return twin && `Did you mean ${twin}? Letter case matters in Lua.`;
}

function codeOf(line = ""): string {
  return line.replace(STRINGS_AND_COMMENT, '""');
}

/** A `// comment` can be valid Lua, and then fails as a division by an undefined name. */
export function divisionHint(line: string | undefined, name: string): string | undefined {
  const [, divisor] = /\/\/\s*(\w+)/.exec(codeOf(line)) ?? [];
  return divisor === name ? SLASH_COMMENT : undefined;
}

function characterHint(code: string): string | undefined {
  const [character] = /[^\0-\x7f]/u.exec(code) ?? [];
  if (character === undefined) return undefined;
  const named = `U+${(character.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, "0")}`;
  if (/[“”‘’„]/.test(character)) return `The curly quote ${character} must be a straight one, " or '.`;
  if (/[\s\p{Cf}]/u.test(character))
    return `The line holds an unusual space (${named}). Replace it with an ordinary one.`;
  const plain = character.normalize("NFKC");
  if (plain !== character && /^[!-~]$/.test(plain)) return `The full-width ${character} must be a plain ${plain}.`;
  return `The character ${character} (${named}) is allowed only in strings and comments.`;
}

/** Lua often notices a mistake only on the next line with code. */
export function syntaxHint(text: string, line: number): string | undefined {
  const lines = text.split("\n", line).map((each) => codeOf(each));
  const here = lines.at(-1) ?? "";
  const before = lines.slice(0, -1).findLast((each) => /[^\s"]/.test(each)) ?? "";
  if (/\/\/\s*[^\d\s(]/.test(here)) return SLASH_COMMENT;
  const character = characterHint(here);
  if (character) return character;
  if (here.includes("!=")) return "Not equal is written ~= in Lua.";
  if (/&&|\|\|/.test(here)) return "Lua writes and, or in place of &&, ||.";
  const [keyword] = KEYWORDS.exec(here) ?? KEYWORDS.exec(before) ?? [];
  if (keyword) return `Keywords are lower case: write ${keyword.toLowerCase()}.`;
  return /\/\/\s*[^\d\s(]/.test(before) ? SLASH_COMMENT : undefined;
}
