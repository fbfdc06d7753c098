/** Numbers as Modbus registers. The core's own conversion needs Node's Buffer. */
export const FORMATS = {
  U16: { words: 1, accessor: "Uint16", min: 0, max: 2 ** 16 - 1 },
  I16: { words: 1, accessor: "Int16", min: -(2 ** 15), max: 2 ** 15 - 1 },
  U32: { words: 2, accessor: "Uint32", min: 0, max: 2 ** 32 - 1 },
  I32: { words: 2, accessor: "Int32", min: -(2 ** 31), max: 2 ** 31 - 1 },
  F32: { words: 2, accessor: "Float32", min: -3.4e38, max: 3.4e38 },
} as const;

export type Format = keyof typeof FORMATS;

export function fromWords(words: readonly number[], format: Format, isLowFirst: boolean): number {
  const bytes = new DataView(new ArrayBuffer(4));
  for (const [i, word] of (isLowFirst ? words.toReversed() : words).entries()) bytes.setUint16(2 * i, word);
  return bytes[`get${FORMATS[format].accessor}`](0);
}

export function toWords(value: number, format: Format, isLowFirst: boolean): number[] {
  const { words: length, accessor } = FORMATS[format];
  const bytes = new DataView(new ArrayBuffer(4));
  bytes[`set${accessor}`](0, value);
  const words = Array.from({ length }, (_, i) => bytes.getUint16(2 * i));
  return isLowFirst ? words.reverse() : words;
}
