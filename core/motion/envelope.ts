import { type Pace, Probe } from "./probe.js";
import type { AxisState } from "./profile.js";
import { type Cell, lastStartingBy } from "./spline.js";
import type { Span, Track } from "./track.js";

/** Path length between stations. */
const WIDEST_GAP = 12;
const GAPS_PER_BLEND = 12;
/** Bounds the time that one look ahead takes; the envelope is renewed as the arm moves on. */
const MAX_STATIONS = 1500;
/** The ceiling falls more gently than the arm can brake, so that the arm can get back under it. */
const CEILING_BRAKING_SHARE = 0.95;
const CEILING_JERK_SHARE = 0.9;
const RAMP_JERK_SHARE = 0.95;

export interface Station {
  readonly position: number;
  /** These hold from here to the next station. */
  readonly span: Span;
  readonly cell: Cell;
  /** The speed to stay under, so that every slow place ahead can be met. */
  ceiling: number;
  /** The speed that the arm cannot exceed here, given where it starts and must stop. */
  fastest: number;
  /** Acceleration and deceleration that are safe at any speed up to `fastest`, and can be given up in time. */
  push: number;
  brake: number;
  /** The jerk that can be counted on for easing the brake. */
  jerk: number;
}

type Bound = "ceiling" | "push" | "brake" | "jerk";

function placeStations(track: Track, from: number): { stations: Station[]; complete: boolean } {
  const stations: Station[] = [];
  const place = (position: number, span: Span, cell: Cell): void => {
    stations.push({ position, span, cell, ceiling: 0, fastest: 0, push: 0, brake: 0, jerk: 0 });
  };
  for (const span of track.spansToNextStop(from)) {
    const gap = span.kind === "blend" ? Math.min(WIDEST_GAP, (span.end - span.start) / GAPS_PER_BLEND) : WIDEST_GAP;
    for (const [i, cell] of span.cells.entries()) {
      const start = i === 0 ? span.start : Math.max(span.start, span.origin + cell.start);
      const end = i === span.cells.length - 1 ? span.end : Math.min(span.end, span.origin + cell.start + cell.width);
      const count = Math.ceil((end - start) / gap - 1e-9) || 1;
      if (end <= start || end < from) continue;
      for (let k = Math.max(0, Math.floor(((from - start) / (end - start)) * count)); k < count; k++) {
        place(start + ((end - start) * k) / count, span, cell);
        if (stations.length >= MAX_STATIONS) return { stations, complete: false };
      }
      // Limits can step between spans, so a boundary has a station on each side.
      if (end === span.end) place(end, span, cell);
    }
  }
  return { stations, complete: true };
}

/** Looks along the track, as far as the next stop, for the speed and acceleration that each place will allow. */
export class Envelope {
  readonly pace: Pace;
  readonly stations: readonly Station[];
  readonly end: number;
  /** False if the look ahead ran out before the next stop. */
  readonly complete: boolean;
  private readonly probe: Probe;

  constructor(track: Track, state: AxisState, pace: Pace) {
    const { stations, complete } = placeStations(track, state.position);
    this.pace = pace;
    this.stations = stations;
    this.end = stations[stations.length - 1].position;
    this.complete = complete;
    this.probe = new Probe(pace);
    this.findSteadySpeeds();
    this.lowerCeilingAheadOfSlowPlaces();
    this.findAccelerations(state);
    this.anticipate();
  }

  indexAt(position: number): number {
    return lastStartingBy(this.stations.length - 1, (i) => this.stations[i].position, position);
  }

  /** Interpolates from the station at `index`, which must not lie beyond `position`. */
  read(bound: Bound, position: number, index = this.indexAt(position)): number {
    const from = this.stations[index];
    const to = this.stations[index + 1];
    const part = Math.min((position - from.position) / (to.position - from.position), 1);
    return part > 0 ? from[bound] + (to[bound] - from[bound]) * part : from[bound];
  }

  private at({ span, cell, position }: Station): Probe {
    return this.probe.moveTo(span, cell, position);
  }

