/** From samples to the smooth path that is played: by the hand's time, or by length for a constant speed. */
import { forward } from "../../arm/kinematics.js";
import type { ArmModel } from "../../arm/models.js";
import { RobotError, shown } from "../../errors.js";
import { compose, type Transform } from "../../geometry/transform.js";
import { clamp, distance, type Vector } from "../../geometry/vector.js";
import { lastStartingBy, type Task } from "../../motion/spline.js";
import { each, HEAVY, LIGHT } from "./chores.js";
import type { Curve } from "./curve.js";
import { largestTurn, MIN_SAMPLES, type Recording, sampleCount } from "./recording.js";
import { leversOf, type Smoothed, smooth } from "./smoothing.js";

/** These remove what is quicker than 2 Hz, and at constant speed also what is shorter than 30 mm. */
const SMOOTHING_SECONDS = 0.08;
const SMOOTHING_MM = 5;
/** At constant speed, smoothing in time comes first, and leaves some of the tolerance to smoothing by length. */
const TIME_SHARE = 0.85;
const SEGMENT_TOLERANCES = 1.5;
const MOST_SEGMENTS = 300_000;
/** Of the tolerance, for each fit by length. Tremor in a pause has a length, which each fit takes more of away. */
const LENGTH_SHARES = [0.85, 0.93, 1];
/** mm/s. A slower hand counts as pausing. */
const PAUSING = 5;

export interface Course {
  readonly curve: Curve;
  /** mm from a sample, at most. */
  readonly deviation: number;
  /** Where on the curve the hand was at some second of the recording. */
  placeAt(seconds: number): number;
  /** Segments per second in each segment, as the hand went or at its mean speed. */
  readonly rates: Float64Array;
  /** mm/s, on a course by length. */
  readonly meanSpeed?: number;
}

/** The way from the start to each of these places. Where the tool turns more than it travels, a degree counts as a mm. */
function* lengthsTo(model: ArmModel, tool: Transform, curve: Curve, places: Float64Array): Task<Float64Array> {
  const lengths = new Float64Array(places.length);
  let before: { joints: number[]; tip: Vector } | undefined;
  yield* each(places.length, HEAVY, (i) => {
    const joints = curve.at(places[i]);
    const tip = compose(forward(model, joints), tool).position;
    if (before) lengths[i] = lengths[i - 1] + Math.max(distance(tip, before.tip), largestTurn(joints, before.joints));
    before = { joints, tip };
  });
  return lengths;
}

function* filled(count: number, valueAt: (index: number) => number): Task<Float64Array> {
  const values = new Float64Array(count);
  yield* each(count, LIGHT, (i) => {
    values[i] = valueAt(i);
  });
  return values;
}

function jointsAlong(curve: Curve, places: Float64Array): Task<Float64Array> {
  return filled(6 * places.length, (at) => curve.value(places[Math.floor(at / 6)], at % 6));
}

function unsmoothable(): RobotError {
  return new RobotError(
    "INVALID_INPUT",
    "The recording shakes too much for a smooth path within the tolerance. Raise the tolerance.",
  );
}

export function* courseByTime(model: ArmModel, recording: Recording, tool: Transform, tolerance: number): Task<Course> {
  const { joints, period } = recording;
  const samples = { joints, aims: joints, levers: yield* leversOf(model, joints, tool), tolerance };
  const smoothed = yield* smooth(samples, yield* filled(sampleCount(recording), (i) => i), SMOOTHING_SECONDS / period);
  if (!smoothed) throw unsmoothable();
  const { segments } = smoothed.curve;
  return {
    ...smoothed,
    placeAt: (seconds) => clamp(seconds / period, 0, segments),
    rates: yield* filled(segments, () => 1 / period),
  };
}

/** Places on a course by time: each sample, and between them so many that no `spacing` mm are left without one. */
function* densePlaces(lengths: Float64Array, spacing: number): Task<Float64Array> {
  const steps = lengths.length - 1;
  const places = new Float64Array(Math.ceil(lengths[steps] / spacing) + steps + 1);
  let count = 0;
  yield* each(steps, LIGHT, (i) => {
    const parts = Math.floor((lengths[i + 1] - lengths[i]) / spacing) + 1;
    for (let part = 0; part < parts; part++) places[count++] = i + part / parts;
  });
  places[count] = steps;
  return places.subarray(0, count + 1);
}

