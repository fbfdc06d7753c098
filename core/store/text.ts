export function unicodeEncoding([first, second]: Uint8Array): string {
  // Without a byte-order mark, UTF-16 shows in the zero byte of its first, ASCII, character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

function decodedAs(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Unless it streams, Node 20 reads Windows-1252 as Latin-1 and loses the euro sign and curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

/** Decodes a file as editors save it. A legacy code page cannot be told from the bytes, so it is refused. */
export function decodeText(bytes: Uint8Array): string {
  const text = decodedAs(unicodeEncoding(bytes), bytes);
  if (text === undefined) throw new Error("it is neither UTF-8 nor UTF-16 text; save it as UTF-8");
  return text;
}

interface CodePage {
  readonly name: string;
  /** Matches each character beyond ASCII in the bytes, read as Latin-1. */
  readonly character: RegExp;
  /** Roughly how many bits of surprise such a character is in real text. The first match counts. */
  readonly surprise: readonly (readonly [RegExp, number])[];
}

const ASCII_BITS = 5;
const RARE_BITS = 21;
const ODD_NEIGHBOUR_BITS = 4;
const BROKEN_STRING_BITS = 30;

const CODE_PAGES: readonly CodePage[] = [
  {
    name: "Windows-1252",
    character: /[\x80-\xff]/g,
    surprise: [
      [/[\xb0\xdf-\xef\xf1-\xf6\xf8-\xfc]/, 6],
      [/[\x80\x85\x91-\x94\x96\x97\x9c\xa0\xa1\xa3\xa7\xa9-\xab\xae\xb1-\xb5\xba\xbb\xbf-\xdc]/, 8],
      [/[^\x81\x8d\x8f\x90\x9d]/, 13],
    ],
  },
  {
    name: "GBK",
    character: /[\x81-\xfe].|\x80/gs,
    surprise: [
      [/[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]/, 12],
      [/[\xd8-\xf7][\xa1-\xfe]/, 16],
    ],
  },
  {
    name: "Shift-JIS",
    character: /[\x81-\x9f\xe0-\xfc].|[\x80-\xff]/gs,
    surprise: [
      [/^[\x81-\x83]/, 9],
      [/^[\x88-\x97]/, 12],
      [/^[\x98-\x9f\xe0-\xea]/, 18],
      [/^[\xa1-\xdf]/, 9],
    ],
  },
];

/** The second byte of a Chinese or Japanese character may equal a backslash, so a wrong guess breaks string literals. */
function brokenStrings(text: string): number {
  let broken = 0;
  for (const [, quote, body, end] of text.matchAll(/--[^\r\n]*|(["'])((?:\\.|(?!\1)[^\\\r\n])*)(\1?)/gs)) {
    if (quote && (!end || body.replace(/\\[abfnrtuvxz\d\s\\"'/]/g, "").includes("\\"))) broken++;
  }
  return broken;
}

function surpriseOf(page: CodePage, latin1: string, text: string): number {
  let bits = brokenStrings(text) * BROKEN_STRING_BITS;
  for (const { 0: character, index } of latin1.matchAll(page.character)) {
    bits +=
      (page.surprise.find(([pattern]) => pattern.test(character))?.[1] ?? RARE_BITS) - ASCII_BITS * character.length;
    // Accented letters stand among ASCII letters; Chinese and Japanese characters stand among their own kind.
    const oddNeighbour = page === CODE_PAGES[0] ? /[\x80-\xff]/ : /[a-z]/i;
    const before = latin1[index - 1] ?? "";
    const followsTrailByte = page !== CODE_PAGES[0] && latin1.charCodeAt(index - 2) > 0x80;
    if (!followsTrailByte && oddNeighbour.test(before)) bits += ODD_NEIGHBOUR_BITS;
    if (page !== CODE_PAGES[0] && oddNeighbour.test(latin1[index + character.length] ?? "")) bits += ODD_NEIGHBOUR_BITS;
  }
  return bits;
}

/** Legacy text is seldom valid UTF-8 for long, so mostly valid text is UTF-8 into which something else was pasted. */
function refuseDamagedUnicode(bytes: Uint8Array): void {
  if (unicodeEncoding(bytes) !== "utf-8") throw new Error("it is damaged UTF-16 text; save it as UTF-8");
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  const damaged = text.replace(/[^\ufffd]+/g, "").length;
  const sound = text.replace(/[^\u0080-\ufffc]+/g, "").length;
  if (!text.startsWith("\ufeff") && sound < 4 * damaged) return;
  const line = text.slice(0, text.indexOf("\ufffd")).split(/\r\n?|\n/).length;
  throw new Error(`it is UTF-8 text with bytes of another encoding in line ${line}; retype them and save it as UTF-8`);
}

/** For Lua and JSON from other people's computers. `guess` names the code page, where the text is not Unicode. */
export function decodeOrGuessText(bytes: Uint8Array): { text: string; guess?: string } {
  const unicode = decodedAs(unicodeEncoding(bytes), bytes);
  if (unicode !== undefined) return { text: unicode };
  refuseDamagedUnicode(bytes);
  const latin1 = Buffer.from(bytes).toString("latin1");
  const [{ text, guess }] = CODE_PAGES.flatMap((page) => {
    const text = decodedAs(page.name, bytes);
    return text === undefined ? [] : [{ text, guess: page.name, bits: surpriseOf(page, latin1, text) }];
  }).sort((a, b) => a.bits - b.bits);
  return { text, guess };
}