  private findSteadySpeeds(): void {
    const leastJerk = new Map<Span, number>();
    for (const station of this.stations) {
      const probe = this.at(station);
      const { velocity, jerk } = probe.straightLimits();
      station.ceiling = Math.min(velocity, probe.bendSpeed());
      station.jerk = jerk;
      if (station.span.kind === "blend")
        leastJerk.set(station.span, Math.min(leastJerk.get(station.span) ?? jerk, jerk));
    }
    // Where a blend doubles back, q' vanishes and would allow any jerk.
    for (const station of this.stations) station.jerk = leastJerk.get(station.span) ?? station.jerk;
  }

  private lowerCeilingAheadOfSlowPlaces(): void {
    const { stations } = this;
    let slowing = 0;
    for (let i = stations.length - 2; i >= 0; i--) {
      const station = stations[i];
      const next = stations[i + 1];
      const gap = next.position - station.position;
      const probe = this.at(station);
      const brakeAt = (speed: number): number =>
        Math.max(-probe.accelerationRange(Math.min(speed, station.ceiling)).low, 0);

      const jerk = station.jerk * CEILING_JERK_SHARE;
      const seconds = Math.min(gap / next.ceiling, Math.cbrt((6 * gap) / jerk));
      const harder = Math.min(slowing + jerk * seconds, brakeAt(next.ceiling) * CEILING_BRAKING_SHARE);
      const reachable = Math.sqrt(next.ceiling ** 2 + (Math.min(slowing, harder) + harder) * gap);
      station.fastest = Math.sqrt(next.fastest ** 2 + 2 * brakeAt(next.fastest) * gap);
      if (reachable <= station.ceiling) {
        station.ceiling = reachable;
        slowing = harder;
      } else {
        slowing = gap > 0 ? Math.max((station.ceiling ** 2 - next.ceiling ** 2) / (2 * gap), 0) : 0;
      }
      station.fastest = Math.min(station.fastest, station.ceiling);
    }
  }

  private findAccelerations(state: AxisState): void {
    let previous = { position: state.position, fastest: state.velocity, push: 0 };
    for (const station of this.stations) {
      const gap = Math.max(station.position - previous.position, 0);
      const probe = this.at(station);
      const atRest = probe.accelerationRange(0).high;
      const attainable = Math.sqrt(previous.fastest ** 2 + 2 * (previous.push || atRest) * gap);
      station.fastest = Math.min(station.fastest, attainable);
      const moving = probe.accelerationRange(station.fastest);
      // The second bound keeps the cusp of a blend finite: it is a fifth of a second of full jerk.
      const most = station.span.kind === "blend" ? Math.min(atRest, station.jerk / 5) : atRest;
      station.push = Math.max(Math.min(most, moving.high), 0);
      station.brake = Math.max(Math.min(most, -moving.low), 0);

      const easingSpeed = Math.min(station.fastest, station.brake ** 2 / (2 * station.jerk));
      const easing = probe.jerkRange(easingSpeed, -station.brake, 0).high;
      station.jerk = Math.max(Math.min(station.jerk, easing), station.jerk / 10) * RAMP_JERK_SHARE;
      previous = station;
    }
  }

  /** Acceleration cannot step, so each bound has to come down ahead of a place where it is lower. */
  private anticipate(): void {
    const { stations } = this;
    for (let i = stations.length - 2; i >= 0; i--) {
      const station = stations[i];
      const next = stations[i + 1];
      const gap = next.position - station.position;
      const seconds = gap > 0 ? gap / Math.max(station.fastest, next.fastest) : 0;
      const change = Math.min(station.jerk, next.jerk) * CEILING_JERK_SHARE * seconds;
      station.push = Math.min(station.push, next.push + change);
      station.brake = Math.min(station.brake, next.brake + change);
    }
    for (const [i, station] of stations.entries()) {
      const easingEnd = station.position + station.brake ** 3 / (6 * station.jerk ** 2);
      for (let k = i + 1; k < stations.length && stations[k - 1].position <= easingEnd; k++) {
        station.jerk = Math.min(station.jerk, stations[k].jerk);
      }
    }
  }
}
