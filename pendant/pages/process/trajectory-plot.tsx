import type { VNode } from "preact";
import type { Result } from "../../../core/library.js";
import { command, useQuery } from "../../link/index.js";
import { fixed } from "../../text/format.js";
import { AXES, Loaded } from "../../ui/index.js";
import { t } from "./drag-texts.js";

const POINTS = 200;
/** Degrees. A joint that only trembles must not fill its lane. */
const LEAST_SPAN = 5;

function Lanes({ path, events, from = 0, to }: Result<"readTrajectory"> & { from?: number; to?: number }): VNode {
  const total = path[path.length - 1].seconds;
  const x = (seconds: number): number => (100 * Math.min(seconds, total)) / total;
  const lane = (joint: number): string => {
    const angles = path.map((point) => point.joint[joint]);
    const [low, high] = [Math.min(...angles), Math.max(...angles)];
    const y = (angle: number): number =>
      joint + 0.5 - (0.8 * (angle - (low + high) / 2)) / Math.max(high - low, LEAST_SPAN);
    return path.map(({ seconds }, i) => `${x(seconds)},${y(angles[i])}`).join(" ");
  };
  return (
    <div class="process-plot" role="img" aria-label={t("plot")}>
      <div>
        {AXES.joint.names.map((name) => (
          <span key={name}>{name}</span>
        ))}
      </div>
      <svg viewBox="0 0 100 6" preserveAspectRatio="none" aria-hidden="true">
        <path class="event" d={events.map(({ seconds }) => `M${x(seconds)} 0V6`).join("")} />
        {AXES.joint.names.map((name, joint) => (
          <polyline key={name} points={lane(joint)} />
        ))}
        <path class="cut" d={`M0 0H${x(from)}V6H0ZM100 0H${x(to ?? total)}V6H100Z`} />
      </svg>
      <p>
        <span>0</span>
        <span>{fixed(total, 1)} s</span>
      </p>
    </div>
  );
}

/** A lane for each joint. What lies before `from` and after `to` is shaded. */
export function TrajectoryPlot({ name, ...kept }: { name: string; from?: number; to?: number }): VNode {
  const query = useQuery(() => command({ type: "readTrajectory", name, points: POINTS, timed: true }));
  return <Loaded query={query}>{(read) => <Lanes {...read} {...kept} />}</Loaded>;
}
