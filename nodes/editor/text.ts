const CATALOGUE = "@cellwright/node-red-dobot-cr/dobot-cr";

/** The result may hold a user's own words, so it is text and never HTML. */
export function t(key: string, values?: object): string {
  return RED._(`${CATALOGUE}:${key}`, values);
}

/** A value that has no translation, such as `${NAME}` or a mistake in a flow file, stands for itself. */
export function nameOf(group: string, value: string): string {
  return /^\w+$/.test(value) ? t(`${group}.${value}`, { defaultValue: value }) : value;
}

export function rounded(values: readonly number[], decimals: number): number[] {
  return values.map((value) => Number(value.toFixed(decimals)));
}
