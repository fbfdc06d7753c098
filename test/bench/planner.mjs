import core from "../../dist/core.js";
import { seeded } from "../support/random.mjs";

const { createSimulation, findModel, fromPose, inverse } = core;
const CR5 = findModel("CR5");
const GRID = 2000;
/** J1 to J6, then the tool's travel. */
const VELOCITY = [180, 180, 180, 180, 180, 180, 2000];
const ACCELERATION = [200, 200, 200, 500, 500, 500, 10_000];

const poseAt = (position) => [...position, 180, 0, -90];
const jointsAt = (position, near = [0, 0, -90, 0, 90, 0]) =>
  inverse(CR5, fromPose(poseAt(position)), [-1, -1, -1], near);
const randomPosition = (random) => [random.between(250, 700), random.between(-450, 450), random.between(50, 600)];

/** Phase-plane integration (Bobrow; Shin and McKay) on finite differences. It shares only the kinematics with the planner. */
function jerkFreeSeconds(from, to, length) {
  const ds = length / GRID;
  const path = Array.from({ length: GRID + 3 }, (_, k) => [
    ...jointsAt(from.map((value, i) => value + ((to[i] - value) * (k - 1)) / GRID)),
    (k - 1) * ds,
  ]);
  const rates = path
    .slice(1, -1)
    .map((row, k) =>
      row.map((q, i) => [(path[k + 2][i] - path[k][i]) / (2 * ds), (path[k + 2][i] - 2 * q + path[k][i]) / ds ** 2]),
    );
  const range = (k, squared) => {
    const bounds = rates[k].flatMap(([d1, d2], i) =>
      Math.abs(d1) < 1e-9 ? [] : [[(-d2 * squared) / d1, ACCELERATION[i] / Math.abs(d1)]],
    );
    return [
      Math.max(...bounds.map(([centre, half]) => centre - half)),
      Math.min(...bounds.map(([centre, half]) => centre + half)),
    ];
  };
  const squaredSpeed = rates.map((row, k) => {
    let [low, high] = [0, Math.min(...row.map(([d1], i) => (VELOCITY[i] / d1) ** 2))];
    for (let i = 0; i < 20; i++) {
      const [least, most] = range(k, (low + high) / 2);
      if (least <= most) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    return k === 0 || k === GRID ? 0 : high;
  });
  for (let k = GRID; k > 0; k--)
    squaredSpeed[k - 1] = Math.min(squaredSpeed[k - 1], squaredSpeed[k] - 2 * ds * range(k, squaredSpeed[k])[0]);
  let seconds = 0;
  for (let k = 0; k < GRID; k++) {
    squaredSpeed[k + 1] = Math.min(squaredSpeed[k + 1], squaredSpeed[k] + 2 * ds * range(k, squaredSpeed[k])[1]);
    seconds += (2 * ds) / (Math.sqrt(squaredSpeed[k]) + Math.sqrt(squaredSpeed[k + 1]));
  }
  return seconds;
}

export async function lineTime() {
  const random = seeded(7);
  const ratios = [];
  while (ratios.length < 101) {
    const [from, to] = [randomPosition(random), randomPosition(random)];
    const length = Math.hypot(...to.map((value, i) => value - from[i]));
    if (length < 200 || length > 600 || !jointsAt(from) || !jointsAt(to)) continue;
    const { controller, clock } = createSimulation({ speed: 100, joints: jointsAt(from) });
    await clock.run(controller.execute({ type: "move", motion: "line", target: { coordinate: poseAt(to) } }));
    ratios.push(clock.seconds / jerkFreeSeconds(from, to, length));
  }
  return ratios.sort((a, b) => a - b)[50];
}

/** Every kind of move at full speed, half of them blended, each awaited as a script would. Planning is included. */
export async function virtualSpeed() {
  const random = seeded(8);
  const { controller, clock } = createSimulation({ speed: 100 });
  const point = () => ({
    coordinate: poseAt([random.between(350, 600), random.between(-300, 300), random.between(150, 400)]),
  });
  const program = async () => {
    let from = [473, -141, 469];
    for (let i = 0; i < 1000; i++) {
      const common = { target: point(), cp: random.pick([0, 50]) };
      const via = from.map((value, k) => (value + common.target.coordinate[k]) / 2 + (k === 2 ? 30 : 0));
      from = common.target.coordinate.slice(0, 3);
      const moves = [
        { type: "move", motion: "go" },
        { type: "move", motion: "line" },
        { type: "arc", via: { coordinate: poseAt(via) } },
        { type: "jump", zLimit: 480 },
      ];
      await controller.execute({ ...moves[i % 4], ...common });
    }
  };
  const start = performance.now();
  await clock.run(program());
  return (clock.seconds * 1000) / (performance.now() - start);
}
