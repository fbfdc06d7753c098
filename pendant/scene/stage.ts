/** All that needs three.js is reached through this file, which is loaded only where WebGL works. */
import { DirectionalLight, HemisphereLight, PerspectiveCamera, Scene, WebGLRenderer } from "three";
import { forward } from "../../core/arm/kinematics.js";
import type { Joints } from "../../core/arm/models.js";
import { compose, fromPose, type Pose } from "../../core/geometry/transform.js";
import { FramePacer } from "./frame-pacer.js";
import { Framing } from "./framing.js";
import { Handle, type HandleMode, type OnPull } from "./handle.js";
import { layOutLabels, showLabels } from "./labels.js";
import type { Viewpoint } from "./layers.js";
import { CellModel, type Contents } from "./model/cell-model.js";
import { free } from "./model/objects.js";
import { PAINT, paintTheme } from "./model/paints.js";

/** A moving arm reports this often. The drawn one takes as long to each report, and so moves evenly. */
const STATUS_MS = 50;
const SHARPEST_PIXEL_RATIO = 2;

export interface Position {
  readonly joints?: Joints;
  readonly tool: Pose;
  /** It follows on from the position before, so the arm glides there and leaves a trail. */
  readonly isLive: boolean;
}

/** Draws a frame only when something has changed. */
export class Stage {
  private readonly renderer: WebGLRenderer;
  private readonly screen: CanvasRenderingContext2D;
  private readonly frames: FramePacer;
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(28);
  private readonly sun = new DirectionalLight(0xffffff, 1.5);
  private readonly cell = new CellModel();
  private readonly framing: Framing;
  private readonly handle: Handle;
  private readonly labelHost: HTMLElement;
  private readonly resizing: ResizeObserver;
  private size = [0, 0];
  private isDirty = true;
  private contents?: Contents;
  private position?: Position;
  private drawnJoints?: Joints;
  private glide?: { readonly from: Joints; readonly start: number };

  /** `context` is that of a canvas off the screen. */
  constructor(canvas: HTMLCanvasElement, context: WebGL2RenderingContext, labelHost: HTMLElement, onPull: OnPull) {
    const { scene, camera, cell, sun } = this;
    const redraw = (): void => this.redraw();
    this.renderer = new WebGLRenderer({ canvas: context.canvas, context, alpha: true });
    this.screen = canvas.getContext("2d") as CanvasRenderingContext2D;
    this.frames = new FramePacer(context, (now) => this.draw(now));
    this.renderer.shadowMap.enabled = true;
    sun.castShadow = true;
    sun.shadow.mapSize.setScalar(1024);
    Object.assign(sun.shadow, { radius: 4, normalBias: 6 });
    const sky = new HemisphereLight(0xffffff, 0x7d8798, 1.9);
    sky.position.set(0, 0, 1);
    scene.add(cell, sun, sky);
    // First, so that it has claimed a touch before the orbit sees it.
    this.handle = new Handle(scene, cell, camera, canvas, redraw, onPull);
    this.framing = new Framing(camera, canvas, redraw);
    this.handle.onHold((isHeld) => {
      this.framing.orbit.enabled = !isHeld;
    });
    this.labelHost = labelHost;
    this.resizing = new ResizeObserver(([{ contentRect }]) => this.resize(contentRect.width, contentRect.height));
    this.resizing.observe(canvas);
    context.canvas.addEventListener("webglcontextrestored", redraw);
  }

  show(contents: Contents): void {
    const { cell } = this;
    const { model } = cell;
    const before = this.contents;
    this.contents = contents;
    if (cell.show(contents)) this.redraw();
    if (
      cell.model.name !== model.name ||
      String(before?.view.arm.up) !== String(contents.view.arm.up) ||
      before?.replay !== contents.replay
    )
      this.framing.refit();
  }

  moveArm(position: Position): void {
    const { cell, drawnJoints, position: before } = this;
    if (JSON.stringify(position) === JSON.stringify(before)) return;
    const follows = position.isLive && before?.isLive && position.joints && before.joints;
    this.position = position;
    this.glide = follows && drawnJoints ? { from: drawnJoints, start: performance.now() } : undefined;
    if (!follows || String(before.tool) !== String(position.tool)) cell.trail.lift();
    if (position.isLive && position.joints)
      cell.trail.extend(compose(forward(cell.model, position.joints), fromPose(position.tool)).position);
    if (!before?.joints) this.framing.refit();
    this.frames.want();
  }

  setTheme(isDark: boolean): void {
    paintTheme(isDark);
    this.redraw();
  }

  /** The ring on the flange, in a CSS colour. */
  setLamp(colour: string): void {
    PAINT.lamp.color.set(colour);
    this.redraw();
  }

  setHandle(mode: HandleMode | undefined): void {
    this.handle.setMode(mode);
  }

  look(viewpoint: Viewpoint): void {
    this.framing.look(viewpoint);
    this.redraw();
  }

  eraseTrail(): void {
    this.cell.trail.erase();
    this.redraw();
  }

  dispose(): void {
    this.resizing.disconnect();
    this.handle.dispose();
    this.framing.orbit.dispose();
    this.frames.stop();
    free(this.cell);
    this.sun.dispose();
    this.renderer.dispose();
    // A browser has only a few contexts, and would keep this one until it collects the canvas.
    if (!this.renderer.getContext().isContextLost()) this.renderer.forceContextLoss();
  }

  private resize(width: number, height: number): void {
    this.size = [width, height];
    if (width === 0 || height === 0) return;
    this.camera.aspect = width / height;
    this.framing.refit();
    this.redraw();
  }

  private redraw(): void {
    this.isDirty = true;
    this.frames.want();
  }

  private jointsAt(now: number): Joints | undefined {
    const joints = this.position?.joints;
    if (!this.glide || now >= this.glide.start + STATUS_MS) return joints;
    const { from, start } = this.glide;
    this.frames.want();
    return joints?.map((angle, i) => from[i] + ((angle - from[i]) * (now - start)) / STATUS_MS);
  }

  private draw(now: number): (() => void) | undefined {
    const { cell, camera, sun, size, contents, position } = this;
    if (!contents || !position || size.includes(0)) return undefined;
    this.drawnJoints = this.jointsAt(now);
    if (!cell.pose(this.drawnJoints, position.tool) && !this.isDirty) return undefined;
    const { reach } = cell;
    this.handle.follow(size[1]);
    this.isDirty = false;
    // The picture must not shift under a finger that is pulling the tool.
    if (!this.handle.isHeld && this.framing.follow(cell.landmarks(), reach, now)) this.redraw();
    sun.position.set(-0.5 * reach, -1.1 * reach, 4 * reach);
    const span = 1.6 * reach;
    Object.assign(sun.shadow.camera, {
      left: -span,
      right: span,
      top: span,
      bottom: -span,
      near: reach,
      far: 8 * reach,
    }).updateProjectionMatrix();
    const { renderer, screen } = this;
    const [width, height] = size.map((length) => Math.ceil(length * Math.min(devicePixelRatio, SHARPEST_PIXEL_RATIO)));
    const drawn = renderer.domElement;
    if (drawn.width !== width || drawn.height !== height) renderer.setSize(width, height, false);
    renderer.render(this.scene, camera);
    const labels = layOutLabels(cell, camera, size, !contents.hidden.includes("labels"));
    return () => {
      if (screen.canvas.width !== width || screen.canvas.height !== height)
        Object.assign(screen.canvas, { width, height });
      screen.clearRect(0, 0, width, height);
      screen.drawImage(drawn, 0, 0);
      showLabels(this.labelHost, labels);
    };
  }
}
