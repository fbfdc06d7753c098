/** One recording: playing it back, and tending it. */
import { Download, FileCode, ListChecks, Navigation, Pencil, Play, Scissors, Trash2 } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { PlaybackReport, TrajectorySummary } from "../../../core/controller/contracts/trajectory.js";
import { command, service, useQuery, useStatus } from "../../link/index.js";
import { common } from "../../text/common.js";
import { dateTime, fixed } from "../../text/format.js";
import {
  askText,
  Button,
  Card,
  confirm,
  Dialog,
  download,
  Facts,
  Grid,
  HoldButton,
  isNumber,
  Notice,
  NumberField,
  Row,
  Segmented,
  Switch,
  TextField,
  toast,
} from "../../ui/index.js";
import { fieldsOf, isFilledIn } from "../settings/draft.js";
import { t } from "./drag-texts.js";
import { TrajectoryPlot } from "./trajectory-plot.js";

const SPEEDS = [0.25, 0.5, 1, 2, 4].map((value) => ({ value, label: `${value}×` }));

interface TrajectoryProps {
  readonly trajectory: TrajectorySummary;
  /** It, or a copy of it, now has this name. */
  onNamed(name: string): void;
}

function TrimDialog({ trajectory: { name, seconds }, onNamed, onClose }: TrajectoryProps & { onClose(): void }): VNode {
  const [from, setFrom] = useState<number>();
  const [to, setTo] = useState<number>();
  const [saveAs, setSaveAs] = useState(`${name.slice(0, 62)} 2`);
  const run = async (): Promise<void> =>
    onNamed(
      (await command({ type: "trimTrajectory", name, from, to, saveAs: saveAs.trim() || undefined })).trajectory.name,
    );
  const moment = { optional: true, unit: "s", min: 0, max: seconds };
  const disabled = Number.isNaN(from) || Number.isNaN(to);
  return (
    <Dialog title={t("trim")} onClose={onClose} submit={{ label: t("trim"), disabled, run }}>
      <TrajectoryPlot name={name} from={isNumber(from) ? from : undefined} to={isNumber(to) ? to : undefined} />
      <Grid min={110}>
        <NumberField label={t("from")} {...moment} value={from} onChange={setFrom} />
        <NumberField label={t("to")} {...moment} value={to} onChange={setTo} />
      </Grid>
      <p class="hint">{t("trimNote")}</p>
      <TextField label={t("saveAs")} hint={t("saveAsNote")} value={saveAs} onChange={setSaveAs} />
    </Dialog>
  );
}

function Playback({ name }: { name: string }): VNode {
  const [options, setOptions] = useState({ speed: 1, loops: 1 as number | undefined, constant: 0, events: 1 });
  const [report, setReport] = useState<PlaybackReport>();
  const start = useQuery(() => command({ type: "trajectoryStart", name }), { parts: ["frames"] }).data?.point;
  const isIdle = useStatus(({ mode }) => mode === "idle");
  const { bind, level } = fieldsOf(options, (changes) => {
    setOptions({ ...options, ...changes });
    setReport(undefined);
  });
  const check = async (): Promise<void> => {
    setReport(undefined);
    setReport(await command({ type: "checkTrajectory", name, ...options }));
  };
  const play = async (): Promise<void> => {
    if (!(await confirm({ title: t("playTitle", { name }), text: t("playNote"), action: t("play") }))) return;
    try {
      await command({ type: "playTrajectory", name, ...options });
      toast(t("played", { name }));
    } catch (error) {
      if (Object(error).code !== "STOPPED") throw error;
    }
  };
  return (
    <>
      <Row>
        <Segmented label={t("speed")} options={SPEEDS} {...bind("speed")} />
        <NumberField label={t("loops")} whole min={1} max={9999} {...bind("loops")} />
      </Row>
      <Grid min={220}>
        <Switch label={t("constant")} {...level("constant")} />
        <Switch label={t("withEvents")} {...level("events")} />
      </Grid>
      <Row>
        <Button
          kind="primary"
          icon={Play}
          needs="playTrajectory"
          disabled={!isFilledIn(options) || !isIdle}
          onClick={play}
        >
          {t("play")}
        </Button>
        <Button icon={ListChecks} disabled={!isFilledIn(options)} onClick={check}>
          {t("check")}
        </Button>
        {start && (
          <HoldButton
            icon={Navigation}
            command={{ type: "jogTo", target: { joint: start.joint }, motion: "joint" }}
            onArrive={() => toast(t("atStart"))}
          >
            {t("toStart")}
          </HoldButton>
        )}
      </Row>
      {report && (
        <Notice tone="ok">{t("report", { seconds: fixed(report.seconds, 1), mm: fixed(report.deviation) })}</Notice>
      )}
    </>
  );
}

export function Trajectory(props: TrajectoryProps): VNode {
  const { name, seconds, events, time } = props.trajectory;
  const [isTrimming, setTrimming] = useState(false);
  const rename = (): Promise<unknown> =>
    askText({
      ...{ title: common("rename"), label: common("name"), action: common("rename"), value: name },
      run: async (to) => props.onNamed((await command({ type: "renameTrajectory", name, to })).trajectory.name),
    });
  const remove = async (): Promise<void> => {
    if (await confirm({ title: t("deleteTitle", { name }), action: common("delete"), danger: true }))
      await command({ type: "deleteTrajectory", name });
  };
  const exportCsv = async (): Promise<void> =>
    download(`${name}.csv`, (await service("downloadTrajectory", { name })).csv);
  const exportLua = async (): Promise<void> =>
    download(`${name}.lua`, (await command({ type: "reduceTrajectory", name })).lua);
  return (
    <Card
      title={name}
      class="process-named"
      actions={
        <>
          <Button icon={Pencil} label={common("rename")} needs="renameTrajectory" onClick={rename} />
          <Button icon={Scissors} label={t("trim")} needs="trimTrajectory" onClick={() => setTrimming(true)} />
          <Button icon={Download} label={t("export")} onClick={exportCsv} />
          <Button icon={FileCode} label={t("lua")} onClick={exportLua} />
          <Button icon={Trash2} label={common("delete")} needs="deleteTrajectory" onClick={remove} />
        </>
      }
    >
      <Playback name={name} />
      <TrajectoryPlot name={name} />
      <Facts
        items={[
          [t("duration"), `${fixed(seconds, 1)} s`],
          [t("events"), events],
          [t("saved"), dateTime(time)],
        ]}
      />
      {isTrimming && <TrimDialog {...props} onClose={() => setTrimming(false)} />}
    </Card>
  );
}
