/** Seeded damage to good samples: to their bytes, their words, their JSON, and their size. */

const NUMBERS = [
  ...["0", "-0", "-1", "0.5", "1e-320", "1e308", "-1e308", "1e999", "-1e999", "NaN", "Infinity", "0x10", "1e21"],
  ...["255", "256", "65535", "65536", "2147483648", "4294967296", "9007199254740993", "1,5", "1.", "--1", "１", ""],
];
const WORDS = [
  ...["__proto__", "constructor", "toString", "hasOwnProperty", "length", "null", "true", "nil", "end", "", " "],
  ...["../x", "a\nb", "\0", "取料", "\ud800", "\u2028", "$&", "]]", "'", "\\", "&#0;", "&x;"],
];
const MARKS = [..."{}[]()<>\"',;:=\\/ \t\r\n\0-+.e09", "\ufeff", "<!--", "--[["];
/** As JSON text, since 1e999 has no other way in. */
const VALUES = [
  ...["null", "true", "false", "[]", "{}", "[null]", "[[]]", '{"toString":0,"valueOf":0}', '{"length":1e9}'],
  ...["0", "-1", "0.5", "1e-320", "1e308", "1e999", "-1e999", "4294967296"],
  ...[...NUMBERS, ...WORDS].map((text) => JSON.stringify(text)),
];
const BRACKETS = [
  ["[", "]"],
  ["{", "}"],
  ["(", ")"],
  ['{"a":', "}"],
  ["<a>", "</a>"],
];
/** Enough for a quadratic reader to pass the cap on time, and for a recursive one to overflow its stack. */
const HOSTILE_BYTES = 200_000;
const NUMBER = /-?\d+(\.\d+)?/g;
const WORD = /[A-Za-z_][\w-]*/g;
const ELEMENT = /<(\w+)[^<>]*>[^<>]*<\/\1>|<\w[^<>]*\/>|^.*\n/gm;

const filled = (text) => text.repeat(Math.ceil(HOSTILE_BYTES / Math.max(text.length, 1)));
const nested = ([open, close], inner) => filled(open) + inner + close.repeat(Math.ceil(HOSTILE_BYTES / open.length));
const utf8 = (text) => Buffer.from(text).toString("latin1");

/** The text is Latin-1, so that a character is a byte. */
function replacing(pattern, replacement) {
  return (text, random) => {
    const matches = [...text.matchAll(pattern)];
    if (matches.length === 0) return text;
    const { index, 0: found } = random.pick(matches);
    return (
      text.slice(0, index) + replacement(random, found, random.pick(matches)[0]) + text.slice(index + found.length)
    );
  };
}

function splicing(longest, replacement) {
  return (text, random) => {
    const start = random.whole(0, text.length);
    const end = start + random.whole(0, longest);
    return text.slice(0, start) + replacement(random, text.slice(start, end)) + text.slice(end);
  };
}

function placesIn(holder) {
  return Object.keys(holder).flatMap((key) => [
    { holder, key },
    ...(typeof holder[key] === "object" && holder[key] !== null ? placesIn(holder[key]) : []),
  ]);
}

/** Replaces one value, and the rest stays JSON. Text that is no JSON gets a bad number instead. */
function inJson(replacement) {
  return (text, random) => {
    let root = null;
    try {
      root = [JSON.parse(text)];
    } catch {
      return badNumber(text, random);
    }
    const places = placesIn(root);
    const { holder, key } = random.pick(places);
    const other = random.pick(random.chance(0.5) ? places : places.filter((place) => place.key === key));
    const json = replacement(random, holder[key], other.holder[other.key]);
    holder[key] = json === undefined ? undefined : "\u0001";
    return (JSON.stringify(root[0]) ?? "").replace('"\\u0001"', () => json);
  };
}

const badNumber = replacing(NUMBER, ({ pick }) => utf8(pick(NUMBERS)));
const BYTE_DAMAGE = [
  splicing(1, ({ whole }) => String.fromCharCode(whole(0, 255))),
  splicing(20, () => ""),
  splicing(40, (_, found) => found + found),
  splicing(4, ({ pick }, found) => pick(["\0", "\xff", "\x7f", "\x80"]).repeat(found.length)),
  splicing(8, ({ whole }, found) => found.replace(/./gs, () => String.fromCharCode(whole(0, 255)))),
  (text, { whole }) => text.slice(0, whole(0, text.length)),
];
const TEXT_DAMAGE = [
  badNumber,
  replacing(NUMBER, (_, __, other) => other),
  replacing(WORD, ({ pick }) => utf8(pick(WORDS))),
  replacing(WORD, (_, __, other) => other),
  replacing(/"[^"]*"/g, (_, __, other) => other),
  replacing(ELEMENT, ({ pick }, found, other) => pick(["", other, found + found])),
  splicing(1, ({ pick }) => utf8(pick(MARKS))),
];
const JSON_DAMAGE = [
  inJson(({ pick }) => utf8(pick(VALUES))),
  inJson(({ pick }) => pick(VALUES.slice(0, 17))),
  inJson((_, __, other) => JSON.stringify(other)),
  inJson(() => undefined),
];
const HOSTILE_TEXT = [
  splicing(30, (_, found) => filled(found)),
  splicing(0, ({ pick }) => filled(utf8(pick(MARKS)))),
  splicing(0, ({ pick }) => nested(pick(BRACKETS), "1")),
  replacing(NUMBER, ({ pick }) => `${filled("9")}${pick(["", "x"])}`),
  replacing(WORD, ({ pick }, found) => `${found}${filled(pick([found, " ", "\n"]))}x`),
  replacing(ELEMENT, (_, found) => filled(found)),
  (text) => filled(text),
];
const HOSTILE_JSON = [
  inJson(({ pick }) => nested(pick([BRACKETS[0], BRACKETS[3]]), "1")),
  inJson((_, value) => `[${filled(`${JSON.stringify(Array.isArray(value) ? (value[0] ?? 0) : value)},`)}0]`),
  inJson(({ pick }, value) => JSON.stringify(`${filled(pick([...MARKS, String(value)]))}x`)),
];

const DAMAGE = {
  bytes: { small: BYTE_DAMAGE, hostile: HOSTILE_TEXT },
  text: { small: [...BYTE_DAMAGE.slice(0, 3), ...TEXT_DAMAGE], hostile: HOSTILE_TEXT },
  json: {
    small: [BYTE_DAMAGE[0], ...TEXT_DAMAGE.slice(0, 4), ...JSON_DAMAGE, ...JSON_DAMAGE],
    hostile: [...HOSTILE_TEXT.slice(0, 3), ...HOSTILE_JSON, ...HOSTILE_JSON],
  },
};

/** `form` is what the sample is made of: bytes, text or json. */
export function mutated(sample, form, random, isHostile) {
  const { small, hostile } = DAMAGE[form];
  let text = sample.toString("latin1");
  for (let left = random.pick(isHostile ? [0, 1] : [1, 1, 1, 2, 4]); left > 0; left--)
    text = random.pick(small)(text, random);
  return Buffer.from(isHostile ? random.pick(hostile)(text, random) : text, "latin1");
}
