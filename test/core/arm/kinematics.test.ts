import { describe, expect, it } from "vitest";
import { Jacobian } from "../../../core/arm/jacobian.js";
import { armOrientation, forward, inverse, POSTURES, postureOf } from "../../../core/arm/kinematics.js";
import { findModel, MODELS } from "../../../core/arm/models.js";
import { limitPassedAt, singularityAt, solveJoints } from "../../../core/arm/workspace.js";
import { degreesBetween, turnBetween } from "../../../core/geometry/rotation.js";
import { compose, fromPose, IDENTITY } from "../../../core/geometry/transform.js";
import { distance } from "../../../core/geometry/vector.js";
import { seeded } from "../../support/random.mjs";
import { readReference, referenceFolder } from "../../support/reference.js";

const CR5 = findModel("CR5");
const randomJoints = (random, model) => model.jointRange.map((range) => random.between(-range, range));
const largestDifference = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

function expectRecordedPose({ model: name, joint, pose, flags, tool }) {
  const model = findModel(name);
  const computed = compose(forward(model, joint), tool ? fromPose(tool) : IDENTITY);
  expect(distance(computed.position, fromPose(pose).position), `${name} ${joint}`).toBeLessThan(5);
  expect(degreesBetween(computed.rotation, fromPose(pose).rotation), `${name} ${joint}`).toBeLessThan(1);
  if (flags) expect(postureOf(model, joint), `${name} ${joint}`).toEqual(flags.slice(0, 3));
}

describe("forward kinematics", () => {
  // Controller readings from the GitHub projects micheleborlini99/PennelliFaro, adibyarr/ScriptDobot and MWY928/robot_barista.
  it.each([
    {
      model: "CR5",
      joint: [-307.8336, -45.9443, -69.9578, 26.2006, 90.4292, 52.2572],
      pose: [566, 504.6794, 183.6939, 179.774, 0.6043, -89.8822],
      flags: [-1, -1, -1],
    },
    {
      model: "CR10",
      joint: [0, 0, 0, 0, 0, 0],
      pose: [-4.1476, -303.2345, 1477.7457, -89.7843, -0.0005, 179.1044],
      flags: [1, 1, -1],
    },
    {
      model: "Nova2",
      joint: [163.7226, 46.0492, 65.0357, 67.7907, 165.4032, 0.0037],
      pose: [427.6319, -91.1744, 217.2459, 89.7166, -1.0919, -1.6779],
    },
  ])("agrees with a real $model", expectRecordedPose);

  it.skipIf(!referenceFolder)(
    "is within 5 mm and 1° of every recorded pose, with its flags (needs REFERENCE_DATA)",
    () => {
      const { poses } = JSON.parse(readReference("real-poses.json"));
      expect(poses.length).toBeGreaterThan(80);
      poses.forEach(expectRecordedPose);
    },
  );

  it.skipIf(!referenceFolder)(
    "has the reference's geometry and limits for all nine models (needs REFERENCE_DATA)",
    () => {
      const references = Object.entries(JSON.parse(readReference("arm-models.json")).models);
      expect(references).toHaveLength(MODELS.length);
      for (const [name, reference] of references) {
        const model = findModel(reference.name ?? name);
        expect(model.jointRange.map((range) => [-range, range])).toEqual(reference.jointLimitsDeg.value);
        expect(model.maxJointSpeed).toEqual(reference.maxJointSpeedDegS.value);
        expect(model.maxToolSpeed).toBe(reference.maxTcpSpeedMmS.value);
        expect([model.d1, 0, 0, model.d4, model.d5, model.d6]).toEqual(reference.dh.d);
        expect([0, -model.l2, -model.l3, 0, 0, 0]).toEqual(reference.dh.a);
      }
    },
  );

  it("gives the CR5 pose printed in the vendor's protocol manual", () => {
    const flange = forward(CR5, [0, 0, -90, 0, 90, 0]);
    expect(distance(flange.position, [473, -141, 469])).toBeLessThan(1e-9);
    expect(degreesBetween(flange.rotation, fromPose([0, 0, 0, -180, 0, -90]).rotation)).toBeLessThan(1e-9);
  });

  it.each([
    [0, -1],
    [1, 1],
    [90, 1],
    [91, 2],
    [-90, -1],
    [-91, -2],
    [359, 4],
  ])("reports J6 = %d as Cfg %d", (j6, cfg) => {
    expect(armOrientation(CR5, [0, 0, -90, 0, 90, j6])).toEqual([-1, -1, -1, cfg]);
  });
});

