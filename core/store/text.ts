/** Decodes a file as editors save it. A legacy code page cannot be told from the bytes, so it is refused. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  let encoding = "utf-8";
  // Without a byte-order mark, UTF-16 shows in the zero byte of its first, ASCII, character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) encoding = "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) encoding = "utf-16be";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error("it is neither UTF-8 nor UTF-16 text; save it as UTF-8");
  }
}
