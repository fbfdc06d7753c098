import { signal } from "@preact/signals";
import { rememberedChoice } from "../../app/preferences.js";
import { controller } from "../../link/index.js";

export const SYSTEMS = ["joint", "user", "tool"] as const;
/** mm or degrees. 0 moves for as long as the key is held. */
export const STEPS = [0, 0.1, 1, 5, 10];

export const jogSystem = rememberedChoice("jog.system", SYSTEMS, "joint");
export const jogStep = rememberedChoice("jog.step", STEPS, 0);
/** The frames in which the arm is jogged and shown, and points are taught. */
export const jogFrames = signal({ user: 0, tool: 0 });

let shown: string | undefined;
controller.subscribe((entry) => {
  if (entry && entry.id !== shown) jogFrames.value = { user: 0, tool: 0 };
  shown = entry?.id ?? shown;
});
