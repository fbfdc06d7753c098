import { readFile } from "node:fs/promises";
import * as z from "zod";
import { validated } from "../controller/validation.js";
import { messageOf } from "../errors.js";
import { keepAside, replaceFile } from "./durable.js";
import { decodeText } from "./text.js";

const FORMAT = 1;

/** Undefined if there is no such file. */
export async function readIfThere(path: string): Promise<Buffer | undefined> {
  return readFile(path).catch((error: NodeJS.ErrnoException) =>
    error.code === "ENOENT" ? undefined : Promise.reject(error),
  );
}

/** A small value that changes often and outlives a restart. Without a path it is kept nowhere. */
export class KeptFile<Value> {
  private readonly path?: string;
  private readonly schema: z.ZodType<Value>;
  private isUntouchable = false;
  private written: Promise<unknown> = Promise.resolve();
  private next?: { value: Value; saved: Promise<void> };

  constructor(path: string | undefined, schema: z.ZodType<Value>) {
    this.path = path;
    this.schema = schema;
  }

  /** A file that cannot be used is reported. It is replaced later only if a copy could be kept. */
  async read(warn: (message: string) => void): Promise<Value | undefined> {
    const { path } = this;
    let bytes: Buffer | undefined;
    let isLater = false;
    if (!path) return undefined;
    try {
      bytes = await readIfThere(path);
      if (!bytes) return undefined;
      const file = Object(JSON.parse(decodeText(bytes)));
      isLater = typeof file.format === "number" && file.format > FORMAT;
      return validated(z.object({ format: z.literal(FORMAT), value: this.schema }), file, "The file").value;
    } catch (error) {
      const copy = bytes && !isLater ? await keepAside(path, bytes).catch(() => undefined) : undefined;
      this.isUntouchable = !copy;
      warn(`${path} cannot be read: ${messageOf(error)} ${copy ? `A copy is kept as ${copy}.` : "It is left alone."}`);
      return undefined;
    }
  }

  /** Saves that are asked for while one is under way become one. */
  save(value: Value): Promise<void> {
    const { path } = this;
    if (!path) return Promise.resolve();
    if (this.next) {
      this.next.value = value;
      return this.next.saved;
    }
    const saved = this.written.then(() => {
      const latest = this.next?.value;
      this.next = undefined;
      if (this.isUntouchable) throw new Error(`${path} could not be read and must not be replaced.`);
      return replaceFile(path, `${JSON.stringify({ format: FORMAT, value: latest })}\n`);
    });
    this.next = { value, saved };
    this.written = saved.catch(() => undefined);
    return saved;
  }
}
