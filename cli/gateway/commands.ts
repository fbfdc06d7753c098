/** `dobot-cr bundle`, `deploy` and `rollback`. */
import { existsSync, writeFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { between, messageOf, validated } from "../../core/index.js";
import { type Call, type CliCommand, orWrongCall, WrongCall } from "../arguments.js";
import { type Bundle, packBundle, readBundle } from "./bundle-file.js";
import { fixedSiteValues, variablesOf } from "./flow-facts.js";
import { makeBundle } from "./make-bundle.js";
import { type Plan, planFor } from "./plan.js";
import { type Outcome, type RolloutOptions, rollBack, rollOut } from "./rollout.js";
import { type Site, sitesOf } from "./sites.js";
import { ask, say } from "./terminal.js";

const LOGIN_FLAGS = ["user", "password-file", "allow-http"] as const;
const GATEWAYS_AT_A_TIME = 8;
const FRESH_MS = 2000;

/** One gateway, as a call gets on with it. It has an outcome when nothing is left to do. */
interface Job extends Site {
  plan?: Plan;
  outcome?: Outcome;
}

function secondsOf({ flags }: Call, flag: `${"idle" | "trial" | "wait"}-seconds`, usual: number): number {
  return orWrongCall(() => validated(between(0, 3600), flags[flag] ?? usual, `--${flag}`));
}

/** Does the step for each job that has no outcome yet. One that fails is refused, and the others go on. */
async function advance(jobs: Job[], step: (job: Job) => Promise<Outcome | undefined>): Promise<void> {
  const waiting = jobs.filter(({ outcome }) => !outcome).values();
  const work = async (): Promise<void> => {
    for (const job of waiting)
      job.outcome = await step(job).catch(
        (error: unknown): Outcome => ({ result: "refused", message: messageOf(error) }),
      );
  };
  await Promise.all(Array.from({ length: GATEWAYS_AT_A_TIME }, work));
}

async function signedIn(jobs: Job[], use: () => Promise<void>): Promise<void> {
  try {
    await advance(jobs, ({ gateway }) => gateway.signIn().then(() => undefined));
    await use();
  } finally {
    await Promise.all(jobs.map(({ gateway }) => gateway.signOut()));
  }
}

/** Resolves to the exit status. */
function report(jobs: Job[], { flags }: Call, good: readonly Outcome["result"][]): number {
  const ok = jobs.every(({ outcome }) => good.some((result) => result === outcome?.result));
  const gateways = jobs.map(({ gateway: { url }, outcome, plan }) => {
    return { url, ...outcome, changes: plan?.changes ?? [], notes: plan?.notes ?? [] };
  });
  if (flags.json) console.log(JSON.stringify({ ok, gateways }));
  else for (const { url, result, message } of gateways) say(`${url} ${result}${message ? `: ${message}` : ""}`);
  return ok ? 0 : 1;
}

function showPlans(jobs: Job[]): void {
  for (const { gateway, plan, outcome } of jobs) {
    say(gateway.url.href);
    const notes = plan?.notes.map((note) => `Note: ${note}`) ?? [];
    const refusal = outcome?.message ? [`Refused: ${outcome.message}`] : [];
    for (const line of [...(plan?.changes ?? []), ...notes, ...refusal]) say(`  ${line}`);
    if (outcome?.result === "unchanged") say("  Nothing changes.");
    say("");
  }
}

function verdictOn({ refusals, changes }: Plan): Outcome | undefined {
  if (refusals.length > 0) return { result: "refused", message: refusals.join(" ") };
  return changes.length === 0 ? { result: "unchanged" } : undefined;
}

/** The question, or the gateways before this one, may have taken long. */
async function objectionTo(job: Job, contents: Bundle, idleSeconds: number): Promise<Outcome | undefined> {
  const shown = job.plan as Plan;
  if (performance.now() - shown.madeAt < FRESH_MS) return undefined;
  const plan = await planFor(job, contents, idleSeconds);
  if (plan.present.rev === shown.present.rev && isDeepStrictEqual(plan.changes, shown.changes)) return verdictOn(plan);
  return { result: "refused", message: "It has changed since the plan was shown. Deploy again." };
}

/** Ctrl-C rolls back what is under way. A second one ends the command at once. */
async function deployAll(jobs: Job[], contents: Bundle, settings: Omit<RolloutOptions, "interruption">): Promise<void> {
  const interrupted = new AbortController();
  const signals = ["SIGINT", "SIGTERM"] as const;
  const stopListening = (): void => {
    for (const signal of signals) process.off(signal, interrupt);
  };
  const interrupt = (): void => {
    stopListening();
    console.error("Rolling back the deploys that are under way.");
    interrupted.abort(new Error("The deploy was interrupted."));
  };
  for (const signal of signals) process.on(signal, interrupt);
  await advance(jobs, async (job) => {
    interrupted.signal.throwIfAborted();
    const objection = await objectionTo(job, contents, settings.idleSeconds);
    interrupted.signal.throwIfAborted();
    return objection ?? rollOut(job, contents, job.plan as Plan, { ...settings, interruption: interrupted.signal });
  });
  stopListening();
}

export const bundle: CliCommand = {
  summary: "Write a running Node-RED's flows and cells into one file, for deploy.",
  details: "The address is that of its editor. Credentials, calibration and progress are left out.",
  operands: ["address", "new .zip file"],
  flags: LOGIN_FLAGS,

  async perform({ operands: [address, destination], flags }) {
    const jobs: Job[] = sitesOf([address], flags);
    if (existsSync(destination)) throw new WrongCall(`${JSON.stringify(destination)} exists already.`);
    let made: Bundle | undefined;
    await signedIn(jobs, () =>
      advance(jobs, async ({ gateway }) => {
        made = await makeBundle(gateway);
        return undefined;
      }),
    );
    if (!made) {
      console.error(`${jobs[0].gateway.url}: ${jobs[0].outcome?.message}`);
      return 1;
    }
    const { flows, cells, needCredentials } = made;
    const zip = packBundle(made);
    orWrongCall(() => writeFileSync(destination, zip, { flag: "wx" }));
    say(`Wrote ${destination}. Nodes: ${flows.length}. Cells: ${cells.map(({ name }) => name).join(", ") || "none"}.`);
    say(`Each site must set: ${variablesOf(flows).join(", ") || "no environment variables"}.`);
    if (needCredentials.length > 0) say(`Nodes whose credentials each site must enter: ${needCredentials.length}.`);
    for (const note of fixedSiteValues(flows)) say(`Note: ${note}`);
    return 0;
  },
};

export const deploy: CliCommand = {
  summary: "Send a bundle to gateways, and roll back each on which it fails.",
  details: "It shows what will change, and asks. All flows restart, and real arms are left disabled.",
  operands: ["bundle"],
  more: "address",
  flags: [
    ...(["gateways", "dry-run", "yes", "keep", "json", ...LOGIN_FLAGS] as const),
    ...(["idle-seconds", "trial-seconds", "wait-seconds", "allow-offline", "allow-errors"] as const),
  ],

  async perform(call) {
    const { flags } = call;
    const [path, ...addresses] = call.operands;
    if (!existsSync(path)) throw new WrongCall(`There is no file ${JSON.stringify(path)}.`);
    const jobs: Job[] = sitesOf(addresses, flags);
    const settings = {
      idleSeconds: secondsOf(call, "idle-seconds", 10),
      trialSeconds: secondsOf(call, "trial-seconds", 5),
      waitSeconds: secondsOf(call, "wait-seconds", 60),
      allowsOffline: flags["allow-offline"] === true,
      allowsErrors: flags["allow-errors"] === true,
    };
    const asks = !flags.yes && !flags["dry-run"];
    if (asks && (flags.json || !process.stdin.isTTY))
      throw new WrongCall("Nobody can be asked here. Look at the changes with --dry-run, and deploy with --yes.");
    const contents = await readBundle(path);

    await signedIn(jobs, async () => {
      await advance(jobs, async (job) => {
        job.plan = await planFor(job, contents, settings.idleSeconds);
        return verdictOn(job.plan);
      });
      if (!flags.json) showPlans(jobs);
      const count = jobs.filter(({ outcome }) => !outcome).length;
      const question = `Deploy to ${count} of ${jobs.length}? Flows that start by themselves will do so. [y/N] `;
      const goesOn = asks ? count > 0 && /^y(es)?$/i.test((await ask(question)).trim()) : !flags["dry-run"];
      await (goesOn ? deployAll(jobs, contents, settings) : advance(jobs, async () => ({ result: "planned" })));
    });
    return report(jobs, call, ["unchanged", flags["dry-run"] ? "planned" : "deployed"]);
  },
};

export const rollback: CliCommand = {
  summary: "Undo a deploy that was cut short, and free its arms.",
  details:
    "It puts back the flows and cells from before. To undo a deploy that has finished, deploy the earlier bundle.",
  operands: [],
  more: "address",
  flags: ["gateways", "json", ...LOGIN_FLAGS, "wait-seconds"],

  async perform(call) {
    const jobs: Job[] = sitesOf(call.operands, call.flags);
    const patience = { waitSeconds: secondsOf(call, "wait-seconds", 60), allowsOffline: true };
    await signedIn(jobs, () => advance(jobs, ({ gateway }) => rollBack(gateway, patience)));
    return report(jobs, call, ["rolled-back"]);
  },
};
