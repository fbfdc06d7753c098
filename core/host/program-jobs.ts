/** What a program's worker can be asked to do. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { findModel } from "../arm/models.js";
import { type Cell, type CellStore, EMPTY_CELL, memoryStore } from "../controller/cell.js";
import type { Sample } from "../controller/status.js";
import { tidyPose } from "../controller/targets.js";
import { type ErrorCode, messageOf, RobotError } from "../errors.js";
import { IDENTITY } from "../geometry/transform.js";
import { readBlockFiles, unzipBlocks } from "../program/blocks/block-files.js";
import { readBlocks } from "../program/blocks/read-blocks.js";
import { writeProject, writeScript } from "../program/blocks/write-project.js";
import { DryRun } from "../program/dry-run.js";
import { writeFlow } from "../program/flows/write-flow.js";
import { compileAll, inspect } from "../program/inspect.js";
import { failureOf, withPlace } from "../program/problem.js";
import { editProject, openProject, revisionOf } from "../program/project/edit-project.js";
import { exportProject } from "../program/project/export-project.js";
import { readProjectFiles } from "../program/project/files.js";
import { inferModel } from "../program/project/infer-model.js";
import { tokensOf } from "../program/project/lua-tokens.js";
import type { Project, ProjectFiles } from "../program/project/project.js";
import { ProjectStore, writeProjectFolder } from "../program/project/project-store.js";
import { readProject, scriptFiles } from "../program/project/read-project.js";
import { unzipProject, zipProject } from "../program/project/zip.js";
import type { ContextAccess, Outcome, ProgramEvent } from "../program/protocol.js";
import type { ArmLink } from "../program/robot.js";
import { ProgramRun } from "../program/run.js";
import { ControllerHost } from "./controller-host.js";
import { portLink, SIMULATION_CALLER, virtualLink } from "./links.js";
import { MotionLogger } from "./motion-log.js";
import type { Job, Jobs, Program, SimulationOptions } from "./program-protocol.js";
import { type CheckedArmOptions, checkArmOptions } from "./simulation.js";
import { Trace, toolInBase } from "./trace.js";

const INLINE_FILE = "script.lua";
/** `run` and `check` are for trying a program as fast as it can go. */
const FULL_SPEED = 100;

export interface JobHost {
  readonly context: ContextAccess;
  onEvent(event: ProgramEvent): void;
  /** From here on the run is reported on, and can be stopped and debugged. */
  started(run: ProgramRun): void;
}

function uneditedFiles(program: Program): ProjectFiles | Promise<ProjectFiles> | undefined {
  if ("path" in program) return readProjectFiles(program.path);
  if ("zip" in program) return unzipProject(program.zip);
  if ("code" in program) return scriptFiles(INLINE_FILE, program.code);
  if ("files" in program) return program.files;
  return "project" in program ? new ProjectStore(program.cellFolder).read(program.project) : undefined;
}

async function filesOf(program: Program): Promise<ProjectFiles> {
  const { revision, edits } = program;
  const files = await uneditedFiles(program);
  if (files && revision !== undefined && revision !== revisionOf(files))
    throw new RobotError("PROJECT_CHANGED", "Somebody else has changed the project since it was opened.");
  if (edits) return editProject(files, edits);
  if (files) return files;
  throw new RobotError("INVALID_INPUT", "A program needs a path, files, a zip, code or a stored project.");
}

function withCellPoints(files: ProjectFiles, { points }: Pick<Cell, "points">): ProjectFiles {
  const { global, threads, points: own } = openProject(files);
  if (own.length > 0) return files;
  const tokens = [global, ...threads].flatMap(({ text }) => tokensOf(text));
  // A name that is no Lua name is written as _G["name"].
  const named = new Set(tokens.map(({ kind, text }) => (kind === "string" ? text.slice(1, -1) : text)));
  return editProject(files, { points: points.filter(({ name }) => named.has(name)) });
}

/** Blocks need no Lua beside them. */
function blockFilesOf(program: Program): ProjectFiles | Promise<ProjectFiles> {
  if ("path" in program) return readBlockFiles(program.path);
  return "zip" in program ? unzipBlocks(program.zip) : filesOf(program);
}

const load = async (program: Program): Promise<Project> => readProject(await filesOf(program), program.dialect);

function armFor(
  project: Project | undefined,
  { model, speed = FULL_SPEED, joints, tickMs, allowNetwork }: SimulationOptions,
): CheckedArmOptions {
  return checkArmOptions({
    model: model ?? inferModel(project?.points ?? [])?.model.name,
    speed,
    joints,
    tickMs,
    allowNetwork,
  });
}

const storeOf = ({ cell = EMPTY_CELL }: SimulationOptions): CellStore => memoryStore(cell);

