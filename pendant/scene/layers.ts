export const LAYERS = [
  "frames",
  "points",
  "labels",
  "path",
  "trail",
  "recorded",
  "zones",
  "pallets",
  "scene",
  "parts",
  "tooling",
  "belts",
  "floor",
] as const;

export type Layer = (typeof LAYERS)[number];

export const VIEWPOINTS = ["angled", "front", "side", "top"] as const;
export type Viewpoint = (typeof VIEWPOINTS)[number];
