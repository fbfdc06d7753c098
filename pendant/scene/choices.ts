import { signal } from "@preact/signals";
import { remembered } from "../app/preferences.js";
import { route } from "../app/route.js";
import { LAYERS, type Layer, type Viewpoint } from "./layers.js";

export const hiddenLayers = remembered<readonly Layer[]>(
  "scene.hidden",
  [],
  (stored) => Array.isArray(stored) && stored.every((layer) => LAYERS.includes(layer)),
);
/** Each choice is a new object, so that choosing the same view again fits it again. */
export const viewpoint = signal<{ readonly name: Viewpoint }>({ name: "angled" });
export const isEnlarged = signal(false);
route.subscribe(() => {
  isEnlarged.value = false;
});
/** Raised to erase the trail. */
export const trailNumber = signal(0);