async function simulate({ program, options }: Job<"simulate">, host: JobHost): Promise<Jobs["simulate"]["result"]> {
  let outcome: Outcome | undefined;
  const project = await load(program).catch((error: unknown) => {
    outcome = { status: "error", seconds: 0, error: failureOf(error) };
    return undefined;
  });
  const arm = armFor(project, options);
  const model = findModel(arm.model);
  const trace = options.traceFile === undefined ? undefined : new Trace(options.traceFile, model, arm.tickMs);
  let last: Sample = { joint: arm.joints, tool: IDENTITY, outputs: 0 };
  trace?.add(last);

  const start = (link: ArmLink, toRun: Project): Promise<Outcome> => {
    const run = new ProgramRun({
      project: toRun,
      link,
      onEvent: host.onEvent,
      unattended: true,
      maxSeconds: options.maxSeconds,
    });
    host.started(run);
    return run.outcome;
  };

  if (project && options.fast) {
    const onTick = trace && (() => trace.add(controller.sample));
    const { controller, clock, link } = virtualLink({ ...arm, store: storeOf(options), onTick });
    outcome = await clock.run(start(link, project));
    // What the program did after the last tick, a final DO say, shows in one more.
    if (clock.seconds === 0 || trace) clock.step();
    last = controller.sample;
  } else if (project) {
    let onSample: ((sample: Sample) => void) | undefined;
    const controller = new ControllerHost({ ...arm, cell: options.cell, onSample: (sample) => onSample?.(sample) });
    const { status } = await controller.execute({ type: "status" });
    const { port } = controller.openSession({ ...SIMULATION_CALLER, run: status.run });
    onSample = (sample) => {
      last = sample;
      trace?.add(sample);
    };
    outcome = await start(portLink(port, status), project);
    await controller.execute({ type: "sleep", seconds: 0.001 });
    await nextTurn();
    onSample = undefined;
    await controller.close();
  }
  try {
    trace?.close();
  } catch (error) {
    throw new RobotError("SAVE_FAILED", `The trace could not be written: ${messageOf(error)}`);
  }
  return { ...(outcome as Outcome), joint: last.joint, pose: tidyPose(toolInBase(model, last)) };
}

async function check({ program, options }: Job<"check">, host: JobHost): Promise<Jobs["check"]["result"]> {
  const project = await load(program);
  const { errors } = compileAll(project);
  if (errors.length > 0) return { ok: false, seconds: 0, problems: [...errors, ...project.notes] };
  const logger = options.keepMotion ? new MotionLogger() : undefined;
  const onTick = logger && ((): void => logger.add(clock.seconds, controller.sample, dryRun.run.place));
  const { controller, clock, link } = virtualLink({ ...armFor(project, options), store: storeOf(options), onTick });
  const dryRun = new DryRun({ project, link, maxSeconds: options.maxSeconds, msg: options.msg });
  host.started(dryRun.run);
  onTick?.();
  const report = await clock.run(dryRun.report);
  return logger ? { ...report, motion: logger.result(controller.model.name) } : report;
}

export async function doJob(job: Job, host: JobHost): Promise<Jobs[keyof Jobs]["result"]> {
  switch (job.kind) {
    case "run": {
      const { port, status, msg, breakpoints, inPieces } = job.options;
      const flow = msg && { msg, context: host.context };
      const run = new ProgramRun({
        project: await load(job.program),
        link: portLink(port, status),
        onEvent: host.onEvent,
        breakpoints,
        flow,
        inPieces,
      });
      host.started(run);
      return run.outcome;
    }
    case "simulate":
      return simulate(job, host);
    case "check":
      return check(job, host);
    case "inspect":
      return inspect(await load(job.program), job.options.cell ?? EMPTY_CELL, job.options.model);
    case "flow":
      return writeFlow(readBlocks(await blockFilesOf(job.program), job.program), job.options);
    case "fromFlow": {
      // JSONata is large, and every other job starts sooner without it.
      const { readFlow } = await import("../program/flows/export/read-flow.js");
      const { program, notes } = readFlow(job.options.flow, job.options);
      const files = writeProject(program);
      const [fault] = compileAll(readProject(files, program.dialect)).errors;
      if (fault) throw new RobotError(fault.code as ErrorCode, `The flow's Lua does not compile: ${withPlace(fault)}`);
      return { script: writeScript(program), zip: zipProject(files), notes, threads: program.threads.length };
    }
    case "blocks":
      return readBlocks(await blockFilesOf(job.program), job.program);
    case "import": {
      const files = await filesOf(job.program);
      readProject(files);
      return void (await new ProjectStore(job.options.cellFolder).save(job.options.name, files));
    }
    case "open":
      return openProject(await filesOf(job.program), job.options.attachments);
    case "save": {
      const files = await filesOf(job.program);
      const saved = openProject(files);
      await new ProjectStore(job.options.cellFolder).save(job.options.name, files);
      return saved;
    }
    case "remove": {
      const { program } = job;
      await filesOf(program);
      return "project" in program
        ? void (await new ProjectStore(program.cellFolder).remove(program.project))
        : undefined;
    }
    case "export": {
      const { cell } = job.options;
      const stored = await filesOf(job.program);
      const files = exportProject(cell ? withCellPoints(stored, cell) : stored, job.program.dialect);
      return job.options.folder === undefined
        ? zipProject(files)
        : void (await writeProjectFolder(job.options.folder, files));
    }
  }
}
