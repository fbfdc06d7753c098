import { type CliCommand, FLAGS } from "./arguments.js";

function table(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
}

export function overview(commands: ReadonlyMap<string, CliCommand>): string {
  return [
    "Usage: dobot-cr <command> [options]",
    table([...commands].map(([name, { summary }]) => [name, summary])),
    "dobot-cr <command> --help describes a command.",
  ].join("\n\n");
}

export function helpFor(name: string, { summary, details, operands, more, flags }: CliCommand): string {
  return [
    `Usage: dobot-cr ${name} ${[...operands.map((operand) => `<${operand}>`), ...(more ? [`[<${more}>...]`] : [])].join(" ")} [options]`,
    `${summary}\n${details}`,
    table(flags.map((flag) => [`--${flag} ${FLAGS[flag][0]}`, FLAGS[flag][1]])),
    "Exit status: 0 if all went well, 1 for a fault of the program, 2 for a wrong call.",
  ].join("\n\n");
}
