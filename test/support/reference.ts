import { readFileSync } from "node:fs";
import { join } from "node:path";

export const referenceFolder = process.env.REFERENCE_DATA;

export const readReference = (name) => readFileSync(join(referenceFolder, name), "utf8");
