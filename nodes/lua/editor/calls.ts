/** Dobot's calls and the script's other globals, as the editor and the pendant present them. */
import { SIGNATURES } from "../../../core/program/calls/signatures.js";

export const CALL_NAMES = Object.keys(SIGNATURES);
export const CONSTANT_NAMES = ["ON", "OFF", "msg"];

export interface Signature {
  /** `DO(index, status, [pulseMs])` */
  readonly label: string;
  /** Where each parameter starts and ends in the label. */
  readonly spans: readonly (readonly [number, number])[];
  /** Whether the last parameter may be repeated. */
  readonly repeats: boolean;
}

function parametersOf(name: string): string[] {
  return SIGNATURES[name].split("; ").filter(Boolean);
}

export function signatureOf(name: string): Signature {
  const parameters = parametersOf(name).map((parameter) => parameter.replace(/(.*)\?$/, "[$1]"));
  let end = name.length - 1;
  const spans = parameters.map(({ length }): [number, number] => {
    end += length + 2;
    return [end - length, end];
  });
  return { label: `${name}(${parameters.join(", ")})`, spans, repeats: parameters.at(-1) === "[…]" };
}

/** The parameters that cannot be left out, with a tab stop on each value. */
export function snippetOf(name: string): string {
  let stops = 0;
  const required = parametersOf(name).filter((parameter) => !parameter.endsWith("?"));
  const values = required.join(", ").replace(/\b\w+( or \w+)?\b(?! =)/g, (value) => `\${${++stops}:${value}}`);
  return `${name}(${values})`;
}
