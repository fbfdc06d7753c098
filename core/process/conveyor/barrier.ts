import type { ConveyorSettings } from "../../controller/contracts/conveyor.js";
import type { FeatureHost } from "../../controller/feature.js";
import type { Belt } from "./belt.js";

/** mm. Anything shorter is a flicker, or a part that has backed out again. */
const SHORTEST_PART = 2;

/** Finds parts by the edges of a sensor's input. */
export class Barrier {
  private readonly host: FeatureHost;
  private readonly sensor: NonNullable<ConveyorSettings["sensor"]>;
  private readonly belt: Belt;
  private wasBlocked?: boolean;
  /** The belt's position when the present part came. */
  private front?: number;

  constructor(host: FeatureHost, sensor: Barrier["sensor"], belt: Belt) {
    this.host = host;
    this.sensor = sensor;
    this.belt = belt;
  }

  /** For a part that has just been seen: the belt's position when that was at the sensor. */
  look(): number | undefined {
    const { host, sensor, belt, wasBlocked, front } = this;
    const value = host.io.peek({ bank: "di", index: sensor.index });
    const isBlocked = value === undefined || !belt.state ? undefined : value === sensor.level;
    this.wasBlocked = isBlocked;
    if (isBlocked === wasBlocked) return undefined;
    this.front = undefined;
    if (isBlocked === undefined || wasBlocked === undefined) return undefined;
    // The edge came at some time in the last tick, and its middle is the best guess.
    const edge = belt.positionBeforeTick(host.clock.tickSeconds / 2 + (host.driver.simulated ? 0 : sensor.latency));
    if (edge === undefined) return undefined;
    if (!isBlocked) return front !== undefined && edge - front >= SHORTEST_PART ? (front + edge) / 2 : undefined;
    if (belt.known().velocity <= 0) return undefined;
    if (sensor.edge === "front") return edge;
    this.front = edge;
    return undefined;
  }
}
