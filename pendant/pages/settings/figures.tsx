/** Sketches beside the settings. The text next to each says the same, so they are not read out. */
import type { ComponentChildren, VNode } from "preact";

type Spot = readonly [x: number, y: number];

export function Figure({ children }: { children: ComponentChildren }): VNode {
  return (
    <svg class="settings-figure" viewBox="0 0 260 140" aria-hidden="true">
      {children}
    </svg>
  );
}

export function Arrow({ from: [x, y], to, axis }: { from: Spot; to: Spot; axis: "x" | "y" | "z" }): VNode {
  const length = Math.hypot(to[0] - x, to[1] - y);
  const [dx, dy] = [(to[0] - x) / length, (to[1] - y) / length];
  const turn = (Math.atan2(dy, dx) * 180) / Math.PI;
  return (
    <g class="axis" style={{ color: `var(--axis-${axis})` }}>
      <path d={`M0 0H${length}l-7 -4m7 4l-7 4`} transform={`translate(${x} ${y}) rotate(${turn})`} />
      <text x={to[0] + 9 * dx} y={to[1] + 9 * dy}>
        {axis.toUpperCase()}
      </text>
    </g>
  );
}

export function Mark({ at: [x, y], name }: { at: Spot; name: string }): VNode {
  return (
    <g class="mark">
      <circle cx={x} cy={y} r="9" />
      <text x={x} y={y}>
        {name}
      </text>
    </g>
  );
}

export function ArchFigure({ start, end, limit }: Record<"start" | "end" | "limit", string>): VNode {
  return (
    <Figure>
      <path class="faint" d="M10 28H250M40 74H130M140 64H220" />
      <path class="way" d="M50 122V74Q50 28 100 28H165Q210 28 210 64V108" />
      <Mark at={[50, 122]} name="1" />
      <Mark at={[210, 112]} name="2" />
      <text x="130" y="16">
        {limit}
      </text>
      <text x="92" y="96">
        {start}
      </text>
      <text x="172" y="82">
        {end}
      </text>
    </Figure>
  );
}

export function UserFrameFigure({ method }: { method: "point" | "line" | "area" }): VNode {
  const origin: Spot = [60, 112];
  const [along, across] = method === "line" ? (["y", "x"] as const) : (["x", "y"] as const);
  return (
    <Figure>
      <path class="solid" d="M22 126H200L252 56H74Z" />
      <Arrow from={origin} to={[135, 112]} axis={along} />
      <Arrow from={origin} to={method === "line" ? [44, 132] : [90, 72]} axis={across} />
      <Arrow from={origin} to={[60, 30]} axis="z" />
      <Mark at={origin} name="A" />
      {method !== "point" && <Mark at={[185, 112]} name="B" />}
      {method === "area" && <Mark at={[150, 70]} name="C" />}
    </Figure>
  );
}

export function ToolFigure(): VNode {
  return (
    <Figure>
      <path class="solid" d="M118 136L130 112L142 136Z" />
      {[-48, 0, 48].map((tilt, i) => (
        <g key={tilt} transform={`translate(130 112) rotate(${tilt})`}>
          <path class="solid" d="M0 0L-6 -22V-62H-17V-80H17V-62H6V-22Z" />
          <g transform={`translate(0 -96) rotate(${-tilt})`}>
            <Mark at={[0, 0]} name={String(i + 1)} />
          </g>
        </g>
      ))}
    </Figure>
  );
}

/** Seen along the base's X axis, with the floor below. */
export function MountingFigure({ slope }: { slope: number }): VNode {
  return (
    <Figure>
      <path class="faint" d="M20 136H240" />
      <g transform={`translate(130 68) rotate(${-slope})`}>
        <path class="solid" d="M-44 44H44V52H-44ZM-13 44V26H13V44Z" />
        <path class="limb" d="M0 26L-18 -14L20 -42L36 -24" />
      </g>
    </Figure>
  );
}
