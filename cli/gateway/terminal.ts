import { createInterface } from "node:readline";
import { Writable } from "node:stream";

let lastQuestion: Promise<unknown> = Promise.resolve();

/** One question at a time. The end of the input is an empty answer. */
export function ask(question: string, { isSecret = false } = {}): Promise<string> {
  const answer = lastQuestion.then(
    () =>
      new Promise<string>((resolve) => {
        const output = isSecret ? new Writable({ write: (_text, _encoding, done) => done() }) : process.stderr;
        const terminal = createInterface({ input: process.stdin, output, terminal: true });
        if (isSecret) process.stderr.write(question);
        terminal.on("close", () => resolve(""));
        terminal.on("SIGINT", () => {
          terminal.close();
          process.kill(process.pid, "SIGINT");
        });
        terminal.question(question, (text) => {
          if (isSecret) process.stderr.write("\n");
          resolve(text);
          terminal.close();
        });
      }),
  );
  lastQuestion = answer;
  return answer;
}

/** Names come from bundles and gateways, and must not be able to rewrite what the terminal shows. */
export function say(line: string): void {
  console.log(line.replace(/\p{Cc}/gu, " "));
}
