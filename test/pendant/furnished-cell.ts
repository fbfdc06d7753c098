const DOWN = [180, 0, 90];
const at = (x, y, z) => ({ coordinate: [x, y, z, ...DOWN] });

const PALLET = {
  name: "cartons",
  layout: "boxes",
  pattern: "interlocked",
  palletSize: [360, 300],
  boxSize: [120, 90, 70],
  gap: 4,
  layers: 3,
  tool: 1,
  first: at(300, -520, 70),
  transition: at(450, -300, 350),
  approach: [0, 0, 80],
};

/** Commands that give a CR5 one of everything that the 3D view draws, except a conveyor and a recorded path. */
export const FURNISHING = [
  { type: "setFrame", kind: "tool", index: 1, pose: [0, 0, 130, 0, 0, 0] },
  { type: "setFrame", kind: "user", index: 1, pose: [480, 140, 60, 0, 0, 0] },
  { type: "setGripper", gripper: { kind: "dh", tip: [0, 0, 130] } },
  { type: "setScene", scene: { solids: [{ shape: "box", size: [260, 300, 120], pose: [590, 270, 0, 0, 0, 0] }] } },
  {
    type: "setParts",
    parts: [0, 1, 2].map((i) => ({ name: `cube ${i}`, pose: [560 + 50 * i, 200 + 70 * i, 80, 0, 0, 0] })),
  },
  {
    type: "setZone",
    zone: { name: "Walkway", kind: "keepOut", shape: "box", size: [260, 600, 500], pose: [-520, 150, 190, 0, 0, 0] },
  },
  { type: "teachPoint", name: "Pick", tool: 1, point: at(560, 200, 180) },
  { type: "teachPoint", name: "Over", tool: 1, point: at(520, -80, 380) },
  { type: "teachPoint", name: "Place", tool: 1, point: at(500, -380, 280) },
  { type: "definePallets", pallets: [PALLET] },
  { type: "resetPallet", pallet: "cartons", filled: 11 },
];
