import { Group, Mesh } from "three";
import { mergeGeometries } from "three/addons/utils/BufferGeometryUtils.js";
import { linkFrames } from "../../../core/arm/links.js";
import type { ArmModel, Joints } from "../../../core/arm/models.js";
import { armCastings, type Casting } from "./arm-shape.js";
import { group, place, solid } from "./objects.js";
import { PAINT } from "./paints.js";

/** One mesh for each finish. */
function paintedLink(castings: readonly Casting[]): Group {
  const finishes = new Set(castings.map(([finish]) => finish));
  const shapeOf = (wanted: string) =>
    mergeGeometries(castings.flatMap(([finish, shape]) => (finish === wanted ? shape : [])));
  return group(...[...finishes].map((finish) => solid(shapeOf(finish), PAINT[finish])));
}

function ghostLink(castings: readonly Casting[]): Group {
  const shape = mergeGeometries(castings.map(([, geometry]) => geometry));
  const passes = [PAINT.ghostDepth, PAINT.ghost];
  return group(...passes.map((paint, i) => Object.assign(new Mesh(shape, paint), { renderOrder: 2 + i })));
}

/** In the base frame. A ghost shows where the arm would be, and leaves out the base, which it shares with the arm. */
export class Arm extends Group {
  readonly links: readonly Group[];
  private readonly model: ArmModel;

  constructor(model: ArmModel, look: "solid" | "ghost" = "solid") {
    super();
    this.model = model;
    this.links = armCastings(model).map(look === "ghost" ? ghostLink : paintedLink);
    this.add(...this.links.slice(look === "ghost" ? 1 : 0));
  }

  pose(joints: Joints): this {
    for (const [i, frame] of linkFrames(this.model, joints).entries()) place(this.links[i], frame);
    return this;
  }
}

/** From the shoulder to the flange, with the arm stretched out. */
export const reachOf = ({ l2, l3, d5 }: ArmModel): number => l2 + l3 + d5;
