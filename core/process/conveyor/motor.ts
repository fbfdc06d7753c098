import { clamp } from "../../geometry/vector.js";
import type { AxisState } from "../../motion/profile.js";

/** A belt that runs as it is told: one without an encoder, or a simulated one. */
export class Motor {
  state: AxisState;
  /** mm/s */
  target: number;
  private readonly ramp: number;

  /** `ramp` is in mm/s². */
  constructor(speed: number, ramp: number) {
    this.state = { position: 0, velocity: speed, acceleration: 0 };
    this.target = speed;
    this.ramp = ramp;
  }

  run(seconds: number): void {
    const { position, velocity } = this.state;
    const change = clamp(this.target - velocity, -this.ramp * seconds, this.ramp * seconds);
    this.state = {
      position: position + (velocity + change / 2) * seconds,
      velocity: velocity + change,
      acceleration: change / seconds,
    };
  }
}
