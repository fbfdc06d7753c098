// The last line of `.ci/run`, from vitest's JSON report and its exit status.
import { readFileSync } from "node:fs";

const [reportFile, exitStatus] = process.argv.slice(2);
/** @type {{assertionResults: {status: string, fullName: string}[]}[]} */
const files = JSON.parse(readFileSync(reportFile, "utf8") || "{}").testResults ?? [];

// The reference data is not part of the project, so those checks alone may be missing.
const tests = files
  .flatMap((file) => file.assertionResults)
  .filter(({ fullName }) => process.env.REFERENCE_DATA || !fullName.includes("needs REFERENCE_DATA"));
const others = tests.filter(({ status }) => status !== "passed");
for (const { status, fullName } of others) console.log(`${status}: ${fullName}`);

const failed = Math.max(others.length, exitStatus === "0" && tests.length > 0 ? 0 : 1);
console.log(`${tests.length - others.length} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
