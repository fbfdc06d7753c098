/**
 * What each feature adds to the command set, the cell's files, the status and the events.
 * It is apart from the features, because commands are validated on threads that do not run them.
 */
import type * as z from "zod";
import * as conveyor from "./conveyor.js";
import * as force from "./force.js";
import * as gripper from "./gripper.js";
import * as monitor from "./monitor.js";
import * as pallet from "./pallet.js";
import * as protection from "./protection.js";
import * as trajectory from "./trajectory.js";
import * as view from "./view.js";
import * as zones from "./zones.js";

export const FEATURE_COMMANDS = {
  ...protection.COMMANDS,
  ...zones.COMMANDS,
  ...monitor.COMMANDS,
  ...conveyor.COMMANDS,
  ...force.COMMANDS,
  ...gripper.COMMANDS,
  ...pallet.COMMANDS,
  ...trajectory.COMMANDS,
  ...view.COMMANDS,
};

export const FEATURE_PARTS = {
  ...protection.PARTS,
  ...zones.PARTS,
  ...monitor.PARTS,
  ...conveyor.PARTS,
  ...force.PARTS,
  ...gripper.PARTS,
  ...pallet.PARTS,
  ...trajectory.PARTS,
};

type All<Key extends "results" | "status"> = protection.Contract[Key] &
  zones.Contract[Key] &
  monitor.Contract[Key] &
  view.Contract[Key] &
  conveyor.Contract[Key] &
  force.Contract[Key] &
  gripper.Contract[Key] &
  trajectory.Contract[Key] &
  pallet.Contract[Key];

export type FeatureResults = All<"results">;
export type FeatureStatus = Partial<All<"status">>;
export type FeatureEvent = (
  | protection.Contract
  | zones.Contract
  | monitor.Contract
  | conveyor.Contract
  | force.Contract
  | gripper.Contract
  | trajectory.Contract
  | pallet.Contract
)["event"];
/** A part that has never been saved is absent. */
export type FeatureParts = { readonly [Part in keyof typeof FEATURE_PARTS]?: z.output<(typeof FEATURE_PARTS)[Part]> };
