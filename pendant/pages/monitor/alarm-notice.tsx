import type { VNode } from "preact";
import type { Alarm } from "../../../core/controller/cell.js";
import { dateTime } from "../../text/format.js";
import { defineTexts } from "../../text/texts.js";
import { Notice } from "../../ui/index.js";
import { REMEDIES } from "./remedies.js";

const remedy = defineTexts(REMEDIES);

export function remedyFor(code: string): string {
  return remedy(Object.hasOwn(REMEDIES, code) ? (code as keyof typeof REMEDIES) : "other");
}

export function AlarmNotice({ alarm: { time, code, message } }: { alarm: Alarm }): VNode {
  return (
    <Notice tone="danger">
      <p>
        <strong>{code}</strong> · {dateTime(time)}
      </p>
      <p>{message}</p>
      <p>
        <strong>{remedyFor(code)}</strong>
      </p>
    </Notice>
  );
}
