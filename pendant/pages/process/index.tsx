import "./process.css";
import type { Section } from "../../app/pages.js";
import { t as pallet } from "./pallet-texts.js";
import { Pallets } from "./pallets.js";

export const sections: Section[] = [{ id: "pallets", title: () => pallet("pallets"), view: Pallets, scene: true }];
