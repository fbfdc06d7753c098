import { Circle, Pause, Play, Spline, Square, Upload } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { TeachingStatus } from "../../../core/controller/contracts/trajectory.js";
import { command, service, useQuery, useStatus } from "../../link/index.js";
import { common } from "../../text/common.js";
import {
  askText,
  Button,
  Card,
  confirm,
  Empty,
  Loaded,
  Notice,
  pickFile,
  Row,
  Select,
  Switch,
  TextField,
} from "../../ui/index.js";
import { jogFrames } from "../jog/choices.js";
import { draftOf } from "../settings/draft.js";
import { t } from "./drag-texts.js";
import { Trajectory } from "./trajectory.js";

const CSV_MEGABYTES = 16;

type OnNamed = (name: string) => void;

function Recording({
  recording,
  onNamed,
}: {
  recording: NonNullable<TeachingStatus["recording"]>;
  onNamed: OnNamed;
}): VNode {
  const finish = async (): Promise<void> => {
    const { trajectory } = await command({ type: "endTrajectory" });
    if (trajectory) onNamed(trajectory.name);
  };
  const discard = async (): Promise<void> => {
    if (await confirm({ title: t("discardTitle"), action: t("discard"), danger: true }))
      await command({ type: "endTrajectory", discard: true });
  };
  return (
    <>
      <Notice tone="warning">
        <strong class="live">{t("recording", recording)}</strong>
      </Notice>
      <Row>
        <Button kind="primary" icon={Square} needs="endTrajectory" onClick={finish}>
          {t("finish")}
        </Button>
        <Button needs="endTrajectory" onClick={discard}>
          {t("discard")}
        </Button>
      </Row>
    </>
  );
}

function Playing({ percent, ...playing }: NonNullable<TeachingStatus["playing"]>): VNode {
  const type = useStatus(({ mode }) => mode === "paused") ? "resume" : "pause";
  return (
    <>
      <strong class="live">{t("playing", playing)}</strong>
      <i class="settings-bar live" style={{ "--share": percent / 100 }} />
      <Row>
        <Button icon={type === "pause" ? Pause : Play} needs={type} onClick={() => command({ type })}>
          {t(type)}
        </Button>
      </Row>
    </>
  );
}

function Recorder({ onNamed }: { onNamed: OnNamed }): VNode {
  const [name, setName] = useState("");
  const { recording, playing, blocked }: TeachingStatus = JSON.parse(
    useStatus(({ teaching }) => JSON.stringify(teaching)) ?? "{}",
  );
  const isDragging = useStatus(({ mode }) => mode === "dragging") ?? false;
  const isSimulated = useStatus(({ simulated }) => simulated);
  const record = async (): Promise<void> => {
    await command({ type: "startTrajectory", name: name.trim() || undefined, ...jogFrames.value });
    setName("");
  };
  return (
    <Card title={t("drag")} hint={t(isSimulated ? "simulatedNote" : "dragNote")} class="process-named">
      {recording && <Recording recording={recording} onNamed={onNamed} />}
      {playing && <Playing {...playing} />}
      {!recording && !playing && (
        <Row>
          <TextField
            label={common("name")}
            placeholder={t("dateAndTime")}
            needs="startTrajectory"
            value={name}
            onChange={setName}
          />
          <Button kind="primary" icon={Circle} needs="startTrajectory" onClick={record}>
            {t("record")}
          </Button>
          <Switch
            label={t("dragMode")}
            needs="setDrag"
            checked={isDragging}
            onChange={(on) => command({ type: "setDrag", on })}
          />
        </Row>
      )}
      {blocked && isDragging && <Notice tone="warning">{blocked}</Notice>}
    </Card>
  );
}

async function importCsv(onNamed: OnNamed): Promise<void> {
  const file = await pickFile(".csv,.txt", CSV_MEGABYTES);
  if (!file) return;
  await askText({
    ...{ title: t("import"), label: common("name"), action: common("import"), value: file.name.replace(/\.\w+$/, "") },
    run: async (name) => onNamed((await service("uploadTrajectory", { name, csv: file.bytes })).trajectory.name),
  });
}

export function DragTeaching(): VNode {
  const query = useQuery(() => command({ type: "listTrajectories" }), { parts: ["trajectories"] });
  const [chosen, setChosen] = draftOf<string>("shown trajectory");
  return (
    <>
      <Recorder onNamed={setChosen} />
      <Loaded query={query}>
        {({ trajectories }) => {
          const shown = trajectories.find(({ name }) => name === chosen) ?? trajectories.at(-1);
          return (
            <>
              <Card>
                {!shown && <Empty icon={Spline} title={t("none")} />}
                <Row>
                  {shown && (
                    <Select
                      label={t("trajectory")}
                      value={shown.name}
                      options={trajectories.map(({ name }) => ({ value: name, label: name }))}
                      onChange={setChosen}
                    />
                  )}
                  <Button icon={Upload} needs="uploadTrajectory" onClick={() => importCsv(setChosen)}>
                    {t("import")}
                  </Button>
                </Row>
              </Card>
              {shown && <Trajectory key={`${shown.id} ${shown.name}`} trajectory={shown} onNamed={setChosen} />}
            </>
          );
        }}
      </Loaded>
    </>
  );
}
