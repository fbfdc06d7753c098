import type { CliCommand } from "./arguments.js";
import { check } from "./check.js";
import { convert } from "./convert.js";
import { bundle, deploy, rollback } from "./gateway/commands.js";
import { exportCommand, importCommand } from "./projects.js";
import { run } from "./run.js";
import { serve } from "./serve.js";

export const COMMANDS = new Map<string, CliCommand>(
  Object.entries({
    run,
    check,
    import: importCommand,
    export: exportCommand,
    convert,
    serve,
    bundle,
    deploy,
    rollback,
  }),
);
