#!/usr/bin/env node
/** The `dobot-cr` command. docs/command-line.md describes it. */
import { failureOf, quoted, withPlace } from "../core/index.js";
import { parse, WrongCall } from "./arguments.js";
import { COMMANDS } from "./commands.js";
import { helpFor, overview } from "./help.js";

async function main([name, ...rest]: string[]): Promise<number> {
  if (["--help", "-h", "help"].includes(name)) {
    const command = COMMANDS.get(rest[0]);
    console.log(command ? helpFor(rest[0], command) : overview(COMMANDS));
    return 0;
  }
  if (name === "--version") {
    console.log(require("../package.json").version);
    return 0;
  }
  const command = COMMANDS.get(name);
  if (!command) {
    console.error(`${name === undefined ? "" : `There is no command ${quoted(name)}.\n\n`}${overview(COMMANDS)}`);
    return 2;
  }
  if (rest.includes("--help") || rest.includes("-h")) return main(["help", name]);
  try {
    return await command.perform(parse(command, rest));
  } catch (error) {
    const wrongCall = error instanceof WrongCall;
    console.error(wrongCall ? `${error.message}\nSee dobot-cr ${name} --help.` : withPlace(failureOf(error)));
    return wrongCall ? 2 : 1;
  }
}

// A reader that has had enough, such as `head`, is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));
void main(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
