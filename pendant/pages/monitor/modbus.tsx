import { ChevronLeft, ChevronRight } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { FIRST_WRITABLE, TABLE_SIZE, TABLES, type Table } from "../../../core/controller/registers.js";
import { can, command, useQuery } from "../../link/index.js";
import {
  Button,
  Card,
  classes,
  Dialog,
  Grid,
  isNumber,
  Loaded,
  NumberField,
  Row,
  Segmented,
  Select,
  Switch,
} from "../../ui/index.js";
import { t } from "./texts.js";
import { FORMATS, type Format, fromWords, toWords } from "./words.js";

const VALUES_SHOWN = 48;
const REFRESH_MS = 400;
/** The controller's own part has floats from here on. */
const FIRST_FLOAT = 20;

const pairs = (first: number, names: string): [number, string][] =>
  names.split(",").map((name, i) => [first + 2 * i, `${name} (F32)`]);

/** What the controller keeps at its own addresses. */
function meaningsIn(table: Table): Map<number, string> {
  const listed = (key: "coilNames" | "statusBitNames" | "statusWordNames"): [number, string][] => [
    ...t(key).split("|").entries(),
  ];
  if (table === "coils") return new Map(listed("coilNames"));
  if (table === "discreteInputs") return new Map(listed("statusBitNames"));
  if (table === "holdingRegisters") return new Map();
  const masks = [
    "DI 1–16",
    "DI 17–32",
    "DO 1–16",
    "DO 17–24",
    t("toolPort", { port: "DI" }),
    t("toolPort", { port: "DO" }),
  ];
  const toolInputs = [1, 2].map((index) => t("toolPort", { port: `AI ${index}` }));
  return new Map([
    ...listed("statusWordNames"),
    ...masks.map((name, i): [number, string] => [10 + i, name]),
    ...pairs(FIRST_FLOAT, "J1,J2,J3,J4,J5,J6"),
    ...pairs(40, "X,Y,Z,Rx,Ry,Rz"),
    ...pairs(60, `AI 1,AI 2,${toolInputs.join()},AO 1,AO 2`),
  ]);
}

interface Reading {
  readonly table: Table;
  readonly address: number;
  readonly value: number;
  /** Absent for a bit. */
  readonly format?: Format;
  readonly isLowFirst: boolean;
}

function WriteDialog({ reading, onClose }: { reading: Reading; onClose(): void }): VNode {
  const { table, address, format, isLowFirst } = reading;
  const [value, setValue] = useState<number | undefined>(format ? reading.value : 1 - reading.value);
  const run = (): Promise<unknown> => {
    const values = format ? toWords(value as number, format, isLowFirst) : [value as number];
    return command({ type: "writeRegisters", table, address, values });
  };
  const bits = [0, 1].map((bit) => ({ value: bit, label: String(bit) }));
  const { min, max } = FORMATS[format ?? "U16"];
  return (
    <Dialog
      title={`${t(table)} · ${address}`}
      onClose={onClose}
      submit={{ label: t("write"), disabled: !isNumber(value), run }}
    >
      {format ? (
        <NumberField
          label={t("value")}
          unit={format}
          {...{ min, max, value }}
          whole={format !== "F32"}
          onChange={setValue}
        />
      ) : (
        <Segmented label={t("value")} value={value} options={bits} onChange={setValue} />
      )}
    </Dialog>
  );
}

export function Modbus(): VNode {
  const [table, setTable] = useState<Table>("holdingRegisters");
  const [typed, setTyped] = useState<number | undefined>(0);
  const [chosenFormat, setFormat] = useState<Format>("U16");
  const [isLowFirst, setLowFirst] = useState(false);
  const [written, setWritten] = useState<Reading>();
  const format = table.endsWith("Registers") ? chosenFormat : undefined;
  const width = format ? FORMATS[format].words : 1;
  const span = VALUES_SHOWN * width;
  const first = isNumber(typed) ? typed : undefined;
  const query = useQuery(
    async (): Promise<Reading[]> => {
      if (first === undefined) return [];
      const count = Math.min(span, TABLE_SIZE - first);
      const { values } = await command({ type: "readRegisters", table, address: first, count });
      return Array.from({ length: Math.floor(count / width) }, (_, i) => {
        const words = values.slice(i * width, (i + 1) * width);
        const value = format
          ? Number(fromWords(words, format, isLowFirst).toPrecision(format === "F32" ? 7 : 10))
          : words[0];
        return { table, address: first + i * width, value, format, isLowFirst };
      });
    },
    { deps: [table, first, format, isLowFirst], everyMs: REFRESH_MS },
  );

  // Read in another format, a value is not what its name says.
  const fits = (address: number): boolean =>
    !format || (address < FIRST_FLOAT ? width === 1 : format !== "F32" || !isLowFirst);
  const meanings = new Map([...meaningsIn(table)].filter(([address]) => fits(address)));
  const tile = (reading: Reading): VNode => {
    const { address, value } = reading;
    const className = classes("monitor-tile", value !== 0 && (reading.format ? "filled" : "lit"));
    const face = (
      <>
        <span>{address}</span> <b class="live">{value}</b>{" "}
        {meanings.has(address) && <small>{meanings.get(address)}</small>}
      </>
    );
    return can("writeRegisters") && address >= FIRST_WRITABLE[reading.table] ? (
      <button key={address} type="button" class={className} onClick={() => setWritten(reading)}>
        {face}
      </button>
    ) : (
      <div key={address} class={className}>
        {face}
      </div>
    );
  };
  const formats = (Object.keys(FORMATS) as Format[]).map((value) => ({ value, label: value }));
  const paging = (
    <>
      <Button
        icon={ChevronLeft}
        label={t("lowerAddresses")}
        disabled={!first}
        onClick={() => setTyped(Math.max(0, (first ?? 0) - span))}
      />
      <Button
        icon={ChevronRight}
        label={t("higherAddresses")}
        disabled={(first ?? 0) + span >= TABLE_SIZE}
        onClick={() => setTyped((first ?? 0) + span)}
      />
    </>
  );
  return (
    <>
      <Card hint={t("modbusNote")}>
        <Grid min={130}>
          <Select
            label={t("table")}
            value={table}
            options={TABLES.map((value) => ({ value, label: t(value) }))}
            onChange={setTable}
          />
          <NumberField label={t("firstAddress")} min={0} max={TABLE_SIZE - 1} whole value={typed} onChange={setTyped} />
          <Select label={t("format")} value={chosenFormat} disabled={!format} options={formats} onChange={setFormat} />
        </Grid>
        {width > 1 && (
          <Row>
            <Switch label={t("lowFirst")} checked={isLowFirst} onChange={setLowFirst} />
          </Row>
        )}
      </Card>
      <Card title={t(table)} actions={paging}>
        <Loaded query={query}>{(readings) => <div class="monitor-tiles">{readings.map(tile)}</div>}</Loaded>
      </Card>
      {written && <WriteDialog reading={written} onClose={() => setWritten(undefined)} />}
    </>
  );
}
