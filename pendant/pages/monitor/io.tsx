import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Bank, Ports } from "../../../core/controller/driver.js";
import { rememberedChoice } from "../../app/preferences.js";
import { can, command, useQuery, useStatus } from "../../link/index.js";
import { common } from "../../text/common.js";
import { fixed } from "../../text/format.js";
import {
  attempt,
  Card,
  classes,
  Dialog,
  isNumber,
  NumberField,
  Row,
  Segmented,
  Switch,
  TextField,
} from "../../ui/index.js";
import { type Port, portLabel, usePortNames } from "./ports.js";
import { t } from "./texts.js";

const CARDS = {
  digitalInputs: ["di", "toolDi"],
  digitalOutputs: ["do", "toolDo"],
  analogueInputs: ["ai", "toolAi"],
  analogueOutputs: ["ao"],
} as const;
/** A real arm reports these only when asked. */
const POLLED = ["toolDi", "ai", "toolAi", "toolDo", "ao"] as const;
const POLL_MS = 1000;
const MAX_VOLTS = 10;

type Mode = "watch" | "set" | "name";

const isAnalogue = (bank: Bank): boolean => /a[io]$/i.test(bank);
const isOutput = (bank: Bank): bank is "do" | "toolDo" | "ao" => bank.endsWith("o");

function setPort({ bank, index }: Port, value: number): Promise<unknown> {
  return isOutput(bank)
    ? command({ type: "outputNow", bank, index, value })
    : command({ type: "simulateInput", bank, index, value });
}

/** The labels of the ports that have just answered. The status then holds their values. */
async function poll(io: Ports): Promise<Set<string>> {
  const answered = new Set<string>();
  for (const port of POLLED.flatMap((bank) => io[bank].map((_, i) => ({ bank, index: i + 1 })))) {
    await command({ type: "readPort", ...port }).then(
      () => answered.add(port.bank + port.index),
      () => undefined,
    );
  }
  return answered;
}

function NameDialog({ port, name = "", onClose }: { port: Port; name?: string; onClose(): void }): VNode {
  const [text, setText] = useState(name);
  const run = (): Promise<unknown> => command({ type: "namePort", ...port, name: text.trim() || null });
  return (
    <Dialog title={portLabel(port)} onClose={onClose} submit={{ label: common("save"), run }}>
      <TextField label={common("name")} hint={t("nameNote")} value={text} onChange={setText} />
    </Dialog>
  );
}

function VoltsDialog({ port, value, onClose }: { port: Port; value?: number; onClose(): void }): VNode {
  const [volts, setVolts] = useState(value);
  const submit = { label: t("set"), disabled: !isNumber(volts), run: () => setPort(port, volts as number) };
  return (
    <Dialog title={portLabel(port)} onClose={onClose} submit={submit}>
      <NumberField label={t("voltage")} unit="V" min={0} max={MAX_VOLTS} value={volts} onChange={setVolts} />
    </Dialog>
  );
}

interface TileProps {
  readonly port: Port;
  readonly name?: string;
  /** Undefined if it is not known. */
  readonly value?: number;
  readonly isSwitch: boolean;
  onTap?(): unknown;
}

function PortTile({ port, name, value, isSwitch, onTap }: TileProps): VNode {
  const isDigital = !isAnalogue(port.bank);
  const state = value === undefined ? "–" : isDigital ? t(value ? "on" : "off") : `${fixed(value)} V`;
  const className = classes("monitor-tile", isDigital && value === 1 && "lit");
  const face = (
    <>
      <span>{portLabel(port)}</span> <b class="live">{state}</b> {name && <small>{name}</small>}
    </>
  );
  if (!onTap) return <div class={className}>{face}</div>;
  const asSwitch = isSwitch && { role: "switch" as const, "aria-checked": value === 1 };
  return (
    <button type="button" class={className} {...asSwitch} onClick={() => attempt(onTap)}>
      {face}
    </button>
  );
}

const onlyNamed = rememberedChoice("monitor.onlyNamed", [true, false], false);

export function Io(): VNode {
  const isSimulated = useStatus(({ simulated }) => simulated);
  // A redeploy can turn the simulated arm into a real one, which must not inherit the choice to set.
  return <PortCards key={isSimulated} isSimulated={isSimulated === true} />;
}

function PortCards({ isSimulated }: { isSimulated: boolean }): VNode {
  const firmware = useStatus(({ link }) => link?.firmware);
  // Each status brings new lists, so they are compared as text.
  const io: Ports = JSON.parse(useStatus((now) => JSON.stringify(now.io)) as string);
  // A stray tap must not work a real valve.
  const [mode, setMode] = useState<Mode>(isSimulated && can("outputNow") ? "set" : "watch");
  const [dialog, setDialog] = useState<VNode>();
  const nameOf = usePortNames();
  const answered = useQuery(async () => (isSimulated ? undefined : poll(io)), {
    everyMs: isSimulated ? undefined : POLL_MS,
  }).data;
  const close = (): void => setDialog(undefined);

  const tile = (port: Port): VNode => {
    const { bank, index } = port;
    const isKnown = isSimulated || bank === "di" || bank === "do" || answered?.has(bank + index);
    const value = isKnown ? io[bank][index - 1] : undefined;
    const name = nameOf(port);
    const maySet = mode === "set" && can("outputNow") && (isOutput(bank) || isSimulated);
    const set = isAnalogue(bank)
      ? () => setDialog(<VoltsDialog port={port} value={value} onClose={close} />)
      : () => setPort(port, value ? 0 : 1);
    const rename = (): void => setDialog(<NameDialog port={port} name={name} onClose={close} />);
    const onTap = mode === "name" ? rename : maySet ? set : undefined;
    return <PortTile key={bank + index} {...{ port, name, value, onTap }} isSwitch={maySet && !isAnalogue(bank)} />;
  };
  const modes = [
    { value: "watch" as const, label: t("watch") },
    { value: "set" as const, label: t("set"), disabled: !can("outputNow") },
    { value: "name" as const, label: common("name"), disabled: !can("namePort") },
  ];
  const isFiltered = onlyNamed.value && mode !== "name";
  const filter = (checked: boolean): void => {
    onlyNamed.value = checked;
  };
  const notes = {
    watch: "watchNote",
    set: isSimulated ? "setSimulatedNote" : "setRealNote",
    name: "namingNote",
  } as const;
  return (
    <>
      <Row>
        <Segmented label={t("tapping")} hideLabel value={mode} options={modes} onChange={setMode} />
        <Switch label={t("onlyNamed")} checked={isFiltered} disabled={mode === "name"} onChange={filter} />
      </Row>
      <p class="hint">
        {t(notes[mode])} {firmware === "v3" && t("noReadBack")}
      </p>
      {Object.entries(CARDS).map(([title, banks]) => {
        const ports = banks.flatMap((bank) => io[bank].map((_, i) => ({ bank, index: i + 1 })));
        const shown = isFiltered ? ports.filter(nameOf) : ports;
        return (
          <Card
            key={title}
            title={t(title as keyof typeof CARDS)}
            hint={shown.length === 0 ? t("noneNamed") : undefined}
          >
            {shown.length > 0 && <div class="monitor-tiles">{shown.map(tile)}</div>}
          </Card>
        );
      })}
      {dialog}
    </>
  );
}
