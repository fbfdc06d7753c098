import type { ConveyorSettings } from "../../controller/contracts/conveyor.js";
import type { FeatureHost } from "../../controller/feature.js";
import type { Belt } from "./belt.js";

/** mm. Anything shorter is a flicker, or a part that has backed out again. */
const SHORTEST_PART = 2;

export interface Sighting {
  /** Of the belt, when the part or its edge was at the sensor. */
  readonly position: number;
  /** mm by which dropped ticks may have put that off. */
  readonly doubt: number;
}

/** Finds parts by the edges of a sensor's input. */
export class Barrier {
  private readonly host: FeatureHost;
  private readonly sensor: NonNullable<ConveyorSettings["sensor"]>;
  private readonly belt: Belt;
  private wasBlocked?: boolean;
  /** Of the part that is at the sensor now. */
  private front?: Sighting;

  constructor(host: FeatureHost, sensor: Barrier["sensor"], belt: Belt) {
    this.host = host;
    this.sensor = sensor;
    this.belt = belt;
  }

  /** For a part that has just been seen. */
  look(): Sighting | undefined {
    const { host, sensor, belt, wasBlocked, front } = this;
    const value = host.io.peek({ bank: "di", index: sensor.index });
    const isBlocked = value === undefined || !belt.state ? undefined : value === sensor.level;
    this.wasBlocked = isBlocked;
    if (isBlocked === wasBlocked) return undefined;
    this.front = undefined;
    if (isBlocked === undefined || wasBlocked === undefined) return undefined;
    // The edge came at some time since the last look, and the middle of that is the best guess.
    const position = belt.positionBeforeTick(belt.blindSeconds / 2 + (host.driver.simulated ? 0 : sensor.latency));
    if (position === undefined) return undefined;
    const doubt = (Math.abs(belt.known().velocity) * (belt.blindSeconds - host.clock.tickSeconds)) / 2;
    const edge = { position, doubt };
    if (!isBlocked) {
      if (!front || position - front.position < SHORTEST_PART) return undefined;
      return { position: (front.position + position) / 2, doubt: (front.doubt + doubt) / 2 };
    }
    if (belt.known().velocity <= 0) return undefined;
    if (sensor.edge === "front") return edge;
    this.front = edge;
    return undefined;
  }
}
