import { type Camera, Object3D, type Scene, Vector3 } from "three";
import { TransformControls } from "three/addons/controls/TransformControls.js";
import type { Rotation } from "../../core/geometry/rotation.js";
import { toPose } from "../../core/geometry/transform.js";
import type { CellModel } from "./model/cell-model.js";

export type HandleMode = "translate" | "rotate";

/** The pose of the flange in the base frame while the handle is held, and undefined once it is let go. */
export type OnPull = (flange: number[] | undefined) => void;

/** Arrows or rings at the tool, by which it is pulled. It only says where to: the drawn arm stays the true one. */
export class Handle {
  private readonly controls: TransformControls;
  private readonly grip = new Object3D();
  private readonly cell: CellModel;

  constructor(
    scene: Scene,
    cell: CellModel,
    camera: Camera,
    element: HTMLElement,
    onChange: () => void,
    onPull: OnPull,
  ) {
    this.cell = cell;
    this.controls = new TransformControls(camera, element);
    this.controls.enabled = false;
    cell.base.add(this.grip);
    scene.add(this.controls.getHelper());
    this.controls.addEventListener("change", onChange);
    this.controls.addEventListener("objectChange", () => onPull(this.flangePose()));
    this.controls.addEventListener("dragging-changed", ({ value }) => value || onPull(undefined));
    // A touch that the system takes away has no `pointerup`.
    element.addEventListener("pointercancel", () => this.letGo());
  }

  get isHeld(): boolean {
    return this.controls.dragging;
  }

  onHold(listener: (isHeld: boolean) => void): void {
    this.controls.addEventListener("dragging-changed", ({ value }) => listener(value === true));
  }

  setMode(mode: HandleMode | undefined): void {
    const { controls } = this;
    if (mode === (controls.enabled ? controls.mode : undefined)) return;
    this.letGo();
    controls.enabled = mode !== undefined;
    if (mode) controls.attach(this.grip).setMode(mode);
    else controls.detach();
  }

  /** For each frame. The handle keeps its size in pixels, so that a finger can find it in a small picture too. */
  follow(height: number): void {
    const { grip, cell, controls } = this;
    if (!controls.enabled) return;
    controls.size = Math.min(620 / height, 2.2);
    if (this.isHeld) return;
    grip.position.copy(cell.tool.position).applyQuaternion(cell.flange.quaternion).add(cell.flange.position);
    grip.quaternion.multiplyQuaternions(cell.flange.quaternion, cell.tool.quaternion);
  }

  letGo(): void {
    if (this.isHeld) Object.assign(this.controls, { dragging: false, axis: null });
  }

  dispose(): void {
    this.letGo();
    this.controls.dispose();
  }

  private flangePose(): number[] {
    const { grip, cell } = this;
    grip.updateMatrix();
    cell.tool.updateMatrix();
    const flange = grip.matrix.clone().multiply(cell.tool.matrix.clone().invert());
    const [x, y, z, position] = [0, 1, 2, 3].map((i) => new Vector3().setFromMatrixColumn(flange, i).toArray());
    return toPose({ rotation: [x, y, z] as Rotation, position });
  }
}
