import { Box3, MathUtils, Matrix4, type PerspectiveCamera, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { Viewpoint } from "./layers.js";

/** From what is looked at to the camera. The top view leans a little, so that X points right and Y up. */
const DIRECTIONS: Record<Viewpoint, readonly number[]> = {
  angled: [0.62, -1, 0.5],
  front: [1, 0, 0.06],
  side: [0, -1, 0.06],
  top: [0, -0.001, 1],
};
/** Of the picture's width and height, so that the buttons at its edges cover little. */
const FILL = { x: 0.86, y: 0.96 };
/** Of the reach. Once the arm has left the picture, this much room is added, so that it does not at once again. */
const SPARE_ROOM = 0.1;
/** Of the reach, round each landmark. */
const MARGIN = 0.11;
const GLIDE_MS = 300;

/** Moves the camera. Until the user has moved it, it draws back far enough to keep the arm in the picture. */
export class Framing {
  readonly orbit: OrbitControls;
  private readonly camera: PerspectiveCamera;
  /** Along the axes of the camera. */
  private readonly framed = new Box3();
  private viewpoint?: Viewpoint = "angled";
  private glide?: { readonly from: Vector3[]; readonly to: Vector3[]; readonly start: number };

  constructor(camera: PerspectiveCamera, element: HTMLElement, onMove: () => void) {
    this.camera = camera;
    camera.up.set(0, 0, 1);
    // The controls take a camera on their target for one that has moved.
    camera.position.set(0, -1000, 0);
    this.orbit = new OrbitControls(camera, element);
    this.orbit.addEventListener("change", () => {
      this.viewpoint = this.glide = undefined;
      onMove();
    });
  }

  look(viewpoint: Viewpoint): void {
    this.viewpoint = viewpoint;
    this.framed.makeEmpty();
  }

  /** For a new size of the picture, or another arm. */
  refit(): void {
    this.framed.makeEmpty();
  }

  /** For each frame. True while the camera is on its way. */
  follow(landmarks: readonly Vector3[], reach: number, now: number): boolean {
    const { camera, orbit, framed, viewpoint } = this;
    Object.assign(orbit, { minDistance: 0.15 * reach, maxDistance: 20 * reach });
    const axes = new Matrix4().lookAt(new Vector3(...DIRECTIONS[viewpoint ?? "angled"]), new Vector3(), camera.up);
    const toCamera = axes.clone().transpose();
    const extent = new Box3().setFromPoints(landmarks.map((point) => point.clone().applyMatrix4(toCamera)));
    if (viewpoint && !framed.containsBox(extent.expandByScalar(MARGIN * reach))) {
      const isFresh = framed.isEmpty();
      framed.union(extent.expandByScalar((isFresh ? 0.3 : 1) * SPARE_ROOM * reach));
      const isAtOnce = isFresh || matchMedia("(prefers-reduced-motion)").matches;
      const from = [orbit.target.clone(), camera.position.clone()];
      this.glide = { from, to: this.fitted(axes), start: isAtOnce ? now - GLIDE_MS : now };
    }
    if (this.glide) {
      const { from, to, start } = this.glide;
      const share = MathUtils.smoothstep(now, start, start + GLIDE_MS);
      orbit.target.lerpVectors(from[0], to[0], share);
      camera.position.lerpVectors(from[1], to[1], share);
      camera.lookAt(orbit.target);
      if (share === 1) this.glide = undefined;
    }
    const distance = camera.position.distanceTo(orbit.target);
    Object.assign(camera, { near: distance / 20, far: distance + 8 * reach }).updateProjectionMatrix();
    return this.glide !== undefined;
  }

  /** What the camera looks at, and where it stands. */
  private fitted(axes: Matrix4): Vector3[] {
    const { camera, framed } = this;
    const centre = framed.getCenter(new Vector3());
    const { x, y, z } = framed.getSize(new Vector3());
    const slope = Math.tan(MathUtils.degToRad(camera.fov / 2));
    const distance = Math.max(x / camera.aspect / FILL.x, y / FILL.y) / 2 / slope + z / 3;
    return [centre, centre.clone().setZ(centre.z + distance)].map((point) => point.applyMatrix4(axes));
  }
}
