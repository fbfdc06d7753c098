/** What is being typed or taught outlives its page, so that the user can go and jog or look something up. */
import { signal } from "@preact/signals";
import { controller } from "../../link/index.js";

/** A form's values: a number is undefined while its field is empty, and NaN while it is wrong. */
export type Typed<Value> = Value extends number
  ? number | undefined
  : Value extends object
    ? { readonly [Key in keyof Value]: Typed<Value[Key]> }
    : Value;

const drafts = signal<Readonly<Record<string, unknown>>>({});

/** Each controller has its own. Setting undefined drops it. */
export function draftOf<Value>(name: string): [Value | undefined, (value: Value | undefined) => void] {
  const key = `${controller.value?.id}/${name}`;
  const set = (value: Value | undefined): void => {
    drafts.value = { ...drafts.peek(), [key]: value };
  };
  return [drafts.value[key] as Value | undefined, set];
}

/** Adds to the draft as it is by then, so that an answer that comes late undoes nothing. */
export function editorOf<Value extends object>(name: string): (changes: Partial<Value>) => void {
  const key = `${controller.value?.id}/${name}`;
  return (changes) => {
    const all = drafts.peek();
    if (all[key]) drafts.value = { ...all, [key]: { ...all[key], ...changes } };
  };
}

/** A command would take an empty field for one that is to stay as it is. Null stands for what may be empty. */
export function isFilledIn(value: unknown): boolean {
  if (typeof value === "object") return value === null || Object.values(value).every(isFilledIn);
  return value !== undefined && !Number.isNaN(value);
}

type KeysOf<Values, Kind> = {
  [Key in keyof Values]-?: NonNullable<Values[Key]> extends Kind ? Key : never;
}[keyof Values];

interface Binding<Value> {
  readonly value: Value;
  onChange(value: Value): void;
}

export interface Fields<Values> {
  readonly values: Values;
  set(changes: Partial<Values>): void;
  /** The props of the control for one field. */
  bind<Key extends keyof Values>(key: Key): Binding<Values[Key]>;
  /** For a number that is null while its field is empty. */
  optional(key: KeysOf<Values, number>): Binding<number | undefined> & { optional: true };
  /** For a switch that is 0 or 1. */
  level(key: KeysOf<Values, number>): { checked: boolean; onChange(checked: boolean): void };
}

export function fieldsOf<Values extends object>(
  values: Values,
  set: (changes: Partial<Values>) => void,
): Fields<Values> {
  const put = (key: keyof Values, value: unknown): void => set({ [key]: value } as Partial<Values>);
  return {
    values,
    set,
    bind: (key) => ({ value: values[key], onChange: (value) => put(key, value) }),
    optional: (key) => ({
      optional: true,
      value: (values[key] ?? undefined) as number | undefined,
      onChange: (value) => put(key, value ?? null),
    }),
    level: (key) => ({ checked: values[key] === 1, onChange: (checked) => put(key, Number(checked)) }),
  };
}
