import { Activity, Blocks, Boxes, Code, Joystick, type LucideIcon, MapPin, Settings } from "lucide-preact";
import type { ComponentType } from "preact";
import { t } from "./texts.js";

/** A sub-page, at `#/page/section`. */
export interface Section {
  readonly id: string;
  title(): string;
  /** Sections of one group share a tab. */
  group?(): string;
  readonly view: ComponentType;
  /** The 3D view is shown beside it. */
  readonly scene?: boolean;
  /** It gets exactly the height that there is, and scrolls for itself. */
  readonly fills?: boolean;
}

export interface Page {
  readonly id: string;
  readonly icon: LucideIcon;
  title(): string;
  load(): Promise<{ readonly sections: readonly Section[] }>;
}

/** In the order of the menu. */
export const PAGES: readonly Page[] = [
  { id: "jog", icon: Joystick, title: () => t("jog"), load: () => import("../pages/jog/index.js") },
  { id: "points", icon: MapPin, title: () => t("points"), load: () => import("../pages/points/index.js") },
  { id: "programming", icon: Code, title: () => t("programming"), load: () => import("../pages/programming/index.js") },
  { id: "blocks", icon: Blocks, title: () => t("blocks"), load: () => import("../pages/blocks/index.js") },
  { id: "process", icon: Boxes, title: () => t("process"), load: () => import("../pages/process/index.js") },
  { id: "monitor", icon: Activity, title: () => t("monitor"), load: () => import("../pages/monitor/index.js") },
  { id: "settings", icon: Settings, title: () => t("settings"), load: () => import("../pages/settings/index.js") },
];

export const loadScene = (): Promise<{ readonly SceneView: ComponentType }> => import("../scene/view.js");
