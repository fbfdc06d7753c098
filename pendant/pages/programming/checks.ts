/** What is known to be wrong with the work: from a quick check after each pause in typing, or from a dry run. */
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Problem } from "../../../core/program/problem.js";
import type { Report, Summary } from "../../../core/program/protocol.js";
import { can, service, useEvent } from "../../link/index.js";
import { dryRun } from "./client.js";
import type { Editing, Work } from "./editing.js";

const PAUSE_MS = 1500;

export interface Checks {
  readonly summary?: Summary;
  /** Only while the text is what was run. */
  readonly report?: Report;
  readonly isRunningDry: boolean;
  readonly problems: readonly Problem[];
  runDry(): Promise<void>;
}

/** Notes such as "The project has no taught points" only confuse one who uses the cell's. */
const matters = ({ severity, code }: Problem): boolean => severity !== "info" || code !== "PROJECT_NOTE";

const textOf = ({ threads, global, points }: Work): string => JSON.stringify([threads, global, points]);

export function useChecks(editing: Editing): Checks {
  const work = editing.work.value;
  const text = useMemo(() => textOf(work), [work]);
  const [inspected, setInspected] = useState<{ summary?: Summary; fault?: Problem }>({});
  const [dry, setDry] = useState<{ text: string; report?: Report }>();
  const [cellChanges, setCellChanges] = useState(0);
  const isAllowed = can("inspectProject");
  useEvent(
    (event) => event.type === "cell" && ["points", "frames"].includes(event.part) && setCellChanges((n) => n + 1),
  );
  useEffect(() => {
    let isWanted = isAllowed;
    const inspect = async (): Promise<void> => {
      const found = await service("inspectProject", editing.unsaved).then(
        (summary) => ({ summary }),
        ({ code, message, file, line }: Problem) => ({
          fault: { severity: "error" as const, code, message, file, line },
        }),
      );
      if (isWanted) setInspected(found);
    };
    const timer = isAllowed ? setTimeout(inspect, PAUSE_MS) : undefined;
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [text, cellChanges, isAllowed]);
  // A dry run says nothing of points that were taught after it.
  useEffect(() => setDry(undefined), [cellChanges]);

  const { summary, fault } = inspected;
  const report = dry?.text === text ? dry.report : undefined;
  const problems = useMemo(
    () => (report?.problems ?? summary?.problems ?? (fault ? [fault] : [])).filter(matters),
    [report, inspected],
  );
  const runDry = async (): Promise<void> => {
    setDry({ text });
    let result: Report | undefined;
    try {
      result = await dryRun(editing.unsaved);
    } finally {
      setDry(result && { text, report: result });
    }
  };
  return { summary, report, isRunningDry: dry !== undefined && !dry.report, problems, runDry };
}