describe("inverse kinematics", () => {
  it("round-trips 100,000 seeded poses within 1e-6, in all eight postures of all nine models", () => {
    const random = seeded(2);
    const seen = new Set();
    for (let i = 0; i < 100_000; i++) {
      const model = MODELS[i % MODELS.length];
      const joints = randomJoints(random, model);
      const flange = forward(model, joints);
      const posture = postureOf(model, joints);
      const solved = inverse(model, flange, posture, joints);
      const again = forward(model, solved);
      const error = Math.max(
        distance(again.position, flange.position),
        degreesBetween(again.rotation, flange.rotation),
        largestDifference(solved, joints),
      );
      if (!(error < 1e-6)) expect.fail(`${model.name} at ${joints} is off by ${error}`);
      seen.add(`${model.name} ${posture}`);
    }
    expect(seen.size).toBe(72);
  });

  it("gives each posture its own solution of the same pose", () => {
    const flange = fromPose([400, 100, 400, 160, 20, 30]);
    for (const posture of POSTURES) {
      const joints = inverse(CR5, flange, posture, [0, 0, 0, 0, 0, 0]);
      expect(postureOf(CR5, joints)).toEqual(posture);
      expect(distance(forward(CR5, joints).position, flange.position)).toBeLessThan(1e-9);
    }
  });

  it("takes the nearest turn of each joint that its range allows", () => {
    const flange = forward(CR5, [46, -40, -70, 20, 90, 20]);
    const joints = solveJoints(CR5, flange, { near: [-300, -40, -70, 20, 90, 350], subject: "It" });
    expect(largestDifference(joints, [-314, -40, -70, 20, 90, 20])).toBeLessThan(1e-9);
  });

  it("keeps the posture even where another is a shorter way", () => {
    const near = [0, 0, -90, 0, 90, 0];
    const joints = solveJoints(CR5, fromPose([-450, -141, 469, 180, 0, -90]), { near, subject: "It" });
    expect(postureOf(CR5, joints)).toEqual([-1, -1, -1]);
  });

  it.each([
    ["wrist", [0, -20, -70, 0, 180.5, 0]],
    ["elbow", [0, -40, 0.5, 0, 90, 0]],
    ["shoulder", [0, 30, -66.7, 36.7, 90, 0]],
  ])("recognises the %s singularity", (kind, joints) => {
    expect(singularityAt(CR5, joints)).toContain(kind);
  });
});

describe("the Jacobian", () => {
  it("agrees with finite differences of the forward kinematics, in both directions", () => {
    const random = seeded(3);
    const tool = fromPose([20, -35, 120, 10, 20, 30]);
    for (let i = 0; i < 300; i++) {
      const model = random.pick(MODELS);
      const joints = randomJoints(random, model);
      if (singularityAt(model, joints)) continue;
      const [velocity, acceleration] = [0, 1].map(() => joints.map(() => random.between(-1, 1)));
      const at = (t) =>
        compose(
          forward(
            model,
            joints.map((q, k) => q + velocity[k] * t + (acceleration[k] * t * t) / 2),
          ),
          tool,
        );
      const h = 0.01;
      const [before, after] = [-h, h].map((t) => [
        ...at(t).position.map((value, k) => value - at(0).position[k]),
        ...turnBetween(at(0).rotation, at(t).rotation),
      ]);
      const jacobian = new Jacobian(model, joints, tool);
      const twist = jacobian.toolVelocity(velocity);
      const twistRate = jacobian.toolAcceleration(velocity, acceleration);
      expect(
        largestDifference(
          twist,
          after.map((value, k) => (value - before[k]) / (2 * h)),
        ),
      ).toBeLessThan(1e-3);
      expect(
        largestDifference(
          twistRate,
          after.map((value, k) => (value + before[k]) / h ** 2),
        ),
      ).toBeLessThan(1e-4);
      expect(largestDifference(jacobian.jointVelocity(twist), velocity)).toBeLessThan(1e-8);
      expect(largestDifference(jacobian.jointAcceleration(velocity, twistRate), acceleration)).toBeLessThan(1e-8);
    }
  });
});

describe("models", () => {
  it("are found in any letter case, and an unknown one lists the choices", () => {
    expect(findModel("nova 5").name).toBe("Nova5");
    expect(() => findModel("MG400")).toThrow(/MG400.*CR3, CR5/);
  });

  it.each(MODELS)("$name can take its packing pose", (model) => {
    expect(limitPassedAt(model, model.packing)).toBeUndefined();
  });
});
