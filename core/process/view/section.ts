import { randomUUID } from "node:crypto";
import type { Task } from "../../motion/spline.js";

/** One part of the view. It is worked out only when somebody asks, and again only if its inputs have been replaced. */
export class Section<Value> {
  private readonly inputs: () => readonly unknown[];
  private readonly build: () => Task<Value>;
  private latest?: { readonly inputs: readonly unknown[]; readonly revision: string; readonly value: Value };

  constructor(inputs: () => readonly unknown[], build: () => Task<Value>) {
    this.inputs = inputs;
    this.build = build;
  }

  /** For a value that takes no time to make. */
  static of<Value>(inputs: () => readonly unknown[], make: () => Value): Section<Value> {
    return new Section(inputs, function* () {
      const value = make();
      yield;
      return value;
    });
  }

  *read(): Task<{ readonly revision: string; readonly value: Value }> {
    const inputs = this.inputs();
    const { latest } = this;
    if (latest?.inputs.length === inputs.length && inputs.every((input, i) => input === latest.inputs[i]))
      return latest;
    this.latest = { inputs, revision: randomUUID(), value: yield* this.build() };
    return this.latest;
  }
}

const ITEMS_PER_PIECE = 25;

/** `map`, in pieces that fit between ticks. */
export function* mapInPieces<Value>(count: number, itemAt: (index: number) => Value): Task<Value[]> {
  const values: Value[] = [];
  for (let i = 0; i < count; i++) {
    values.push(itemAt(i));
    if (i % ITEMS_PER_PIECE === ITEMS_PER_PIECE - 1) yield;
  }
  return values;
}

/** A hundredth of a mm or degree is finer than any picture, and keeps answers short. */
export function coarse<Values extends readonly number[]>(values: Values): Values {
  return values.map((value) => Math.round(value * 100) / 100 + 0) as readonly number[] as Values;
}
