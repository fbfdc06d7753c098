import { Download, Film } from "lucide-preact";
import type { VNode } from "preact";
import type { Recording } from "../../../core/controller/contracts/zones.js";
import type { Bank, Ports } from "../../../core/controller/driver.js";
import { showsScene } from "../../app/preferences.js";
import { go, route } from "../../app/route.js";
import { command, type Query, useEvent, useQuery } from "../../link/index.js";
import { replayRecording } from "../../scene/replay.js";
import { dateTime, fixed } from "../../text/format.js";
import { Button, Card, download, Empty, Loaded, Row, Select, Table } from "../../ui/index.js";
import { AlarmNotice } from "./alarm-notice.js";
import { type Port, portLabel, usePortNames } from "./ports.js";
import { t } from "./texts.js";

const MOST_EVENTS = 100;

export function useRecordings(): Query<readonly string[]> {
  const query = useQuery(async () => (await command({ type: "listRecordings" })).recordings);
  useEvent(({ type }) => type === "flightRecording" && query.reload());
  return query;
}

/** A recording is named by its number, its alarm's time and its alarm's code. */
export function alarmOf(name: string): { time: string; code: string } | undefined {
  const [, day, hour, minute, second, ms, code] = /^\d+-(.{10})T(\d\d)-(\d\d)-(\d\d)-(\d{3})Z-(\w+)$/.exec(name) ?? [];
  return code ? { time: `${day}T${hour}:${minute}:${second}.${ms}Z`, code } : undefined;
}

function titleOf(name: string): string {
  const alarm = alarmOf(name);
  return alarm ? `${dateTime(alarm.time)} · ${alarm.code}` : name;
}

interface Happening {
  readonly t: number;
  readonly who: string;
  readonly what: string;
}

function happeningsIn({ commands, io }: Recording, nameOf: (port: Port) => string | undefined): Happening[] {
  const given = commands.map(({ t: time, owner, file, line, command: fields }) => {
    const { type, name, target } = Object(fields);
    const what = [type, name ?? target?.name].filter((part) => typeof part === "string").join(" ");
    return { t: time, who: line === undefined ? owner : `${file}:${line}`, what };
  });
  const ports: Partial<Record<Bank, readonly number[]>> = {};
  const changes = io.flatMap(({ t: time, ...banks }) => {
    const changed = (Object.entries(banks as Ports) as [Bank, number[]][]).flatMap(([bank, values]) =>
      values.flatMap((value, i) => {
        const port = { bank, index: i + 1 };
        const isSame = (ports[bank]?.[i] ?? value) === value;
        return isSame ? [] : [{ t: time, who: nameOf(port) ?? "", what: `${portLabel(port)} → ${value}` }];
      }),
    );
    Object.assign(ports, banks);
    return changed;
  });
  return [...given, ...changes]
    .sort((a, b) => a.t - b.t)
    .slice(-MOST_EVENTS)
    .reverse();
}

function Details({ name }: { name: string }): VNode {
  const query = useQuery(async () => (await command({ type: "readRecording", name })).recording);
  const nameOf = usePortNames();
  const replay = (recording: Recording): void => {
    replayRecording(titleOf(name), recording);
    showsScene.value = true;
  };
  const columns = [
    { title: t("secondsBefore"), numeric: true, cell: (happening: Happening) => fixed(happening.t) },
    { title: t("event"), cell: ({ what }: Happening) => what },
    { title: t("source"), cell: ({ who }: Happening) => who },
  ];
  return (
    <Loaded query={query}>
      {(recording) => (
        <>
          <AlarmNotice alarm={recording.alarm} />
          <Row>
            <Button kind="primary" icon={Film} onClick={() => replay(recording)}>
              {t("replay")}
            </Button>
            <Button icon={Download} onClick={() => download(`${name}.json`, JSON.stringify(recording))}>
              {t("download")}
            </Button>
          </Row>
          <Table
            label={t("beforeAlarm")}
            columns={columns}
            rows={happeningsIn(recording, nameOf)}
            empty={t("nothingBefore")}
          />
        </>
      )}
    </Loaded>
  );
}

export function Recordings(): VNode {
  const query = useRecordings();
  return (
    <Loaded query={query}>
      {(names) => {
        const name = names.find((other) => other === route.value[2]) ?? names.at(-1);
        if (name === undefined)
          return (
            <Empty icon={Film} title={t("noRecordings")}>
              {t("recordingsNote")}
            </Empty>
          );
        const options = names.toReversed().map((value) => ({ value, label: titleOf(value) }));
        return (
          <Card>
            <Select
              label={t("recording")}
              hint={t("recordingsNote")}
              value={name}
              options={options}
              onChange={(chosen) => go("monitor", "recordings", chosen)}
            />
            <Details key={name} name={name} />
          </Card>
        );
      }}
    </Loaded>
  );
}
