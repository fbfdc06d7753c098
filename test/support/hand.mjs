/** A hand that guides a CR5's tool, pointing down, through bends, corners and pauses. */
import { seeded } from "./random.mjs";

const PERIOD = 0.05;
const ease = (x) => x ** 3 * (10 - 15 * x + 6 * x * x);

/** `tip(seconds)` is the true path. Strokes overlap into bends, or end in a corner, some with a pause. */
export function handPath(seconds, seed) {
  const random = seeded(seed);
  const strokes = [];
  let place = [473, -141, 400];
  for (let time = 0.5; time < seconds - 6; ) {
    const goal = [random.between(380, 600), random.between(-250, 250), random.between(200, 450)];
    const step = goal.map((value, i) => value - place[i]);
    const length = 1 + Math.hypot(...step) / random.between(100, 160);
    strokes.push({ time, length, step, from: place });
    time += random.chance(0.7) ? 0.65 * length : length + random.pick([0, 0, 1, 3]);
    place = goal;
  }
  return (now) => {
    const first = Math.max(
      strokes.findLastIndex(({ time }) => time < now - 8),
      0,
    );
    const tip = [...strokes[first].from];
    for (const { time, length, step } of strokes.slice(first, first + 12))
      for (let i = 0; i < 3; i++) tip[i] += step[i] * ease(Math.min(Math.max((now - time) / length, 0), 1));
    return tip;
  };
}

/** Poses as Dobot's CSV. Each axis has 0.25 mm of tremor near 9 Hz and 0.1 mm of noise, and the tool wobbles. */
export function noisyCsv(tip, seconds, seed) {
  const random = seeded(seed);
  const tips = [];
  const rows = ["x,y,z,Rx,Ry,Rz"];
  for (let i = 0; i <= seconds / PERIOD; i++) {
    const now = i * PERIOD;
    const shake = (axis) => 0.25 * Math.sin(2 * Math.PI * (8.3 + 0.4 * axis) * now) + random.between(-0.1, 0.1);
    tips.push(tip(now).map((value, axis) => value + shake(axis)));
    const turns = [180, 0, -90 + 15 * Math.sin(tip(now)[1] / 200)].map((angle) => angle + random.between(-0.03, 0.03));
    rows.push([...tips[i], ...turns].map((value) => value.toFixed(4)).join());
  }
  return { csv: rows.join("\n"), tips };
}
