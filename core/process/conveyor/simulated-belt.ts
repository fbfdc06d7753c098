import type { CheckedCommand } from "../../controller/commands.js";
import type { ConveyorSettings } from "../../controller/contracts/conveyor.js";
import { MAX_PARTS } from "../../controller/contracts/gripper.js";
import type { SimDriver } from "../../drivers/sim/sim-driver.js";
import { RobotError } from "../../errors.js";
import { compose, fromPose, type Transform } from "../../geometry/transform.js";
import { addScaled, dot, subtract, type Vector } from "../../geometry/vector.js";
import { extentAlong } from "../parts/resting.js";
import type { Motor } from "./motor.js";

/** mm from the surface within which a part lies on it. */
const CONTACT = 2;

/** Carries the simulated parts that lie on it, works its sensor, and drops them off its ends. */
export class SimulatedBelt {
  private readonly driver: SimDriver;
  private readonly settings: ConveyorSettings;
  private readonly frame: Transform;
  private readonly motor: Motor;
  private position = 0;
  private isBlocked?: boolean;
  private laid = 0;

  constructor(driver: SimDriver, settings: ConveyorSettings, motor: Motor) {
    this.driver = driver;
    this.settings = settings;
    this.frame = fromPose(settings.frame);
    this.motor = motor;
    driver.surroundings.supports.set(this.key, (point) => this.heightUnder(point));
  }

  tick(): void {
    const { parts } = this.driver.surroundings;
    const { sensor } = this.settings;
    const [along, , up] = this.frame.rotation;
    const travel = this.motor.state.position - this.position;
    this.position = this.motor.state.position;
    let isBlocked = false;
    for (const part of parts.values()) {
      const [x, y, z] = this.local(part.pose.position);
      if (part.isHeld || !this.isOver(x, y) || Math.abs(z - extentAlong(part, up) / 2) > CONTACT) continue;
      if (travel !== 0) part.pose = { ...part.pose, position: addScaled(part.pose.position, along, travel) };
      if (!this.isOver(x + travel, y)) parts.delete(part.name);
      if (sensor) isBlocked ||= Math.abs(x + travel - sensor.x) <= extentAlong(part, along) / 2;
    }
    // Only changes are written, so that a flow can play the sensor too.
    if (sensor && isBlocked !== this.isBlocked)
      this.driver.simulateInput("di", sensor.index, isBlocked ? sensor.level : 1 - sensor.level);
    this.isBlocked = isBlocked;
  }

  /** Returns the part's name. */
  lay({ x, y, angle, size: [length, width, height], kg }: CheckedCommand<"simulateBeltPart">): string {
    const { parts } = this.driver.surroundings;
    if (!this.isOver(x, y)) {
      throw new RobotError(
        "INVALID_INPUT",
        `(${x}, ${y}) is beside the belt, on which X is 0 to ${this.settings.length} and Y within ±${this.settings.width / 2}.`,
      );
    }
    if (parts.size >= MAX_PARTS)
      throw new RobotError("SIZE_LIMIT", `The cell holds its limit of ${MAX_PARTS} parts. Remove one first.`);
    let name: string;
    do name = `${this.settings.name.slice(0, 48)} ${++this.laid}`;
    while (parts.has(name));
    const pose = compose(this.frame, fromPose([x, y, height / 2, 0, 0, angle]));
    parts.set(name, { name, pose, size: [length, width, height], kg, isHeld: false });
    return name;
  }

  remove(): void {
    this.driver.surroundings.supports.delete(this.key);
  }

  private get key(): string {
    return `conveyor ${this.settings.name}`;
  }

  private local(point: Vector): number[] {
    const offset = subtract(point, this.frame.position);
    return this.frame.rotation.map((axis) => dot(offset, axis));
  }

  private isOver(x: number, y: number): boolean {
    const rounding = 1e-6;
    return x >= -rounding && x <= this.settings.length + rounding && Math.abs(y) <= this.settings.width / 2 + rounding;
  }

  private heightUnder(point: Vector): number | undefined {
    const [x, y, z] = this.local(point);
    const upright = this.frame.rotation[2][2];
    return upright > 0 && this.isOver(x, y) ? point[2] - z / upright : undefined;
  }
}
