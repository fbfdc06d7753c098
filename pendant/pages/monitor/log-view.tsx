import { Download } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { dateTime } from "../../text/format.js";
import { Badge, Button, Card, TextField, type Tone } from "../../ui/index.js";
import { downloadCsv } from "./csv.js";
import { t } from "./texts.js";

const PAGE = 50;

export interface LogLine {
  /** ISO 8601. */
  readonly time: string;
  readonly label: string;
  readonly tone?: Tone;
  readonly text?: string;
  /** Who asked for it, or what to do about it. */
  readonly note?: string;
  readonly action?: ComponentChildren;
}

interface LogViewProps {
  readonly title: string;
  readonly fileName: string;
  readonly empty: string;
  /** Oldest first. */
  readonly lines: readonly LogLine[];
}

export function LogView({ title, fileName, empty, lines }: LogViewProps): VNode {
  const [sought, setSought] = useState("");
  const [count, setCount] = useState(PAGE);
  const cellsOf = ({ label, text, note }: LogLine): (string | undefined)[] => [label, text, note];
  const found = lines.filter((line) => cellsOf(line).join(" ").toLowerCase().includes(sought.trim().toLowerCase()));
  const titles = [t("time"), t("event"), t("details"), t("note")];
  const actions = (
    <>
      <TextField
        label={t("search")}
        hideLabel
        type="search"
        placeholder={t("search")}
        value={sought}
        onChange={setSought}
      />
      <Button
        icon={Download}
        disabled={found.length === 0}
        onClick={() => downloadCsv(fileName, [titles, ...found.map((line) => [line.time, ...cellsOf(line)])])}
      >
        CSV
      </Button>
    </>
  );
  return (
    <Card
      title={title}
      actions={actions}
      hint={lines.length === 0 ? empty : found.length === 0 ? t("noMatch") : undefined}
    >
      {found.length > 0 && (
        <ol class="monitor-log">
          {found
            .slice(-count)
            .reverse()
            .map(({ time, label, tone, text, note, action }, i) => (
              <li key={found.length - i}>
                <time class="hint number" dateTime={time}>
                  {dateTime(time)}
                </time>
                <span>
                  <Badge tone={tone}>{label}</Badge>
                </span>
                <p>
                  {text} {note && <span class="hint">{note}</span>}
                </p>
                {action}
              </li>
            ))}
        </ol>
      )}
      {found.length > count && <Button onClick={() => setCount(count + PAGE)}>{t("showOlder")}</Button>}
    </Card>
  );
}
