/** A recording as JSON Lines: a head, the events, then the samples. No line takes long to read, however many there are. */
import * as z from "zod";
import { COMMANDS as GRIPPER_COMMANDS } from "../../controller/contracts/gripper.js";
import { MAX_EVENTS, MAX_SAMPLES, type TrajectoryEvent } from "../../controller/contracts/trajectory.js";
import { OUTPUT_BANKS, PORT_COUNTS } from "../../controller/driver.js";
import { pointName } from "../../controller/point.js";
import { between, quoted, validated, wholeBetween } from "../../controller/validation.js";
import { messageOf } from "../../errors.js";
import type { Task } from "../../motion/spline.js";
import { joinLines, splitLines } from "./lines.js";
import { jointsAt, MIN_SAMPLES, type Recording, sampleCount } from "./recording.js";

const FORMAT = 1;
/** Of a degree: 0.0002 mm at the end of the longest arm. */
const DECIMALS = 5;

const head = z.object({
  period: between(0.002, 1),
  events: wholeBetween(0, MAX_EVENTS),
  samples: wholeBetween(MIN_SAMPLES, MAX_SAMPLES),
});
const seconds = between(0, 86_400);
const { width, force, speed } = GRIPPER_COMMANDS.grip.schema.shape;
const gripEvent = z.strictObject({
  seconds,
  grip: z.strictObject({
    name: pointName,
    action: z.enum(["initialise", "open", "close", "move"]),
    width,
    force,
    speed,
  }),
});
const outputEvent = z.strictObject({
  seconds,
  output: z
    .strictObject({ bank: z.enum(OUTPUT_BANKS), index: wholeBetween(1, PORT_COUNTS.do), value: between(0, 10) })
    .refine(
      ({ bank, index, value }) => index <= PORT_COUNTS[bank] && (bank === "ao" || value === 0 || value === 1),
      "a port that exists, with a value that it takes",
    ),
});

export function encodeRecording(name: string, recording: Recording): Task<Buffer> {
  const { period, events } = recording;
  return joinLines(1 + events.length + sampleCount(recording), (line) => {
    if (line === 0)
      return JSON.stringify({ format: FORMAT, name, period, events: events.length, samples: sampleCount(recording) });
    if (line <= events.length) return JSON.stringify(events[line - 1]);
    return JSON.stringify(
      jointsAt(recording, line - 1 - events.length).map((angle) => Number(angle.toFixed(DECIMALS))),
    );
  });
}

/** Throws the cause if the file cannot be used. Its frames are in the cell's list. */
export function* decodeRecording(bytes: Uint8Array): Task<Omit<Recording, "user" | "tool">> {
  const events: TrajectoryEvent[] = [];
  let sizes: z.output<typeof head> | undefined;
  let joints = new Float64Array();
  let count = 0;
  const take = (value: unknown): void => {
    const fields = Object(value);
    if (!sizes) {
      if (typeof fields.format === "number" && fields.format > FORMAT)
        throw new Error(`it has format ${fields.format}, from a later release`);
      if (fields.format !== FORMAT) throw new Error(`its format is ${quoted(fields.format)}, not ${FORMAT}`);
      sizes = validated(head, value, "The head");
      joints = new Float64Array(6 * sizes.samples);
    } else if (!Array.isArray(value)) {
      const event = validated<TrajectoryEvent>("grip" in fields ? gripEvent : outputEvent, value, "The event");
      if (event.seconds < (events.at(-1)?.seconds ?? 0)) throw new Error("the events are out of order");
      events.push(event);
    } else if (value.length !== 6 || !value.every((angle) => typeof angle === "number" && Math.abs(angle) < 1000)) {
      throw new Error("it is not a list of 6 angles");
    } else if (count++ < sizes.samples) joints.set(value, 6 * (count - 1));
  };
  yield* splitLines(bytes, (line, number) => {
    try {
      if (line.trim()) take(JSON.parse(line));
    } catch (error) {
      throw new Error(`line ${number}: ${messageOf(error)}`);
    }
  });
  if (!sizes) throw new Error("it is empty");
  if (count === sizes.samples && events.length === sizes.events) return { period: sizes.period, joints, events };
  throw new Error(`it has ${count} of ${sizes.samples} samples and ${events.length} of ${sizes.events} events`);
}
