/** What the block editor cannot do in the browser: reading users' files, and making flows. */
import * as z from "zod";
import { exportProgram, importBlocks, importFlow, MAX_PROJECT_BYTES, type ProjectEdits } from "../../../core/index.js";
import { bytes, service } from "../service.js";
import { cellFolderIn } from "./projects.js";
import { inTurns } from "./turns.js";

const converting = inTurns(2);
const LARGE = { maxBytes: MAX_PROJECT_BYTES + 2 ** 20 };

export const BLOCK_SERVICES = {
  /** A stored project, or else the given files. */
  readBlocks: service(
    "programmer",
    { project: z.string().optional(), files: z.array(z.strictObject({ name: z.string(), bytes })).optional() },
    async ({ project, files = [] }, context) => {
      // A copy, since a view would take the whole request's buffer along to the worker.
      const contents = new Map(files.map((file) => [file.name, new Uint8Array(file.bytes)]));
      const source = project === undefined ? { files: contents } : { cellFolder: cellFolderIn(context), project };
      const { program, report, workspace, attachments } = await converting(() => importBlocks(source));
      const texts = [...attachments].map(([name, content]): [string, string] => [
        name,
        Buffer.from(content).toString(),
      ]);
      const others = Object.fromEntries(texts.filter(([, text]) => text !== workspace));
      return { workspace, report, dialect: program.dialect, points: program.points, attachments: others };
    },
    LARGE,
  ),
  /** The editor has its own import, which takes the project as a zip. */
  blocksAsFlow: service(
    "programmer",
    {
      edits: z.custom<ProjectEdits>((value) => value instanceof Object),
      name: z.string(),
      language: z.string(),
      isForEditor: z.boolean(),
    },
    ({ edits, name, language, isForEditor }, { RED }): Promise<{ zip?: Uint8Array; flow?: unknown }> =>
      converting(async () =>
        isForEditor
          ? { zip: await exportProgram({ edits }) }
          : { flow: (await importFlow({ edits }, { name, language, seed: RED.util.generateId() })).flow },
      ),
    LARGE,
  ),
};
