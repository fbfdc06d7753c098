import { ArrowDownToDot, ArrowUpFromDot } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { RunState } from "../../../core/host/program-runner.js";
import type { Place } from "../../../core/program/problem.js";
import type { Variable } from "../../../core/program/protocol.js";
import { can, command, useQuery } from "../../link/index.js";
import { common } from "../../text/common.js";
import { Button, Select, Table } from "../../ui/index.js";
import { debug, run, watchedThread } from "./client.js";
import { t } from "./texts.js";

const REFRESH_MS = 1000;

type Scope = "locals" | "upvalues" | "globals" | "kept" | "point";
type Row = Pick<Variable, "name" | "value"> & { readonly scope: Scope };

function VariableTable({ rows }: { rows: readonly Row[] }): VNode {
  const columns = [
    { title: common("name"), cell: ({ name }: Row) => <b>{name}</b> },
    {
      title: t("value"),
      cell: ({ value, scope }: Row) => (
        <code class="live">{scope === "point" ? value.replace(/\}, .*/s, "}, …}") : value}</code>
      ),
    },
    { title: t("scope"), cell: ({ scope }: Row) => <small class="hint">{t(scope)}</small> },
  ];
  return <Table label={t("values")} columns={columns} rows={rows} empty={t("noVariables")} />;
}

interface VariablesProps {
  /** They are globals too, and are listed last so that they do not bury the script's own. */
  readonly points: readonly string[];
  onPlace(place: Place): void;
}

function RunVariables({ state, points, onPlace }: VariablesProps & { state: RunState }): VNode {
  const watched = watchedThread.value;
  const [level, setLevel] = useState(0);
  useEffect(() => setLevel(0), [state.holds, watched]);
  const { data } = useQuery(
    async () => {
      const threads = (await debug({ type: "threads" })).threads?.filter(({ stack }) => stack.length > 0) ?? [];
      const thread = threads.find(({ name }) => name === watched) ?? threads[0];
      const frame = Math.min(level, (thread?.stack.length ?? 1) - 1);
      return {
        threads,
        thread,
        frame,
        ...(thread && (await debug({ type: "variables", thread: thread.name, frame }))),
      };
    },
    { deps: [watched, level, state.holds], everyMs: REFRESH_MS },
  );
  // It fails when the thread ends between the two questions.
  if (!data?.thread) return <p class="hint">{t("noThread")}</p>;
  const { threads, thread, frame } = data;
  const isHeld = state.held.some((held) => held.thread === thread.name);
  const step = (mode: "into" | "out") => () => debug({ type: "step", thread: thread.name, mode });
  const showFrame = (chosen: number): void => {
    setLevel(chosen);
    onPlace(thread.stack[chosen]);
  };
  const watch = (name: string): void => {
    watchedThread.value = name;
  };
  const rows = (["locals", "upvalues", "globals"] as const)
    .flatMap((scope) =>
      (data[scope] ?? []).map(
        ({ name, value }): Row => ({
          name,
          value,
          scope: scope === "globals" && points.includes(name) ? "point" : scope,
        }),
      ),
    )
    .sort((a, b) => Number(a.scope === "point") - Number(b.scope === "point"));
  return (
    <>
      <div class="lua-panel-filters">
        {threads.length > 1 && (
          <Select
            label={t("thread")}
            hideLabel
            value={thread.name}
            options={threads.map(({ name, state: phase }) => ({
              value: name,
              label: `${name} · ${t(phase === "held" ? "held" : "running")}`,
            }))}
            onChange={watch}
          />
        )}
        <Select
          label={t("callStack")}
          hideLabel
          disabled={!isHeld}
          value={frame}
          options={thread.stack.map(({ file, line }, value) => ({ value, label: `${file}:${line}` }))}
          onChange={showFrame}
        />
        <Button icon={ArrowDownToDot} label={t("stepInto")} disabled={!isHeld} onClick={step("into")} />
        <Button
          icon={ArrowUpFromDot}
          label={t("stepOut")}
          disabled={!isHeld || thread.stack.length < 2}
          onClick={step("out")}
        />
      </div>
      <VariableTable rows={rows} />
    </>
  );
}

function KeptVariables(): VNode {
  const variables = useQuery(() => command({ type: "listVariables" }), { parts: ["variables"] }).data?.variables ?? [];
  const rows = variables.map(({ name, value }): Row => ({ name, value: JSON.stringify(value), scope: "kept" }));
  return (
    <>
      <p class="hint">{t("variablesNote")}</p>
      {rows.length > 0 && <VariableTable rows={rows} />}
    </>
  );
}

export function Variables(props: VariablesProps): VNode {
  const state = run.value;
  return state && !state.outcome && can("debugRun") ? <RunVariables state={state} {...props} /> : <KeptVariables />;
}
