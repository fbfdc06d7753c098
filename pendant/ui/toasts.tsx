import { signal } from "@preact/signals";
import { X } from "lucide-preact";
import type { VNode } from "preact";
import { common } from "../text/common.js";
import { Notice, type Tone } from "./layout.js";

const MOST_SHOWN = 3;
const SECONDS: Record<Tone, number> = { info: 4, ok: 3, warning: 8, danger: 12 };

interface Toast {
  readonly text: string;
  readonly tone: Tone;
}

const toasts = signal<readonly Toast[]>([]);

function dismiss(gone: Toast): void {
  toasts.value = toasts.peek().filter((other) => other !== gone);
}

export function toast(text: string, tone: Tone = "ok"): void {
  const added = { text, tone };
  toasts.value = [...toasts.peek().filter((other) => other.text !== text), added].slice(-MOST_SHOWN);
  setTimeout(() => dismiss(added), SECONDS[tone] * 1000);
}

export function errorText(error: unknown): string {
  const { message = String(error), file, line } = Object(error);
  return file ? `${file}${line ? `:${line}` : ""}: ${message}` : message;
}

export function showError(error: unknown): void {
  toast(errorText(error), "danger");
}

/** Shows a failure instead of throwing it. */
export async function attempt<Value>(work: () => Value | Promise<Value>): Promise<Value | undefined> {
  try {
    return await work();
  } catch (error) {
    showError(error);
    return undefined;
  }
}

export function Toasts(): VNode {
  return (
    <div class="toasts" aria-live="polite">
      {toasts.value.map((shown) => (
        <Notice key={shown.text} tone={shown.tone}>
          <span>{shown.text}</span>
          <button type="button" class="button quiet" aria-label={common("close")} onClick={() => dismiss(shown)}>
            <X size={18} />
          </button>
        </Notice>
      ))}
    </div>
  );
}
