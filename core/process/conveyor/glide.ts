import {
  type AxisLimits,
  type AxisState,
  changeVelocity,
  duration,
  follow,
  type Phase,
  planProfile,
  truncate,
} from "../../motion/profile.js";

const restAt = (position: number): AxisState => ({ position, velocity: 0, acceleration: 0 });

/** One moment of a motion along one axis that ends at rest. */
export class Glide {
  readonly state: AxisState;
  /** Where it ends. */
  readonly end: number;
  private readonly course: (seconds: number) => AxisState;
  private readonly seconds: number;
  private readonly elapsed: number;

  private constructor(course: Glide["course"], seconds: number, end: number, elapsed = 0) {
    this.course = course;
    this.seconds = seconds;
    this.end = end;
    this.elapsed = elapsed;
    this.state = this.isDone ? restAt(end) : course(elapsed);
  }

  static still(position: number): Glide {
    return new Glide(restAt, 0, position);
  }

  static braking(from: AxisState, limits: AxisLimits): Glide {
    return Glide.through(from, changeVelocity(from, 0, limits));
  }

  /** Forwards only. Undefined if it is too fast to stop there. */
  static quickest(from: AxisState, end: number, limits: AxisLimits): Glide | undefined {
    const phases = planProfile(from, { position: end, velocity: 0 }, limits);
    return phases && Glide.through(from, phases, end);
  }

  /** The quintic of least jerk, which starts from any state and takes a set time. */
  static timed({ position, velocity, acceleration }: AxisState, end: number, seconds: number): Glide {
    const [gap, v, a] = [end - position, velocity * seconds, acceleration * seconds ** 2];
    const [c3, c4, c5] = [10 * gap - 6 * v - 1.5 * a, -15 * gap + 8 * v + 1.5 * a, 6 * gap - 3 * v - a / 2];
    const course = (elapsed: number): AxisState => {
      const t = elapsed / seconds;
      return {
        position: position + t * (v + t * (a / 2 + t * (c3 + t * (c4 + t * c5)))),
        velocity: (v + t * (a + t * (3 * c3 + t * (4 * c4 + t * 5 * c5)))) / seconds,
        acceleration: (a + t * (6 * c3 + t * (12 * c4 + t * 20 * c5))) / seconds ** 2,
      };
    };
    return new Glide(course, seconds, end);
  }

  private static through(from: AxisState, phases: readonly Phase[], end = follow(from, phases).position): Glide {
    return new Glide((elapsed) => follow(from, truncate(phases, elapsed)), duration(phases), end);
  }

  get secondsLeft(): number {
    return Math.max(this.seconds - this.elapsed, 0);
  }

  get isDone(): boolean {
    return this.elapsed >= this.seconds;
  }

  after(seconds: number): Glide {
    return this.isDone ? this : new Glide(this.course, this.seconds, this.end, this.elapsed + seconds);
  }
}
