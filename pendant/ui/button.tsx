import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { Need } from "../link/state.js";
import { refusal } from "./gate.js";
import { classes } from "./layout.js";
import { attempt } from "./toasts.js";

export interface ButtonLook {
  readonly kind?: "primary" | "danger" | "quiet";
  readonly icon?: LucideIcon;
  /** The name of a button that shows only an icon. */
  readonly label?: string;
  readonly needs?: Need;
  readonly disabled?: boolean;
  readonly class?: string;
  readonly children?: ComponentChildren;
}

interface ButtonProps extends ButtonLook {
  /** While its promise is pending the button is busy. A failure is shown. */
  readonly onClick?: () => unknown;
  readonly pressed?: boolean;
  readonly submit?: boolean;
}

export function Button(props: ButtonProps): VNode {
  const { kind, icon: Icon, label, needs, disabled, onClick, pressed, submit, children } = props;
  const [isBusy, setBusy] = useState(false);
  const reason = refusal(needs);
  const click = async (): Promise<void> => {
    if (isBusy || !onClick) return;
    setBusy(true);
    await attempt(onClick);
    setBusy(false);
  };
  return (
    <button
      type={submit ? "submit" : "button"}
      class={classes("button", kind, props.class)}
      disabled={disabled || reason !== undefined}
      title={reason ?? label}
      aria-label={label}
      aria-pressed={pressed}
      aria-busy={isBusy}
      onClick={click}
    >
      {Icon && <Icon size={18} />}
      {children !== undefined && <span>{children}</span>}
    </button>
  );
}
