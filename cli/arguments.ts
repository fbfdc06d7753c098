/** From the words of a call to checked values. */
import { existsSync, statSync } from "node:fs";
import { parseArgs } from "node:util";
import {
  between,
  checkArmOptions,
  DIALECTS,
  messageOf,
  openCell,
  type Program,
  ProjectStore,
  quoted,
  type SimulationOptions,
  validated,
} from "../core/index.js";

const LONGEST_RUN_SECONDS = 1e8;

/** Each flag with the name of its value, if it takes one, and what it does. */
export const FLAGS = {
  model: ["NAME", "The arm, such as CR5. By default the one that a program's points were taught on, else CR5."],
  dialect: ["v3|v4", "The firmware that the program was written for. By default it is detected."],
  fast: ["", "Use the virtual clock: as fast as the processor allows, and the same every time."],
  speed: ["PERCENT", "The global speed ratio, 1 to 100. The default for a program is 100."],
  from: ["j1,..,j6", "The joint angles to start from. The default is 0,0,-90,0,90,0."],
  cell: ["DIR", "A controller's folder, with its frames, points, settings and stored projects."],
  "max-seconds": ["N", "End after N seconds of the robot's time."],
  trace: ["FILE.csv", "Write the joints, the tool's pose and the outputs of every tick."],
  "allow-network": ["", "Let the program's sockets and Modbus masters reach beyond this computer."],
  "modbus-port": ["N", "Serve the Modbus tables on this port. With --remote modbus the default is 502."],
  project: ["DIR", "The program that remote control runs: a project folder, zip or .lua file."],
  remote: ["modbus|io", "Start in this remote mode. It needs --project."],
  "after-stop": ["exit|stay", "Whether a stop signal ends the remote mode. As in Dobot's guide, the default is exit."],
  name: ["NAME", "The name to store the project under. By default that of its folder or file."],
  to: ["flow|lua", "What to write."],
  out: ["PATH", "With --to lua, write a whole Dobot project: to a new .zip file, or a new or empty folder."],
  start: ["ID", "The node at which the flow's program starts, or the id or name of its tab."],
  json: ["", "Print one JSON object."],
  firmware: ["v3|v4", "The generation of firmware to be."],
  host: ["ADDRESS", "The address to listen at. The default, 127.0.0.1, is for this computer alone."],
  "port-offset": ["N", "Add N to every port."],
  log: ["", "Print each request."],
  starvation: ["hold|alarm", "When servo points run out at speed: halt at the last (the default), or raise an alarm."],
  surplus: ["replace|queue", "An early servo point replaces the one before (the default), or waits for it."],
  disconnect: ["continue|stop", "When a client goes, its motion continues (the default), or stops."],
  "no-tcp-mode": ["", "Start disabled and outside TCP mode."],
  "no-servo-replies": ["", "V3 does not reply to ServoJ and ServoP."],
  "nested-alarms": ["", "V4 lists alarms as V3 does."],
  "power-on-seconds": ["N", "PowerOn takes this long. The default is 0."],
  "occupied-seconds": ["N", "The command port stays occupied this long after its client has gone. The default is 0."],
  gateways: ["FILE.json", "A list of gateways, each an address or {url, user, passwordFile, keep}."],
  user: ["NAME", "The editor's user. The default is DOBOT_CR_USER, else admin."],
  "password-file": [
    "FILE",
    "Holds the password. Otherwise DOBOT_CR_TOKEN or DOBOT_CR_PASSWORD is used, or you are asked.",
  ],
  "allow-http": ["", "Sign in to another computer although the connection is not encrypted."],
  "dry-run": ["", "Only show what would change."],
  yes: ["", "Do not ask before deploying."],
  keep: ["SECTIONS", "What else each site keeps besides its calibration and progress, such as frames,points."],
  "idle-seconds": ["N", "Each arm must have been out of use for this long. The default is 10."],
  "trial-seconds": ["N", "The new flows must stay healthy for this long. The default is 5."],
  "wait-seconds": ["N", "How long the flows may take to start and the arms to connect. The default is 60."],
  "allow-offline": ["", "A real arm that is not connected does not fail the trial."],
  "allow-errors": ["", "Errors that nodes log do not fail the trial."],
} as const;

