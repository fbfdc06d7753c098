/** Longer than this, a frame is taken to be drawn in software. */
const SLOW_FRAME_MS = 40;
const LONGEST_REST_MS = 200;

/** Draws off the screen, and returns what to do once that is finished; or undefined if there was nothing to draw. */
export type DrawFrame = (now: number) => (() => void) | undefined;

/**
 * Paces the frames, one at a time. A canvas on the screen would make the page wait for a slow renderer, and a held jog
 * lapses if the page waits. So each frame is drawn off the screen, and copied when the renderer says that it is done.
 */
export class FramePacer {
  private readonly context: WebGL2RenderingContext;
  private readonly draw: DrawFrame;
  private request?: number;
  private isWanted = false;
  private restsUntil = 0;
  private drawing?: { readonly done: WebGLSync | null; readonly since: number; readonly present: () => void };

  constructor(context: WebGL2RenderingContext, draw: DrawFrame) {
    this.context = context;
    this.draw = draw;
  }

  want(): void {
    this.isWanted = true;
    this.schedule();
  }

  stop(): void {
    if (this.request !== undefined) cancelAnimationFrame(this.request);
  }

  private schedule(): void {
    this.request ??= requestAnimationFrame(() => {
      this.request = undefined;
      this.advance(performance.now());
      if (this.isWanted || this.drawing) this.schedule();
    });
  }

  private advance(now: number): void {
    const { context, drawing } = this;
    if (context.isContextLost()) {
      this.drawing = undefined;
      this.isWanted = false;
      return;
    }
    if (drawing) {
      if (drawing.done && context.getSyncParameter(drawing.done, context.SYNC_STATUS) === context.UNSIGNALED) return;
      context.deleteSync(drawing.done);
      this.drawing = undefined;
      drawing.present();
      // Software rendering leaves half of the processor to others, among which may be the controller.
      const took = now - drawing.since;
      if (took > SLOW_FRAME_MS) this.restsUntil = now + Math.min(took, LONGEST_REST_MS);
    }
    if (!this.isWanted || now < this.restsUntil) return;
    this.isWanted = false;
    const present = this.draw(now);
    if (!present) return;
    this.drawing = { done: context.fenceSync(context.SYNC_GPU_COMMANDS_COMPLETE, 0), since: now, present };
    context.flush();
  }
}
