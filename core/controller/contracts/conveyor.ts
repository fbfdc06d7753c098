/** A belt's frame has its origin on the surface, X in the direction of travel, and Z out of the surface. */
import * as z from "zod";
import { command, frames } from "../command-parts.js";
import { PORT_COUNTS } from "../driver.js";
import { type FullPoint, pointName, target } from "../point.js";
import { between, level, listOf, magnitude, six, wholeBetween } from "../validation.js";

export const MAX_CONVEYORS = 4;
export const MAX_QUEUED_PARTS = 1000;
/** mm/s */
export const TOP_BELT_SPEED = 2000;
/** Seconds for which a belt's past positions are kept. */
export const LONGEST_LATENCY = 10;
const MOST_PARTS_AT_ONCE = 100;
const LONGEST_DATA = 1000;

const place = between(-100_000, 100_000);
const angle = between(-360, 360);
const speed = between(-TOP_BELT_SPEED, TOP_BELT_SPEED);
const count = wholeBetween(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
const latency = between(0, LONGEST_LATENCY);
const clearance = between(0, 1000);

/** A light barrier across the belt at `x`. Its parts are taken to lie at `y`. */
const sensor = z.strictObject({
  index: wholeBetween(1, PORT_COUNTS.di),
  /** What the input has while a part is there. */
  level: level.default(1),
  x: place.default(0),
  y: place.default(0),
  /** A part's place is half way between its two edges, or at its front. */
  edge: z.enum(["middle", "front"]).default("middle"),
  latency: latency.default(0),
});

export const conveyorSettings = z.strictObject({
  name: pointName.default("belt"),
  /** In the base frame. */
  frame: six(),
  /** The X between which the arm may follow a part. */
  window: listOf(place, "a list of 2 numbers", (length) => length === 2).refine(
    ([from, to]) => from < to,
    "a start and then a larger end",
  ),
  /** Of the surface, from the origin and to both sides of it. For the simulation, and for drawing. */
  length: between(10, 100_000).default(1500),
  width: between(10, 5000).default(300),

  source: z.enum(["encoder", "fixed"]).default("encoder"),
  /** mm/s and mm/s², of a belt without an encoder and of a simulated one. */
  speed: speed.default(0),
  acceleration: between(1, 10_000).default(200),
  /** Negative for an encoder that counts down. */
  mmPerCount: between(-10, 10)
    .refine((scale) => Math.abs(scale) >= 1e-6, "at least 0.000001 from zero")
    .default(0.02),
  /** The number of counts after which the encoder starts again. */
  wrap: wholeBetween(256, 2 ** 48).default(2 ** 32),
  /** Seconds, as are the next four. How old a count is when it arrives. */
  encoderLatency: between(0, 1).default(0),
  /** Without a count for so long, the belt's position is unknown. */
  staleAfter: between(0.02, 2).default(0.25),
  /** More of it calms an uneven encoder, and follows a change of speed later. */
  smoothing: between(0.01, 1).optional(),
  /** From a picture to the arrival of its parts. */
  cameraLatency: latency.default(0),
  /** By which a real arm is behind its stream. */
  lag: between(0, 0.3).default(0),
  /** A simulated belt counts for itself. Off, it takes counts as a real one does. */
  simulatedEncoder: level.default(1),

  sensor: sensor.optional(),
  /** mm, as are the rest. From the surface to where a part is gripped. */
  partHeight: clearance.default(0),
  /** A part this near to a known one is that one, seen again. */
  spacing: between(0, 5000).default(10),
  /** By which the tool may fall behind or run ahead before that is an alarm. */
  tolerance: between(0.1, 100).default(5),
  /** How far from its part a move may take the tool. */
  range: between(1, 2000).default(300),
});

/** Other fields, such as a camera's score, are passed over. */
const seenPart = z.object({
  x: place,
  y: place,
  z: place.optional(),
  angle: angle.default(0),
  /** Comes back with the part. */
  data: z
    .json()
    .refine((data) => JSON.stringify(data).length <= LONGEST_DATA, `at most ${LONGEST_DATA} characters as JSON`)
    .optional(),
});

/** Without a name, the first. */
const which = { name: pointName.optional() };

export const COMMANDS = {
  /** It replaces a conveyor of the same name, and empties its queue if anything has changed. */
  setConveyor: command("programmer", { conveyor: conveyorSettings }),
  removeConveyor: command("programmer", { name: pointName }),
  listConveyors: command("observer", {}),
  /** Stores the frame, and with `counts` the scale. */
  calibrateConveyor: command("programmer", {
    ...which,
    /** A mark on the belt, the same mark further downstream, and any place on the surface to one side. */
    points: listOf(target, "a list of 3 points", (length) => length === 3),
    /** The encoder at the first two points. */
    counts: listOf(count, "a list of 2 counts", (length) => length === 2).optional(),
    /** The origin is where the mark was at this count, and not at the first point. */
    originCount: count.optional(),
  }),
  readConveyor: command("observer", which),

  feedEncoder: command("operator", { ...which, count }),
  /** For a belt without an encoder, and a simulated one. It is not stored. */
  setConveyorSpeed: command("operator", { ...which, speed }),
  queueParts: command("operator", {
    ...which,
    parts: listOf(seenPart, `a list of at most ${MOST_PARTS_AT_ONCE} parts`, (length) => length <= MOST_PARTS_AT_ONCE),
    /** The parts are given in this user frame, and not in the belt's. */
    user: frames.user,
    /** When they were there: so many seconds ago, or at this count. Without either, `cameraLatency` ago. */
    age: latency.optional(),
    count: count.optional(),
  }),
  clearParts: command("operator", which),

  /** Queued. Waits for the next part, and answers once the tool moves with it. */
  followPart: command("operator", {
    ...which,
    tool: frames.tool,
    /** mm above the part. */
    height: clearance.default(50),
    /** That the work on the part takes. With less than this left in the window, it is missed. */
    seconds: between(0, 60).default(1.5),
    /** Degrees from the part's X to the tool's. */
    turn: angle.default(0),
    /** Degrees after which the grip is the same again. 0 leaves the tool turned as it is. */
    symmetry: between(0, 360).default(180),
    timeout: between(0.001, 86_400).optional(),
  }),
  /** Queued. Rises to `height` above the part, or to that of `followPart`, and comes to rest. */
  leaveConveyor: command("operator", { height: clearance.optional() }),

  /** Lays a box on a simulated belt. */
  simulateBeltPart: command("operator", {
    ...which,
    x: magnitude.default(0),
    y: magnitude.default(0),
    angle: angle.default(0),
    size: listOf(between(0.1, 5000), "a list of 3 numbers", (length) => length === 3).default([40, 40, 40]),
    kg: between(0, 100).default(0.1),
  }),
};

export const PARTS = {
  conveyors: listOf(
    conveyorSettings,
    `a list of at most ${MAX_CONVEYORS} conveyors`,
    (length) => length <= MAX_CONVEYORS,
  ).refine(
    (conveyors) => new Set(conveyors.map(({ name }) => name)).size === conveyors.length,
    "a list in which no name occurs twice",
  ),
};

export type ConveyorSettings = z.output<typeof conveyorSettings>;
export type SeenPart = z.output<typeof seenPart>;

/** Where it is now, in the belt's frame. */
export interface BeltPart extends Required<Omit<SeenPart, "data">>, Pick<SeenPart, "data"> {
  readonly id: number;
}

/** It leaves the position out, so that a running belt is no stream of events. */
export interface ConveyorStatus {
  readonly name: string;
  /** `stale` while its position is unknown. */
  readonly state: "running" | "stopped" | "reversing" | "stale";
  readonly queued: number;
  /** These two count since it was set up, or the controller started. */
  readonly followed: number;
  readonly missed: number;
  /** The id of the part that the arm is following. */
  readonly following: number | null;
}

export interface ConveyorReading extends ConveyorStatus {
  /** mm that it has run, and mm/s. */
  readonly position: number;
  readonly speed: number;
  /** The encoder's latest. */
  readonly count: number | null;
  /** The queue, the furthest downstream first. */
  readonly parts: readonly BeltPart[];
}

export interface Contract {
  results: {
    listConveyors: { readonly conveyors: readonly ConveyorSettings[] };
    calibrateConveyor: { readonly conveyor: ConveyorSettings };
    readConveyor: { readonly conveyor: ConveyorReading };
    /** Those that were new. */
    queueParts: { readonly parts: readonly BeltPart[] };
    /** The point is where the tool is at that moment, in the base frame. */
    followPart: { readonly part: BeltPart; readonly point: FullPoint };
    /** Without a point if the arm was following nothing. */
    leaveConveyor: { readonly point?: FullPoint };
    /** Its name among the simulated parts. */
    simulateBeltPart: { readonly part: string };
  };
  status: { readonly conveyors: readonly ConveyorStatus[] };
  event:
    | { readonly type: "partQueued"; readonly conveyor: string; readonly part: BeltPart }
    | { readonly type: "partMissed"; readonly conveyor: string; readonly part: BeltPart; readonly message: string };
}
