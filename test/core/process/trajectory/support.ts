const RADIANS = Math.PI / 180;

/** The CR5's flange, with none of the core's kinematics. */
export function tipOf(joints) {
  const [base, shoulder, wrist] = [joints[0] * RADIANS, joints[1] * RADIANS, joints[4] * RADIANS];
  const elbow = shoulder + joints[2] * RADIANS;
  const hand = elbow + joints[3] * RADIANS;
  const flange = 105 * Math.sin(wrist);
  const out = flange * Math.cos(hand) - 427 * Math.sin(shoulder) - 357 * Math.sin(elbow) - 116 * Math.sin(hand);
  const up = 147 + flange * Math.sin(hand) + 427 * Math.cos(shoulder) + 357 * Math.cos(elbow) + 116 * Math.cos(hand);
  const aside = -141 - 105 * Math.cos(wrist);
  return [out * Math.cos(base) - aside * Math.sin(base), out * Math.sin(base) + aside * Math.cos(base), up];
}

export const gap = (a, b) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
export const failure = (task) =>
  task.then(
    () => "ok",
    ({ code, message }) => `${code}: ${message}`,
  );
export const pull = (x, y, z, rest = {}) => ({
  type: "pullTool",
  target: { coordinate: [x, y, z, 180, 0, -90] },
  wait: true,
  ...rest,
});

function toSegment(point, a, b) {
  let along = 0;
  for (let i = 0; i < 3; i++) along += (point[i] - a[i]) * (b[i] - a[i]);
  const share = Math.min(Math.max(along / gap(a, b) ** 2 || 0, 0), 1);
  let squares = 0;
  for (let i = 0; i < 3; i++) squares += (a[i] + (b[i] - a[i]) * share - point[i]) ** 2;
  return Math.sqrt(squares);
}

/** The farthest that any point is from a polyline. It is searched in order, within `window` mm, so a part left out shows. */
export function farthest(points, line, window = 30) {
  const lengths = [0];
  for (let i = 1; i < line.length; i++) lengths.push(lengths[i - 1] + gap(line[i - 1], line[i]));
  let [at, worst] = [0, 0];
  for (const [k, point] of points.entries()) {
    const reach = lengths[at] + window + 2 * gap(point, points[Math.max(k - 1, 0)]);
    let best = Number.POSITIVE_INFINITY;
    for (let i = at, first = -1; i < line.length - 1 && lengths[i] <= reach; i++) {
      const distance = toSegment(point, line[i], line[i + 1]);
      best = Math.min(best, distance);
      // The search goes on from the earliest part that is near, since the path may come back over itself.
      if (first < 0 && distance < 3) at = first = i;
      if (best <= worst) break;
    }
    worst = Math.max(worst, best);
  }
  return worst;
}

/** Leaves out points that are within `least` mm of the last one kept. */
export function thinned(points, least) {
  const kept = [points[0]];
  for (const point of points) if (gap(point, kept.at(-1)) >= least) kept.push(point);
  return [...kept, points.at(-1)];
}

/** For velocity, acceleration and jerk, the most of its limit that any joint uses. As `limitUse`, for long traces. */
export function jointUse(trace, { velocity, acceleration, jerk }) {
  const use = [0, 0, 0];
  for (let k = 3; k < trace.length; k++) {
    for (let i = 0; i < 6; i++) {
      const [a, b, c] = [
        trace[k][i] - trace[k - 1][i],
        trace[k - 1][i] - trace[k - 2][i],
        trace[k - 2][i] - trace[k - 3][i],
      ];
      use[0] = Math.max(use[0], Math.abs(a) / 0.008 / velocity[i]);
      use[1] = Math.max(use[1], Math.abs(a - b) / 0.008 ** 2 / acceleration[i]);
      use[2] = Math.max(use[2], Math.abs(a - 2 * b + c) / 0.008 ** 3 / jerk[i]);
    }
  }
  return use;
}

/** The same for the tool's travel. */
export function toolUse(tips, { velocity, acceleration, jerk }) {
  const use = [0, 0, 0];
  for (let k = 3; k < tips.length; k++) {
    let [v, a, j] = [0, 0, 0];
    for (let i = 0; i < 3; i++) {
      v += (tips[k][i] - tips[k - 1][i]) ** 2;
      a += (tips[k][i] - 2 * tips[k - 1][i] + tips[k - 2][i]) ** 2;
      j += (tips[k][i] - 3 * tips[k - 1][i] + 3 * tips[k - 2][i] - tips[k - 3][i]) ** 2;
    }
    use[0] = Math.max(use[0], Math.sqrt(v) / 0.008 / velocity);
    use[1] = Math.max(use[1], Math.sqrt(a) / 0.008 ** 2 / acceleration);
    use[2] = Math.max(use[2], Math.sqrt(j) / 0.008 ** 3 / jerk);
  }
  return use;
}
