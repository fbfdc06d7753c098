import {
  type BeltPart,
  type ConveyorReading,
  type ConveyorSettings,
  type ConveyorStatus,
  MAX_QUEUED_PARTS,
  type SeenPart,
} from "../../controller/contracts/conveyor.js";
import type { FeatureHost } from "../../controller/feature.js";
import { quoted } from "../../controller/validation.js";
import { SimDriver } from "../../drivers/sim/sim-driver.js";
import { RobotError } from "../../errors.js";
import { fromPose, type Transform } from "../../geometry/transform.js";
import { type AxisState, advance } from "../../motion/profile.js";
import { Barrier } from "./barrier.js";
import { Belt } from "./belt.js";
import { SimulatedBelt } from "./simulated-belt.js";

/** mm/s below which a belt stands. It must be twice as fast to count as moving again. */
export const STANDING = 1;

/** Its `x` is that at the belt's position 0. */
export type Carried = BeltPart;

/** One belt, and the queue of the parts on it. */
export class Conveyor {
  readonly settings: ConveyorSettings;
  readonly frame: Transform;
  readonly belt: Belt;
  readonly simulated?: SimulatedBelt;
  status: ConveyorStatus;
  private readonly host: FeatureHost;
  private readonly barrier?: Barrier;
  /** The furthest downstream first. */
  private queue: Carried[] = [];
  /** No longer queued, but a camera may still see them. */
  private handled: Carried[] = [];
  private followed?: Carried;
  private lastId = 0;
  private lastPosition = 0;

  constructor(host: FeatureHost, settings: ConveyorSettings) {
    const { driver } = host;
    this.host = host;
    this.settings = settings;
    this.frame = fromPose(settings.frame);
    this.belt = new Belt(host, settings);
    if (driver instanceof SimDriver && this.belt.motor)
      this.simulated = new SimulatedBelt(driver, settings, this.belt.motor);
    this.barrier = settings.sensor && new Barrier(host, settings.sensor, this.belt);
    this.status = { name: settings.name, state: "stale", queued: 0, followed: 0, missed: 0, following: null };
    this.showMotion();
  }

  get next(): Carried | undefined {
    return this.queue[0];
  }

  get reading(): ConveyorReading {
    return {
      ...this.status,
      position: this.lastPosition,
      speed: this.belt.state?.velocity ?? 0,
      count: this.belt.count ?? null,
      parts: this.queue.map((part) => this.describe(part)),
    };
  }

  tick(seconds: number): void {
    const { belt, settings } = this;
    belt.tick(seconds);
    this.simulated?.tick();
    this.showMotion();
    if (!belt.state) this.forget("the belt's position is no longer known");
    const sighting = this.barrier?.look();
    if (sighting && settings.sensor) {
      const { x, y } = settings.sensor;
      const [part] = this.enter([{ x, y, angle: 0 }], sighting.position);
      const carried = part && this.queue.find(({ id }) => id === part.id);
      if (carried && sighting.doubt > settings.tolerance)
        this.miss(carried, "the computer stalled as it passed the sensor");
      else if (this.queue.length > MAX_QUEUED_PARTS) this.miss(this.queue.at(-1) as Carried, "the queue is full");
    }
    const isPast = (part: Carried): boolean => part.x + this.lastPosition > settings.window[1];
    while (this.next && isPast(this.next)) this.miss(this.next, "it has passed the window");
    while (this.handled.length > 0 && isPast(this.handled[0])) this.handled.shift();
  }

  /** They were seen when the belt was at `position`. Returns those that are new. */
  add(parts: readonly SeenPart[], position: number): BeltPart[] {
    if (this.queue.length + parts.length <= MAX_QUEUED_PARTS) return this.enter(parts, position);
    throw new RobotError(
      "QUEUE_FULL",
      `The conveyor ${quoted(this.settings.name)} has ${this.queue.length} parts queued, and holds at most ${MAX_QUEUED_PARTS}. None was added.`,
    );
  }

  clear(): void {
    this.queue = [];
    this.handled = [];
    this.show({ queued: 0 });
  }

  /** Returns the error for whoever wanted it. `reason` completes "because …". */
  miss(part: Carried, reason: string): RobotError {
    const conveyor = this.settings.name;
    const message = `Part ${part.id} on the conveyor ${quoted(conveyor)} was missed, because ${reason}.`;
    this.dequeue(part);
    this.show({ missed: this.status.missed + 1 });
    this.host.emit({ type: "partMissed", conveyor, part: this.describe(part), message });
    return new RobotError("PART_MISSED", message);
  }

  take(part: Carried): void {
    this.dequeue(part);
    this.followed = part;
    this.show({ followed: this.status.followed + 1, following: part.id });
  }

  release(): void {
    this.followed = undefined;
    this.show({ following: null });
  }

  /** Along the belt's X, and as far ahead as the arm is late. */
  motionOf(part: Carried): AxisState {
    const state = advance(this.belt.known(), 0, this.lag);
    return { ...state, position: state.position + part.x };
  }

  /** Undefined once its place has been lost, even if the belt's is known again. */
  followedMotion(): AxisState | undefined {
    return this.followed && this.motionOf(this.followed);
  }

  get lag(): number {
    return this.host.driver.simulated ? 0 : this.settings.lag;
  }

  describe(part: Carried): BeltPart {
    return { ...part, x: part.x + this.lastPosition };
  }

  retire(): void {
    this.forget("the conveyor has been changed");
    this.simulated?.remove();
  }

  private enter(seen: readonly SeenPart[], position: number): BeltPart[] {
    const { name: conveyor, spacing, partHeight } = this.settings;
    const added: BeltPart[] = [];
    for (const { x, y, z = partHeight, angle, data } of seen) {
      const start = x - position;
      const isSame = (known: Carried): boolean => (known.x - start) ** 2 + (known.y - y) ** 2 < spacing ** 2;
      if (this.queue.some(isSame) || this.handled.some(isSame)) continue;
      const part = { id: ++this.lastId, x: start, y, z, angle, ...(data !== undefined && { data }) };
      this.queue.splice(this.queue.findLastIndex((known) => known.x >= start) + 1, 0, part);
      added.push(this.describe(part));
    }
    this.show({ queued: this.queue.length });
    for (const part of added) this.host.emit({ type: "partQueued", conveyor, part });
    return added;
  }

  private dequeue(part: Carried): void {
    this.queue.splice(this.queue.indexOf(part), 1);
    if (this.handled.push(part) > MAX_QUEUED_PARTS) this.handled.shift();
    this.show({ queued: this.queue.length });
  }

  private forget(reason: string): void {
    while (this.next) this.miss(this.next, reason);
    this.handled.length = 0;
    this.followed = undefined;
  }

  private showMotion(): void {
    const motion = this.belt.state;
    const least = this.status.state === "stopped" ? 2 * STANDING : STANDING;
    let state: ConveyorStatus["state"] = "stale";
    if (motion) {
      this.lastPosition = motion.position;
      if (Math.abs(motion.velocity) < least) state = "stopped";
      else state = motion.velocity > 0 ? "running" : "reversing";
    }
    if (state !== this.status.state) this.show({ state });
  }

  private show(changes: Partial<ConveyorStatus>): void {
    const isNew = Object.entries(changes).some(([key, value]) => this.status[key as keyof ConveyorStatus] !== value);
    if (isNew) this.status = { ...this.status, ...changes };
  }
}