export type Flag = keyof typeof FLAGS;

export interface Call {
  readonly operands: readonly string[];
  readonly flags: { readonly [Name in Flag]?: (typeof FLAGS)[Name][0] extends "" ? boolean : string };
}

export interface CliCommand {
  readonly summary: string;
  readonly details: string;
  readonly operands: readonly string[];
  /** What any further operands are. */
  readonly more?: string;
  readonly flags: readonly Flag[];
  /** Resolves to the exit status. */
  perform(call: Call): Promise<number>;
}

/** A fault of the call, not of the program. */
export class WrongCall extends Error {}

export function orWrongCall<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new WrongCall(messageOf(error));
  }
}

export function parse(command: CliCommand, words: readonly string[]): Call {
  const options = Object.fromEntries(
    command.flags.map((flag) => [flag, { type: FLAGS[flag][0] ? "string" : "boolean" } as const]),
  );
  // Lenient parsing lets a value start with a minus sign, as joint angles do.
  const { values, positionals, tokens } = parseArgs({ args: [...words], options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    if (!Object.hasOwn(options, token.name)) throw new WrongCall(`There is no option ${token.rawName}.`);
    const [needed] = FLAGS[token.name as Flag];
    if (needed && (!token.value || token.value.startsWith("--")))
      throw new WrongCall(`${token.rawName} needs a value: ${needed}.`);
    if (!needed && token.value !== undefined) throw new WrongCall(`${token.rawName} takes no value.`);
  }
  const { operands } = command;
  if (positionals.length < operands.length) throw new WrongCall(`Name the ${operands[positionals.length]}.`);
  if (positionals.length > operands.length && !command.more)
    throw new WrongCall(`${quoted(positionals[operands.length])} is one word too many.`);
  return { operands: positionals, flags: values };
}

/** A path wins over a stored project of the same name. */
export async function programOf({ operands: [path], flags }: Call): Promise<Program> {
  const dialect = DIALECTS.find((candidate) => candidate === flags.dialect?.toLowerCase());
  if (flags.dialect && !dialect) throw new WrongCall(`--dialect is ${quoted(flags.dialect)}, but it must be v3 or v4.`);
  if (existsSync(path)) return { path, dialect };
  if (flags.cell && (await new ProjectStore(flags.cell).list()).includes(path))
    return { cellFolder: flags.cell, project: path, dialect };
  throw new WrongCall(
    `There is no file or folder ${JSON.stringify(path)}${flags.cell ? ", and the cell has no such project" : ""}.`,
  );
}

async function readCell(folder: string): Promise<SimulationOptions["cell"]> {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new WrongCall(`--cell: there is no folder ${JSON.stringify(folder)}.`);
  const { cell, problems } = await openCell(folder);
  if (problems.length > 0) throw new WrongCall(problems[0].replace(/ Repair it .*/s, ""));
  return cell;
}

export async function simulationOf({ flags }: Call): Promise<SimulationOptions> {
  const number = (flag: "speed" | "max-seconds", lowest: number, highest: number): number | undefined =>
    flags[flag] === undefined ? undefined : validated(between(lowest, highest), flags[flag], `--${flag}`);
  const options = orWrongCall(() => {
    const joints = flags.from?.split(",");
    if (joints && joints.length !== 6)
      throw new Error(`--from has ${joints.length} angles, but it must have 6, separated by commas.`);
    checkArmOptions({ model: flags.model, joints });
    return {
      model: flags.model,
      joints,
      speed: number("speed", 1, 100),
      maxSeconds: number("max-seconds", 0.001, LONGEST_RUN_SECONDS),
    };
  });
  return {
    ...options,
    allowNetwork: flags["allow-network"],
    cell: flags.cell === undefined ? undefined : await readCell(flags.cell),
  };
}