/** What smoothing in time took away is put back, so that the tolerance still counts from the recording. */
function* samplesAt(model: ArmModel, recording: Recording, tool: Transform, timed: Curve, places: Float64Array) {
  const tremorAt = (sample: number, joint: number): number =>
    recording.joints[6 * sample + joint] - timed.value(sample, joint);
  const aims = yield* jointsAlong(timed, places);
  const joints = yield* filled(aims.length, (at) => {
    const place = places[Math.floor(at / 6)];
    const sample = timed.segmentAt(place);
    return aims[at] + (sample + 1 - place) * tremorAt(sample, at % 6) + (place - sample) * tremorAt(sample + 1, at % 6);
  });
  return { joints, aims, levers: yield* leversOf(model, aims, tool) };
}

/** Over the time in which the hand was moving. */
function* meanSpeedOf(lengths: Float64Array, period: number): Task<number> {
  let [mm, seconds] = [0, 0];
  yield* each(lengths.length - 1, LIGHT, (i) => {
    const step = lengths[i + 1] - lengths[i];
    if (step < PAUSING * period) return;
    mm += step;
    seconds += period;
  });
  return seconds > 0 ? mm / seconds : PAUSING;
}

interface Fitting {
  readonly model: ArmModel;
  readonly recording: Recording;
  readonly tool: Transform;
  readonly tolerance: number;
  /** The course by time, and its length up to each sample. */
  readonly timed: Curve;
  readonly lengths: Float64Array;
}

/** `places` are on this curve, and `moments` the same on the course by time. */
type LengthFit = Smoothed & { readonly places: Float64Array; readonly moments: Float64Array };

/** The last fit that succeeds. Each aims at the curve before it, along which its lengths are exact. */
function* fitByLength(fitting: Fitting, spacing: number, shares: readonly number[]): Task<LengthFit | undefined> {
  const { model, recording, tool, tolerance, timed } = fitting;
  const moments = yield* densePlaces(fitting.lengths, spacing);
  const samples = yield* samplesAt(model, recording, tool, timed, moments);
  let best: LengthFit | undefined;
  for (const share of shares) {
    const ways = yield* lengthsTo(model, tool, best?.curve ?? timed, best?.places ?? moments);
    const total = ways[ways.length - 1];
    if (total < tolerance)
      throw new RobotError("INVALID_INPUT", "The arm stands still in this trajectory, so it has no constant speed.");
    const segments = Math.max(Math.ceil(total / spacing), MIN_SAMPLES);
    const places: Float64Array = yield* filled(ways.length, (k) => (ways[k] / total) * segments);
    const aims: Float64Array = best ? yield* jointsAlong(best.curve, best.places) : samples.aims;
    const smoothed = yield* smooth({ ...samples, aims, tolerance: share * tolerance }, places, SMOOTHING_MM / spacing);
    if (smoothed) best = { ...smoothed, places, moments };
  }
  return best;
}

export function* courseByLength(
  model: ArmModel,
  recording: Recording,
  tool: Transform,
  tolerance: number,
): Task<Course> {
  const timed = yield* courseByTime(model, recording, tool, TIME_SHARE * tolerance);
  const lengths = yield* lengthsTo(model, tool, timed.curve, yield* filled(sampleCount(recording), (i) => i));
  const metres = lengths[lengths.length - 1] / 1000;
  const spacing = Math.min(SEGMENT_TOLERANCES * tolerance, SMOOTHING_MM);
  if (1000 * metres > MOST_SEGMENTS * spacing) {
    throw new RobotError(
      "SIZE_LIMIT",
      `The path is ${shown(metres)} m long, and at a constant speed this tolerance allows ${shown((MOST_SEGMENTS * spacing) / 1000)} m. Raise the tolerance, or trim it.`,
    );
  }
  const fitting = { model, recording, tool, tolerance, timed: timed.curve, lengths };
  // Tremor that is larger than the tolerance has to be followed, which takes shorter segments.
  let best = yield* fitByLength(fitting, spacing, LENGTH_SHARES);
  for (let finer = spacing / 2; !best && finer >= spacing / 8; finer /= 2)
    best = yield* fitByLength(fitting, finer, [1]);
  if (!best) throw unsmoothable();

  const { curve, deviation, places, moments } = best;
  const knots = yield* lengthsTo(model, tool, curve, yield* filled(curve.segments + 1, (i) => i));
  const meanSpeed = yield* meanSpeedOf(lengths, recording.period);
  // Segments are shorter than this only in a sharp corner, where making up for it would overshoot the speed.
  const shortest = (0.99 * knots[curve.segments]) / curve.segments;
  return {
    curve,
    deviation,
    placeAt: (seconds) => places[lastStartingBy(moments.length, (k) => moments[k], timed.placeAt(seconds) + 1e-6)],
    rates: yield* filled(curve.segments, (i) => meanSpeed / Math.max(knots[i + 1] - knots[i], shortest)),
    meanSpeed,
  };
}
