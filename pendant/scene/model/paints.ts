/** Every material of the picture. They are shared, and live as long as the page. */
import {
  DataTexture,
  DoubleSide,
  LinearFilter,
  LineBasicMaterial,
  MathUtils,
  MeshBasicMaterial,
  MeshLambertMaterial,
  MeshMatcapMaterial,
  ShadowMaterial,
  SRGBColorSpace,
  Vector3,
} from "three";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";

const MATCAP_SIZE = 128;
const KEY_LIGHT = new Vector3(-0.5, 0.5, 0.7).normalize();
const FILL_LIGHT = new Vector3(0.85, -0.1, 0.3).normalize();
const GLINT = new Vector3(-0.4, 0.22, 0.89).normalize();

/** Studio lighting as a look-up by the surface's normal, which a tablet or software rendering can afford. */
function matcap(brightness: (normal: Vector3) => number): DataTexture {
  const pixels = new Uint8Array(MATCAP_SIZE ** 2 * 4).fill(255);
  const normal = new Vector3();
  for (let i = 0; i < MATCAP_SIZE ** 2; i++) {
    const [x, y] = [i % MATCAP_SIZE, Math.floor(i / MATCAP_SIZE)].map((at) => (2 * at + 1) / MATCAP_SIZE - 1);
    const level = brightness(normal.set(x, y, Math.sqrt(Math.max(1 - x * x - y * y, 0))).normalize());
    // Shade is a little cooler than light.
    const channels = [level ** 1.1, level ** 1.02, level ** 0.9];
    pixels.set(
      channels.map((value) => 255 * Math.min(value, 1)),
      4 * i,
    );
  }
  const texture = new DataTexture(pixels, MATCAP_SIZE, MATCAP_SIZE);
  return Object.assign(texture, {
    colorSpace: SRGBColorSpace,
    magFilter: LinearFilter,
    minFilter: LinearFilter,
    needsUpdate: true,
  });
}

const facing = (normal: Vector3, light: Vector3, from: number, to = 1): number =>
  MathUtils.smoothstep(normal.dot(light), from, to);

const GLOSS = matcap(
  (normal) =>
    0.52 +
    0.42 * facing(normal, KEY_LIGHT, -0.3, 0.95) +
    0.14 * facing(normal, FILL_LIGHT, 0.5) +
    0.08 * facing(normal, GLINT, 0.88, 0.97) -
    0.08 * (1 - normal.z) ** 3,
);
const METAL = matcap(
  (normal) =>
    0.46 +
    0.28 * facing(normal, KEY_LIGHT, -0.1) +
    0.28 * facing(normal, FILL_LIGHT, 0.55) +
    0.28 * facing(normal, GLINT, 0.8),
);

const glossy = (color: number) => new MeshMatcapMaterial({ matcap: GLOSS, color });
const matt = (color: number) => new MeshLambertMaterial({ color });
const flat = (color: number) => new MeshBasicMaterial({ color });
const veil = (color: number, opacity: number) =>
  new MeshBasicMaterial({ color, opacity, transparent: true, depthWrite: false, side: DoubleSide });
const edge = (color: number, opacity: number) => new LineBasicMaterial({ color, opacity, transparent: true });
const stroke = (color: number, linewidth: number) => new LineMaterial({ color, linewidth });

/** Where the ghost and the arm coincide, the arm shows. */
const GHOSTLY = { transparent: true, polygonOffset: true, polygonOffsetFactor: 2, polygonOffsetUnits: 2 };

export const PAINT = {
  shell: glossy(0xffffff),
  cap: glossy(0xf0f4f9),
  darkCap: glossy(0x77818f),
  ring: glossy(0x2b9cf2),
  seam: glossy(0x2c323b),
  metal: new MeshMatcapMaterial({ matcap: METAL }),
  lamp: flat(0x22c55e),
  tool: glossy(0x4a5360),
  toolBody: veil(0x64748b, 0.18),
  ghost: new MeshMatcapMaterial({ matcap: GLOSS, color: 0xb388ff, opacity: 0.45, ...GHOSTLY }),
  /** Drawn before the ghost, so that only its nearest surface shows. */
  ghostDepth: new MeshBasicMaterial({ colorWrite: false, ...GHOSTLY }),
  target: flat(0x9a5cff),

  axes: [flat(0xe5484d), flat(0x2fa84f), flat(0x2f7df6)],
  point: glossy(0xffb020),
  plan: Object.assign(stroke(0x1479e0, 2.5), { dashed: true, dashSize: 14, gapSize: 9 }),
  trail: stroke(0xff7a1a, 2.5),
  recorded: stroke(0x12b5a5, 2),
  replayed: stroke(0x9a5cff, 2),

  zone: { keepOut: veil(0xef4444, 0.11), keepIn: veil(0x22c55e, 0.035), slow: veil(0xf5b50a, 0.1) },
  zoneEdge: { keepOut: edge(0xef4444, 0.9), keepIn: edge(0x22a559, 0.9), slow: edge(0xe0a000, 0.9) },
  faintEdge: edge(0x8593a6, 0.45),
  edge: edge(0x1e293b, 0.35),
  solid: matt(0xaab4c2),
  surface: new MeshLambertMaterial({ color: 0x8d9aac, transparent: true, opacity: 0.3, depthWrite: false }),
  stand: matt(0x7b8696),
  part: matt(0xf0913a),
  carton: matt(0xd6ad78),
  deck: matt(0xa98357),
  belt: matt(0x323944),
  window: veil(0x38bdf8, 0.12),

  grid: new LineBasicMaterial({ vertexColors: true, transparent: true, depthWrite: false }),
  floor: new MeshBasicMaterial({ vertexColors: true, transparent: true, depthWrite: false }),
  shadow: new ShadowMaterial({ depthWrite: false }),
};

export function paintTheme(isDark: boolean): void {
  PAINT.grid.color.set(isDark ? 0x55657c : 0xf4f7fb);
  PAINT.floor.color.set(isDark ? 0x2c3746 : 0xb9c4d3);
  PAINT.shadow.opacity = isDark ? 0.35 : 0.18;
  PAINT.plan.color.set(isDark ? 0x5cb4ff : 0x1479e0);
  PAINT.solid.color.set(isDark ? 0x76839a : 0xaab4c2);
}
