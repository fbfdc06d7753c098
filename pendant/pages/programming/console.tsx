import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Place } from "../../../core/program/problem.js";
import { consoleLines } from "./client.js";
import { Finding } from "./findings.js";
import { t } from "./texts.js";

/** px from the end within which the console follows new lines. */
const NEAR_END = 24;

export function RunConsole({ onPlace }: { onPlace?(place: Place): void }): VNode {
  const lines = consoleLines.value;
  const log = useRef<HTMLDivElement>(null);
  const view = log.current;
  const wasAtEnd = !view || view.scrollHeight - view.scrollTop - view.clientHeight < NEAR_END;
  useLayoutEffect(() => {
    if (wasAtEnd) log.current?.scrollTo(0, log.current.scrollHeight);
  }, [lines]);
  const skipped = (lines.at(-1)?.number ?? 0) - lines.length;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <div ref={log} class="lua-console" role="log" aria-label={t("output")} tabIndex={0}>
      {lines.length === 0 && <p class="hint">{t("consoleEmpty")}</p>}
      {skipped > 0 && <p class="hint">{t("linesSkipped", { count: skipped })}</p>}
      {lines.map(({ number, severity, text, file, line }) =>
        severity === "print" ? (
          <pre key={number}>{text || " "}</pre>
        ) : (
          <Finding key={number} problem={{ severity, message: text, file, line }} onPlace={onPlace} />
        ),
      )}
    </div>
  );
}
