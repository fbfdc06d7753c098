/** The cell's projects: editing, import, export and dry runs. None of it moves the arm. */
import * as z from "zod";
import {
  checkProgram,
  exportProgram,
  inspectProgram,
  MAX_PROJECT_BYTES,
  openCell,
  type Program,
  type ProjectEdits,
  ProjectShelf,
  RobotError,
  type SimulationOptions,
} from "../../../core/index.js";
import { bytes, type Context, feed, service } from "../service.js";
import { inTurns } from "./turns.js";

/** The editor's dialogs and a cell's import change projects too, and tell nobody. */
const LOOK_AGAIN_MS = 3000;
/** Seven scripts of 1 MB, and a block workspace. */
const EDITS = { maxBytes: 12 * 2 ** 20 };

export interface ProjectNews {
  readonly names: readonly string[];
  /** Given when another pendant has just saved. */
  readonly saved?: { readonly name: string; readonly revision: string };
}

type Follower = (folder: string, saver: string, saved?: ProjectNews["saved"]) => void;

const followers = new Set<Follower>();
/** Apart, so that a long dry run does not hold up a save. */
const [filing, checking] = [inTurns(2), inTurns(2)];

const name = z.string();
/** The worker checks them. */
const edits = z.custom<ProjectEdits>((value) => typeof value === "object" && value !== null, "the changes");
const unsaved = { project: name.optional(), edits };

export function cellFolderIn({ controller }: Context): string {
  if (controller.cellFolder) return controller.cellFolder;
  throw new RobotError("BAD_PROJECT", "Node-RED has no user directory, so there are no stored projects.");
}

const shelfIn = (context: Context): ProjectShelf => new ProjectShelf(cellFolderIn(context));

function announce(context: Context, saved?: ProjectNews["saved"]): void {
  for (const follower of followers) follower(cellFolderIn(context), context.caller.owner, saved);
}

const change = (context: Context, work: (shelf: ProjectShelf) => Promise<void>): Promise<void> =>
  filing(() => work(shelfIn(context))).finally(() => announce(context));

function programOf(context: Context, { project, edits }: { project?: string; edits: ProjectEdits }): Program {
  return project === undefined ? { edits } : { cellFolder: cellFolderIn(context), project, edits };
}

/** The arm as it is now. */
async function armIn(context: Context): Promise<SimulationOptions> {
  const { model, speed, joint, link } = (await context.execute({ type: "status" })).status;
  const joints = link?.stale || !joint.every(Number.isFinite) ? undefined : joint;
  return { model, speed, joints, cell: (await openCell(cellFolderIn(context))).cell };
}

export const PROJECT_SERVICES = {
  openProject: service("observer", { name, attachments: z.array(name).max(8).optional() }, (input, context) =>
    filing(() => shelfIn(context).open(input.name, input.attachments)),
  ),
  saveProject: service(
    "programmer",
    { name, base: z.string().nullable(), edits, copyOf: name.optional() },
    async (input, context) => {
      const saved = await filing(() => shelfIn(context).save(input));
      announce(context, { name: input.name, revision: saved.revision });
      return saved;
    },
    EDITS,
  ),
  renameProject: service("programmer", { from: name, to: name }, ({ from, to }, context) =>
    change(context, (shelf) => shelf.rename(from, to)),
  ),
  deleteProject: service("programmer", { name }, (input, context) =>
    change(context, (shelf) => shelf.remove(input.name)),
  ),
  /** One zip, one script, or the files of a project's folder. */
  importProject: service(
    "programmer",
    { name, files: z.array(z.strictObject({ name, bytes })).min(1) },
    ({ name: project, files }, context) => {
      // A copy, since a view would take the whole request's buffer along to the worker.
      const contents = new Map(files.map((file) => [file.name, new Uint8Array(file.bytes)]));
      const isZip = files.length === 1 && /\.zip$/i.test(files[0].name);
      const source = isZip ? { zip: [...contents.values()][0] } : { files: contents };
      return change(context, (shelf) => shelf.import(project, source));
    },
    { maxBytes: MAX_PROJECT_BYTES + 2 ** 20 },
  ),
  exportProject: service("observer", { name, withCellPoints: z.boolean() }, async (input, context) => {
    const cell = input.withCellPoints ? await context.execute({ type: "listPoints" }) : undefined;
    const program = { cellFolder: cellFolderIn(context), project: input.name };
    return { zip: (await filing(() => exportProgram(program, { cell }))) as Uint8Array };
  }),
  inspectProject: service(
    "programmer",
    unsaved,
    (input, context) => checking(async () => inspectProgram(programOf(context, input), await armIn(context))),
    EDITS,
  ),
  dryRun: service(
    "programmer",
    unsaved,
    (input, context) =>
      checking(async () => checkProgram(programOf(context, input), { ...(await armIn(context)), keepMotion: true })),
    EDITS,
  ),
};

export const PROJECT_FEEDS = {
  projects: feed("observer", {}, (_, context, push: (news: ProjectNews) => void) => {
    const [folder, shelf] = [cellFolderIn(context), shelfIn(context)];
    let told: string | undefined;
    let looking = Promise.resolve();
    const look = (saved?: ProjectNews["saved"]): void => {
      const tell = (names: string[]): void => {
        if (saved || JSON.stringify(names) !== told) push({ names, saved });
        told = JSON.stringify(names);
      };
      // A folder that cannot be listed is reported by whatever the user does next.
      looking = looking.then(() => shelf.list().catch(() => [])).then(tell);
    };
    const follower: Follower = (changed, saver, saved) => {
      if (changed === folder) look(saver === context.caller.owner ? undefined : saved);
    };
    const timer = setInterval(look, LOOK_AGAIN_MS);
    followers.add(follower);
    look();
    return () => {
      clearInterval(timer);
      followers.delete(follower);
    };
  }),
};
