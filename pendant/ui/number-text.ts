export interface NumberRules {
  readonly min?: number;
  readonly max?: number;
  readonly whole?: boolean;
}

export type NumberFault = "enterNumber" | "enterWhole" | "ambiguousComma" | "atLeast" | "atMost";

/** Takes a decimal comma and full-width digits. "1,500" could be either of two numbers, so it is refused. */
export function readNumber(typed: string, { min, max, whole }: NumberRules = {}): number | NumberFault {
  const text = typed.normalize("NFKC").trim().replace("−", "-").replace("。", ".");
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) return "ambiguousComma";
  const value = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text.replace(",", ".")) : Number.NaN;
  if (!Number.isFinite(value)) return "enterNumber";
  if (whole && !Number.isInteger(value)) return "enterWhole";
  if (min !== undefined && value < min) return "atLeast";
  return max !== undefined && value > max ? "atMost" : value;
}
