const MOTION_SECONDS = 0.05;

const differ = (a: readonly unknown[], b: readonly unknown[]): boolean => a.some((value, i) => value !== b[i]);

/** Says when the status is worth an event. Its parts are replaced, never changed in place, so identity tells. */
export class StatusGate {
  private state: readonly unknown[] = [];
  private motion: readonly unknown[] = [];
  private passedAt = 0;

  /** A change of `state` passes at once, and one of `motion` at most 20 times a second. */
  passes(state: readonly unknown[], motion: readonly unknown[], now: number): boolean {
    if (!differ(state, this.state) && !(differ(motion, this.motion) && now - this.passedAt >= MOTION_SECONDS))
      return false;
    this.state = state;
    this.motion = motion;
    this.passedAt = now;
    return true;
  }
}
