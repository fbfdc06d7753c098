import { MoveRight, Plus, Target, Trash2 } from "lucide-preact";
import type { VNode } from "preact";
import type { ConveyorSettings } from "../../../core/controller/contracts/conveyor.js";
import { UNCALIBRATED_FRAME } from "../../../nodes/conveyor/fields.js";
import { command, useQuery } from "../../link/index.js";
import { common } from "../../text/common.js";
import { askText, Button, Card, confirm, Empty, Loaded, Notice, Row, Select } from "../../ui/index.js";
import { draftOf } from "../settings/draft.js";
import { Belt } from "./belt.js";
import { ConveyorForm } from "./conveyor-form.js";
import { BELT_DRAFT, type BeltCalibration, ConveyorGuide, newBeltCalibration } from "./conveyor-guide.js";
import { t } from "./conveyor-texts.js";

/** mm from the origin. */
const FIRST_WINDOW = [0, 500];

function Conveyor({ conveyor, onCalibrate }: { conveyor: ConveyorSettings; onCalibrate(): void }): VNode {
  const { name, frame } = conveyor;
  const isCalibrated = `${frame}` !== `${UNCALIBRATED_FRAME}`;
  const remove = async (): Promise<void> => {
    if (await confirm({ title: t("deleteTitle", { name }), action: common("delete"), danger: true }))
      await command({ type: "removeConveyor", name });
  };
  return (
    <>
      <Card
        title={name}
        class="process-named"
        actions={
          <>
            <Button
              kind={isCalibrated ? undefined : "primary"}
              icon={Target}
              needs="calibrateConveyor"
              onClick={onCalibrate}
            >
              {t("calibrate")}
            </Button>
            <Button icon={Trash2} label={common("delete")} needs="removeConveyor" onClick={remove} />
          </>
        }
      >
        {!isCalibrated && <Notice tone="warning">{t("uncalibrated")}</Notice>}
        <Belt conveyor={conveyor} />
      </Card>
      <ConveyorForm conveyor={conveyor} />
    </>
  );
}

function ConveyorList({ conveyors }: { conveyors: readonly ConveyorSettings[] }): VNode {
  const [chosen, setChosen] = draftOf<string>("shown conveyor");
  const [draft, setDraft] = draftOf<BeltCalibration>(BELT_DRAFT);
  const named = (wanted?: string): ConveyorSettings | undefined => conveyors.find(({ name }) => name === wanted);
  const calibrated = named(draft?.name);
  if (draft && calibrated)
    return <ConveyorGuide conveyor={calibrated} draft={draft} onEnd={() => setDraft(undefined)} />;
  const shown = named(chosen) ?? conveyors.at(0);
  const create = async (name: string): Promise<void> => {
    if (named(name)) throw new Error(t("exists", { name }));
    await command({ type: "setConveyor", conveyor: { name, frame: UNCALIBRATED_FRAME, window: FIRST_WINDOW } });
    setChosen(name);
  };
  const add = (): Promise<unknown> =>
    askText({ title: t("add"), label: common("name"), action: common("add"), value: shown ? "" : "belt", run: create });
  return (
    <>
      <Card title={t("conveyors")} hint={t("note")}>
        {!shown && <Empty icon={MoveRight} title={t("none")} />}
        <Row>
          {conveyors.length > 1 && (
            <Select
              hideLabel
              label={t("conveyor")}
              value={shown?.name}
              options={conveyors.map(({ name }) => ({ value: name, label: name }))}
              onChange={setChosen}
            />
          )}
          <Button kind={shown ? undefined : "primary"} icon={Plus} needs="setConveyor" onClick={add}>
            {t("add")}
          </Button>
        </Row>
      </Card>
      {shown && (
        <Conveyor key={shown.name} conveyor={shown} onCalibrate={() => setDraft(newBeltCalibration(shown.name))} />
      )}
    </>
  );
}

export function Conveyors(): VNode {
  const query = useQuery(() => command({ type: "listConveyors" }), { parts: ["conveyors"] });
  return <Loaded query={query}>{({ conveyors }) => <ConveyorList conveyors={conveyors} />}</Loaded>;
}
