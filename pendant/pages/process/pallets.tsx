/** The stored pallets, and how far each has got. */
import { Boxes, ListChecks, Pencil, Plus, RotateCcw, Trash2, Upload } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { PalletDefinition, PalletDirection, PalletProgress } from "../../../core/controller/contracts/pallet.js";
import type { Result } from "../../../core/library.js";
import { command, service, useEvent, useQuery } from "../../link/index.js";
import { common } from "../../text/common.js";
import {
  Badge,
  Button,
  Card,
  confirm,
  Dialog,
  Empty,
  Facts,
  isNumber,
  Loaded,
  Notice,
  NumberField,
  pickFile,
  Row,
  Segmented,
  Select,
  toast,
} from "../../ui/index.js";
import { draftOf } from "../settings/draft.js";
import { Layers } from "./layers.js";
import { draftFrom, newPallet, type PalletDraft } from "./pallet-draft.js";
import { PalletGuide } from "./pallet-guide.js";
import { Reach } from "./pallet-reach.js";
import { t } from "./pallet-texts.js";

const PROGRESS_MS = 700;
const TONES = { ready: undefined, atPlace: "info", done: "ok", uncertain: "danger" } as const;

function CountDialog(props: { progress: PalletProgress; direction: PalletDirection; onClose(): void }): VNode {
  const { progress, direction, onClose } = props;
  const [filled, setFilled] = useState<number | undefined>(direction === "stack" ? 0 : progress.total);
  const run = (): Promise<unknown> => command({ type: "resetPallet", pallet: progress.name, direction, filled });
  return (
    <Dialog title={t("reset")} onClose={onClose} submit={{ label: common("save"), disabled: !isNumber(filled), run }}>
      <Notice tone="warning">{t("resetNote")}</Notice>
      <NumberField label={t("resetLabel")} whole min={0} max={progress.total} value={filled} onChange={setFilled} />
    </Dialog>
  );
}

function Progress({ name, state, filled, total, next, doubt }: PalletProgress): VNode {
  const decide = (done: boolean) => () => command({ type: "decidePallet", pallet: name, done });
  return (
    <>
      <Row>
        <strong class="live">{t("filled", { filled: filled ?? "?", total })}</strong>
        <Badge tone={TONES[state]}>{t(state)}</Badge>
      </Row>
      <i class="settings-bar live" style={{ "--share": (filled ?? 0) / total }} />
      {doubt && <Notice tone="danger">{doubt}</Notice>}
      {doubt && next && (
        <Row>
          <Button needs="decidePallet" onClick={decide(true)}>
            {t("wasDone")}
          </Button>
          <Button needs="decidePallet" onClick={decide(false)}>
            {t("repeat")}
          </Button>
        </Row>
      )}
    </>
  );
}

function Pallet({ pallet, onEdit }: { pallet: PalletDefinition; onEdit(): unknown }): VNode {
  const { name } = pallet;
  const [direction, setDirection] = useState<PalletDirection>("stack");
  const [reach, setReach] = useState<Result<"checkPallet">>();
  const [isCounting, setCounting] = useState(false);
  const drawing = useQuery(() => service("drawPallet", { pallet }), { parts: ["points"] });
  const progress = useQuery(() => command({ type: "palletProgress", pallet: name, direction }), {
    deps: [direction],
    everyMs: PROGRESS_MS,
  }).data?.progress;
  useEvent(
    (event) => event.type === "cell" && event.part !== "alarms" && event.part !== "variables" && setReach(undefined),
  );
  const remove = async (): Promise<void> => {
    if (await confirm({ title: t("deleteTitle", { name }), action: common("delete"), danger: true }))
      await command({ type: "deletePallet", name });
  };
  return (
    <Card
      title={name}
      class="process-named"
      actions={
        <>
          <Button icon={Pencil} label={common("edit")} needs="definePallets" onClick={onEdit} />
          <Button icon={Trash2} label={common("delete")} needs="deletePallet" onClick={remove} />
        </>
      }
    >
      <Facts
        items={[
          [t("layout"), t(pallet.layout)],
          [t("index"), pallet.index ?? "–"],
        ]}
      />
      {progress && <Progress {...progress} />}
      <Loaded query={drawing}>
        {(data) => <Layers drawing={data} faults={reach?.faults} filled={progress?.filled} next={progress?.next} />}
      </Loaded>
      {reach && <Reach {...reach} />}
      <Row>
        <Segmented<PalletDirection>
          hideLabel
          label={t("direction")}
          value={direction}
          options={(["stack", "unstack"] as const).map((value) => ({ value, label: t(value) }))}
          onChange={setDirection}
        />
        <Button icon={RotateCcw} needs="resetPallet" disabled={!progress} onClick={() => setCounting(true)}>
          {t("reset")}
        </Button>
        <Button icon={ListChecks} onClick={async () => setReach(await command({ type: "checkPallet", pallet: name }))}>
          {t("checkReach")}
        </Button>
      </Row>
      <p class="hint">{t("progressNote")}</p>
      {isCounting && progress && <CountDialog {...{ progress, direction }} onClose={() => setCounting(false)} />}
    </Card>
  );
}

function PalletList({ pallets }: { pallets: readonly PalletDefinition[] }): VNode {
  const [draft, setDraft] = draftOf<PalletDraft>("pallet");
  const [chosen, setChosen] = draftOf<string>("shown pallet");
  const [faults, setFaults] = useState<readonly string[]>([]);
  const end = (saved = chosen): void => {
    setDraft(undefined);
    setChosen(saved);
  };
  if (draft) return <PalletGuide draft={draft} stored={pallets} onEnd={end} />;
  const shown = pallets.find(({ name }) => name === chosen) ?? pallets.at(0);
  const importFile = async (): Promise<void> => {
    const file = await pickFile(".json", 1);
    if (!file) return;
    const asked = { title: t("importTitle", { name: file.name }), text: t("importNote"), action: common("import") };
    if (shown && !(await confirm(asked))) return;
    const { imported, faults: found } = await service("importPallets", { file: file.bytes });
    setFaults(found);
    toast(t("imported", { imported }), imported ? "ok" : "warning");
  };
  return (
    <>
      <Card title={t("pallets")} hint={t("palletsNote")}>
        {!shown && <Empty icon={Boxes} title={t("none")} />}
        <Row>
          {pallets.length > 1 && (
            <Select
              hideLabel
              label={t("pallet")}
              value={shown?.name}
              options={pallets.map(({ name }) => ({ value: name, label: name }))}
              onChange={setChosen}
            />
          )}
          <Button kind="primary" icon={Plus} needs="definePallets" onClick={() => setDraft(newPallet(pallets))}>
            {t("add")}
          </Button>
          <Button icon={Upload} needs="importPallets" onClick={importFile}>
            {t("import")}
          </Button>
        </Row>
        {faults.map((fault) => (
          <Notice key={fault} tone="warning">
            {fault}
          </Notice>
        ))}
      </Card>
      {shown && (
        <Pallet key={JSON.stringify(shown)} pallet={shown} onEdit={async () => setDraft(await draftFrom(shown))} />
      )}
    </>
  );
}

export function Pallets(): VNode {
  const query = useQuery(() => command({ type: "listPallets" }), { parts: ["pallets"] });
  return <Loaded query={query}>{({ pallets }) => <PalletList pallets={pallets} />}</Loaded>;
}
