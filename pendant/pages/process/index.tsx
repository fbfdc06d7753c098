import "./process.css";
import type { Section } from "../../app/pages.js";
import { t as conveyor } from "./conveyor-texts.js";
import { Conveyors } from "./conveyors.js";
import { DragTeaching } from "./drag.js";
import { t as drag } from "./drag-texts.js";
import { t as pallet } from "./pallet-texts.js";
import { Pallets } from "./pallets.js";

export const sections: Section[] = [
  { id: "pallets", title: () => pallet("pallets"), view: Pallets, scene: true },
  { id: "drag", title: () => drag("drag"), view: DragTeaching, scene: true },
  { id: "conveyor", title: () => conveyor("conveyor"), view: Conveyors, scene: true },
];
