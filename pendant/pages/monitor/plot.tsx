import "uplot/dist/uPlot.min.css";
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import UPlot from "uplot";
import { theme } from "../../app/preferences.js";
import { fixed } from "../../text/format.js";
import { Card } from "../../ui/index.js";

const HEIGHT = 190;

export interface Curve {
  readonly name: string;
  /** Which of the six colours. */
  readonly colour: number;
  /** Null is a gap. */
  readonly values: (number | null)[];
}

interface PlotProps {
  readonly title: string;
  /** Seconds before now. */
  readonly times: number[];
  readonly seconds: number;
  readonly curves: readonly Curve[];
  /** The axis reaches at least this far to either side, so that noise does not fill the plot. */
  readonly leastRange: number;
}

export function Plot({ title, times, seconds, curves, leastRange }: PlotProps): VNode {
  const parent = useRef<HTMLDivElement>(null);
  const plot = useRef<UPlot>(undefined);
  const [pointed, setPointed] = useState<number | null>();
  const data: UPlot.AlignedData = [times, ...curves.map(({ values }) => values)];
  useLayoutEffect(() => {
    const element = parent.current as HTMLElement;
    const colour = (name: string): string => getComputedStyle(element).getPropertyValue(`--${name}`);
    const line = { stroke: colour("line"), width: 1 };
    const axis = { stroke: colour("muted"), grid: line, ticks: line };
    const options: UPlot.Options = {
      width: element.clientWidth,
      height: HEIGHT,
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false } },
      scales: {
        x: { time: false, range: [-seconds, 0] },
        y: {
          range: (_, low, high) => [1.05 * Math.min(low ?? 0, -leastRange), 1.05 * Math.max(high ?? 0, leastRange)],
        },
      },
      axes: [
        { ...axis, size: 30, values: (_, ticks) => ticks.map((tick) => `${tick} s`) },
        { ...axis, size: 46 },
      ],
      series: [
        {},
        ...curves.map((curve) => ({ stroke: colour(`curve-${curve.colour}`), width: 1.5, points: { show: false } })),
      ],
      hooks: { setCursor: [({ cursor }) => setPointed(cursor.idx)] },
    };
    const made = new UPlot(options, data, element);
    plot.current = made;
    // In the next frame, since a change of size within the observer's call is reported as an error.
    const observer = new ResizeObserver(() =>
      requestAnimationFrame(() => element.isConnected && made.setSize({ width: element.clientWidth, height: HEIGHT })),
    );
    observer.observe(element);
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [theme.value, seconds, curves.map(({ name }) => name).join()]);
  useEffect(() => plot.current?.setData(data), [times]);
  return (
    <Card title={title} class="monitor-plot">
      <div ref={parent} role="img" aria-label={title} />
      <dl class="monitor-legend">
        {curves.map(({ name, colour, values }) => (
          <div key={name} style={{ "--curve": `var(--curve-${colour})` }}>
            <dt>{name}</dt>
            <dd class="number live">{fixed(values.at(pointed ?? -1), leastRange < 1 ? 2 : 1)}</dd>
          </div>
        ))}
      </dl>
    </Card>
  );
}
