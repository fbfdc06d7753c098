import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fromEuler, fromTurn, multiply, toEuler, turnBetween } from "../../../core/geometry/rotation.js";
import { compose, fromPose, invert, toPose } from "../../../core/geometry/transform.js";
import { norm } from "../../../core/geometry/vector.js";

const angle = fc.oneof(
  fc.double({ min: -360, max: 360, noNaN: true }),
  fc.constantFrom(0, 90, -90, 180, -180, 89.9999999),
);
const rotation = fc.tuple(angle, angle, angle).map((angles) => fromEuler(...angles));
const difference = (a, b) => Math.max(...a.flat().map((value, i) => Math.abs(value - b.flat()[i])));
const check = (property) => fc.assert(property, { seed: 4, numRuns: 3000 });

describe("rotations", () => {
  it("survive the trip through Euler angles, also at Ry = ±90", () => {
    check(fc.property(rotation, (r) => void expect(difference(fromEuler(...toEuler(r)), r)).toBeLessThan(1e-11)));
  });

  it("are joined by a turn of at most 180°, also at exactly 180°", () => {
    check(
      fc.property(rotation, rotation, (from, to) => {
        const turn = turnBetween(from, to);
        expect(norm(turn)).toBeLessThanOrEqual(Math.PI + 1e-12);
        expect(difference(multiply(fromTurn(turn), from), to)).toBeLessThan(1e-11);
      }),
    );
  });

  it("apply Rx first and Rz last", () => {
    expect(
      difference(fromEuler(90, 0, 90), [
        [0, 1, 0],
        [0, 0, 1],
        [1, 0, 0],
      ]),
    ).toBeLessThan(1e-15);
  });

  it("compose with their inverse to nothing", () => {
    const frame = fromPose([10, 20, 30, 40, 50, 60]);
    for (const value of toPose(compose(invert(frame), frame))) expect(value).toBeCloseTo(0, 10);
  });
});
