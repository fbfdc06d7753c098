/** Running and debugging a stored project. The run belongs to the controller, and goes on when a pendant is closed. */
import * as z from "zod";
import { type ConsoleLine, ProgramRunner, type RunState } from "../../../core/index.js";
import type { ControllerNode } from "../../controller/runtime.js";
import { requireRole } from "../access.js";
import { type Context, feed, service } from "../service.js";
import { cellFolderIn } from "./projects.js";

const NEWS_MS = 100;
/** In one item, so that a flood of prints does not crowd out the status. */
const MOST_LINES = 100;
const MOST_BREAKPOINTS = 200;

export interface RunNews {
  readonly state?: RunState;
  /** Those since the last item. */
  readonly lines: readonly ConsoleLine[];
}

interface Desk {
  readonly runner: ProgramRunner;
  readonly followers: Set<() => void>;
}

const desks = new WeakMap<ControllerNode, Desk>();

function deskIn(context: Context): Desk {
  const { controller } = context;
  const known = desks.get(controller);
  if (known) return known;
  const followers = new Set<() => void>();
  const runner = new ProgramRunner(controller.host(), cellFolderIn(context), () => {
    for (const follower of followers) follower();
  });
  desks.set(controller, { runner, followers });
  return { runner, followers };
}

const breakpoint = z.strictObject({ file: z.string(), line: z.int().min(1) });
const breakpoints = z.array(breakpoint).max(MOST_BREAKPOINTS).readonly();
const thread = z.string();

const debugCommand = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal("setBreakpoints"), breakpoints }),
  z.strictObject({ type: z.literal("threads") }),
  z.strictObject({ type: z.enum(["hold", "continue"]), thread: thread.optional() }),
  z.strictObject({ type: z.literal("step"), thread, mode: z.enum(["over", "into", "out"]).optional() }),
  z.strictObject({ type: z.literal("variables"), thread, frame: z.int().min(0).optional() }),
]);

export const RUN_SERVICES = {
  startRun: service(
    "operator",
    { project: z.string(), revision: z.string(), breakpoints: breakpoints.optional(), holdAt: breakpoint.optional() },
    (request, context) => {
      if (request.breakpoints?.length || request.holdAt) requireRole(context.session, "A breakpoint", "programmer");
      return deskIn(context).runner.start(request, context.caller);
    },
  ),
  debugRun: service("programmer", { command: debugCommand }, ({ command }, context) =>
    deskIn(context).runner.debug(command),
  ),
};

export const RUN_FEEDS = {
  run: feed("observer", {}, (_, context, push: (news: RunNews) => void) => {
    const { runner, followers } = deskIn(context);
    let told: { readonly id?: string; readonly line: number } = { line: 0 };
    let timer: NodeJS.Timeout | undefined;
    const tellSoon = (): void => {
      timer ??= setTimeout(tell, NEWS_MS);
    };
    const tell = (): void => {
      const { state } = runner;
      const after = state?.id === told.id ? told.line : 0;
      const lines = runner.console(after).slice(0, MOST_LINES);
      timer = undefined;
      told = { id: state?.id, line: lines.at(-1)?.number ?? after };
      push({ state, lines });
      if (told.line < (state?.lines ?? 0)) tellSoon();
    };
    followers.add(tellSoon);
    tell();
    return () => {
      clearTimeout(timer);
      followers.delete(tellSoon);
    };
  }),
};
