import { MATRIX } from "../core/process/pallet/samples.js";

const at = (x, y, z) => ({ coordinate: [x, y, z, 180, 0, -90] });
const SEAM = `j1,j2,j3,j4,j5,j6\n${[0, 0.2, 0.6, 1, 1.2].map((j1) => `${j1},0,-90,0,90,0`).join("\n")}`;

/** Commands that put something in every part of a cell, except its calibration. */
export const FURNISHING = [
  { type: "setFrame", kind: "tool", index: 1, pose: [0, 0, 30, 0, 0, 0] },
  { type: "setFrame", kind: "user", index: 2, pose: [400, -100, 100, 0, 0, 30] },
  { type: "teachPoint", name: "Over", point: at(473, -100, 440) },
  { type: "teachPoint", name: "取料", user: 2, tool: 1, point: { joint: [10, -2, -92, 4, 90, 10] } },
  {
    type: "configure",
    settings: {
      playback: { linear: { velocity: 900 } },
      jog: { joint: { velocity: [9, 9, 9, 9, 9, 9] } },
      arches: { 1: { start: 5, end: 8, zLimit: 460 } },
      customPose: [5, 0, -90, 0, 90, 0],
      addressMap: { "camera.example:6001": "127.0.0.1:16001" },
    },
  },
  { type: "setVariable", name: "recipe", value: { name: "Größe 2", counts: [3, 4], checked: true } },
  { type: "namePort", bank: "do", index: 3, name: "Lamp" },
  { type: "setProtection", collisionLevel: 2, backDistance: 5, avoidSpeed: 80 },
  { type: "setMounting", slope: 0, rotation: 0 },
  {
    type: "setSafety",
    softLimits: { j1: [-120, 120] },
    toolBody: [{ from: [0, 0, 0], to: [0, 0, 30], radius: 20 }],
    protectiveStop: { index: 16, stopsWhen: 1, reaction: "pause" },
  },
  {
    type: "setZone",
    zone: { name: "Walkway", kind: "keepOut", shape: "box", size: [260, 600, 500], pose: [-620, 150, 190, 0, 0, 0] },
  },
  {
    type: "setZone",
    zone: { name: "Hatch", kind: "slow", speed: 250, shape: "sphere", radius: 80, pose: [0, 700, 300, 0, 0, 0] },
  },
  {
    type: "setScene",
    scene: { forceSensor: true, solids: [{ shape: "box", size: [200, 200, 60], pose: [600, 400, 0, 0, 0, 0] }] },
  },
  { type: "setParts", parts: [{ name: "cube", pose: [600, 400, 50, 0, 0, 0] }] },
  { type: "setGripper", gripper: { kind: "suction", output: { index: 1 }, holdInput: { index: 2 }, seconds: 0.05 } },
  { type: "setGripper", gripper: { kind: "dh", name: "fingers", unit: 2, stroke: 50 } },
  {
    type: "setConveyor",
    conveyor: { frame: [500, -900, 100, 0, 0, 90], window: [500, 1350], sensor: { index: 1, x: 300 }, partHeight: 40 },
  },
  { type: "definePallets", pallets: [{ ...MATRIX, index: 0 }] },
  { type: "resetPallet", pallet: "tray", filled: 2 },
  { type: "importTrajectory", name: "seam", csv: SEAM },
];
