import { Check, CircleCheck, Info, type LucideIcon, OctagonAlert, TriangleAlert } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";

export type Tone = "info" | "ok" | "warning" | "danger";

interface Parent {
  readonly children?: ComponentChildren;
}

export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(" ");
}

export function Card(
  props: Parent & { title?: string; hint?: string; actions?: ComponentChildren; class?: string },
): VNode {
  const { title, hint, actions, children } = props;
  return (
    <section class={classes("card", props.class)}>
      {(title || actions) && (
        <header>
          {title && <h2>{title}</h2>}
          {actions && <Row>{actions}</Row>}
        </header>
      )}
      {hint && <p class="hint">{hint}</p>}
      {children}
    </section>
  );
}

/** Side by side, and on further lines where there is no room. */
export function Row({ children, end }: Parent & { end?: boolean }): VNode {
  return <div class={classes("row", end && "end")}>{children}</div>;
}

export function Stack({ children }: Parent): VNode {
  return <div class="stack">{children}</div>;
}

/** As many equal columns of at least `min` px as fit. */
export function Grid({ children, min = 160 }: Parent & { min?: number }): VNode {
  return (
    <div class="grid" style={{ "--min": `${min}px` }}>
      {children}
    </div>
  );
}

const ICONS: Record<Tone, LucideIcon> = { info: Info, ok: CircleCheck, warning: TriangleAlert, danger: OctagonAlert };

export function Notice({ tone = "info", children }: Parent & { tone?: Tone }): VNode {
  const Icon = ICONS[tone];
  return (
    <div class={`notice ${tone}`} role={tone === "danger" ? "alert" : undefined}>
      <Icon size={20} />
      <div>{children}</div>
    </div>
  );
}

export function Badge({ tone, children }: Parent & { tone?: Tone }): VNode {
  return <span class={classes("badge", tone)}>{children}</span>;
}

export function Empty({ icon: Icon, title, children }: Parent & { icon: LucideIcon; title: string }): VNode {
  return (
    <div class="empty">
      <Icon size={36} strokeWidth={1.5} />
      <strong>{title}</strong>
      {children}
    </div>
  );
}

/** Labelled values. */
export function Facts({ items }: { items: readonly (readonly [label: string, value: ComponentChildren])[] }): VNode {
  return (
    <dl class="facts">
      {items.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Where a guided set-up stands. `current` counts from 0. */
export function Steps({ titles, current }: { titles: readonly string[]; current: number }): VNode {
  return (
    <ol class="steps">
      {titles.map((title, i) => (
        <li key={title} class={classes(i < current && "done")} aria-current={i === current ? "step" : undefined}>
          <b>{i < current ? <Check size={16} /> : i + 1}</b>
          <span>{title}</span>
        </li>
      ))}
    </ol>
  );
}
