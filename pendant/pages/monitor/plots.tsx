import { Download, Pause } from "lucide-preact";
import type { VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import type { TelemetrySample } from "../../../core/controller/contracts/monitor.js";
import { attachment, command, useQuery } from "../../link/index.js";
import { AXES, Button, Grid, Loaded, Notice, Row, Segmented } from "../../ui/index.js";
import { downloadCsv } from "./csv.js";
import { Plot } from "./plot.js";
import { t } from "./texts.js";

const WINDOWS = [10, 30, 120];
const LONGEST_SECONDS = Math.max(...WINDOWS);
const REFRESH_MS = 250;

const JOINTS = AXES.joint.names;
const FORCES = ["Fx", "Fy", "Fz", "Mx", "My", "Mz"];
const PLOTS = [
  { title: "jointSpeed", field: "speed", names: JOINTS, axes: [0, 1, 2, 3, 4, 5], leastRange: 5 },
  { title: "jointLoad", field: "torque", names: JOINTS, axes: [0, 1, 2, 3, 4, 5], leastRange: 5 },
  { title: "toolForce", field: "force", names: FORCES, axes: [0, 1, 2], leastRange: 5 },
  { title: "toolTorque", field: "force", names: FORCES, axes: [3, 4, 5], leastRange: 0.5 },
] as const;

type Samples = readonly TelemetrySample[];

/** Fetches what is new, in as many pieces as it takes. */
async function updated(known: Samples): Promise<Samples> {
  const last = known.at(-1)?.t;
  const { now, samples } = await command({ type: "readTelemetry", after: last });
  // The robot's time starts again when its thread does.
  if (last !== undefined && now < last) return updated([]);
  const all = [...known, ...samples].filter((sample) => sample.t >= now - LONGEST_SECONDS);
  return samples.length > 0 && now - samples[samples.length - 1].t > 1 ? updated(all) : all;
}

function exportSamples(samples: Samples): void {
  const titles = ["t", ...JOINTS.map((name) => `${name} deg/s`), ...JOINTS.map((name) => `${name} Nm`), ...FORCES];
  const six = (values?: readonly number[]): readonly (number | undefined)[] => values ?? Array(6).fill(undefined);
  const rows = samples.map(({ t: time, speed, torque, force }) => [time, ...six(speed), ...six(torque), ...six(force)]);
  downloadCsv("plots.csv", [titles, ...rows]);
}

function PlotGrid({
  samples,
  seconds,
  hidden,
}: {
  samples: Samples;
  seconds: number;
  hidden: readonly string[];
}): VNode {
  const end = samples.at(-1)?.t ?? 0;
  const inView = useMemo(() => samples.filter((sample) => sample.t >= end - seconds), [samples, seconds]);
  const times = useMemo(() => inView.map((sample) => sample.t - end), [inView]);
  const hasForce = inView.some(({ force }) => force);
  return (
    <>
      <Grid min={440}>
        {PLOTS.filter(({ field }) => hasForce || field !== "force").map(({ title, field, names, axes, leastRange }) => {
          const curves = axes
            .filter((axis) => !hidden.includes(names[axis]))
            .map((axis) => ({
              name: names[axis],
              colour: axis % axes.length,
              values: inView.map((sample) => sample[field]?.[axis] ?? null),
            }));
          return <Plot key={title} title={t(title)} {...{ times, seconds, curves, leastRange }} />;
        })}
      </Grid>
      {!hasForce && <Notice>{t("noForce")}</Notice>}
    </>
  );
}

export function Plots(): VNode {
  const [seconds, setSeconds] = useState(30);
  const [hidden, setHidden] = useState<readonly string[]>([]);
  const [frozen, setFrozen] = useState<Samples>();
  const known = useRef<{ seat?: unknown; samples: Samples }>({ samples: [] });
  const query = useQuery(
    async () => {
      const seat = attachment.peek();
      known.current = { seat, samples: await updated(known.current.seat === seat ? known.current.samples : []) };
      return known.current.samples;
    },
    { deps: [frozen], everyMs: frozen ? undefined : REFRESH_MS },
  );
  const samples = frozen ?? query.data;
  const toggle = (name: string): void =>
    setHidden(hidden.includes(name) ? hidden.filter((other) => other !== name) : [...hidden, name]);
  return (
    <>
      <Row>
        <Segmented
          label={t("timeSpan")}
          hideLabel
          value={seconds}
          options={WINDOWS.map((value) => ({ value, label: `${value} s` }))}
          onChange={setSeconds}
        />
        <fieldset class="segmented" aria-label={t("jointsShown")}>
          {JOINTS.map((name) => (
            <button key={name} type="button" aria-pressed={!hidden.includes(name)} onClick={() => toggle(name)}>
              {name}
            </button>
          ))}
        </fieldset>
        <Button icon={Pause} pressed={frozen !== undefined} onClick={() => setFrozen(frozen ? undefined : samples)}>
          {t("freeze")}
        </Button>
        <Button icon={Download} disabled={!samples} onClick={() => exportSamples(samples ?? [])}>
          CSV
        </Button>
      </Row>
      <Loaded query={frozen ? { data: frozen, reload: query.reload } : query}>
        {(shown) => <PlotGrid samples={shown} seconds={seconds} hidden={hidden} />}
      </Loaded>
    </>
  );
}
