/** The value and type with which a typed input starts. */
export type Starts<Input extends string> = Partial<Record<Input, readonly [string, string]>>;

/** The pair of fields of every input that an action reads. One without a start is not given. */
export function typedFieldsOf<Input extends string>(
  actions: Readonly<Record<string, readonly Input[]>>,
  starts: Starts<NoInfer<Input>>,
): Record<Input | `${Input}Type`, string> {
  const pairs = Object.values(actions)
    .flat()
    .flatMap((input) => {
      const [value, type] = starts[input] ?? ["", "default"];
      return [
        [input, value],
        [`${input}Type`, type],
      ];
    });
  return Object.fromEntries(pairs);
}
