/** The checks and moves of the pallet commands. */
import { forward } from "../../arm/kinematics.js";
import type { Caller, MoveResult } from "../../controller/commands.js";
import type { PalletFault, PalletPlace, PalletRates } from "../../controller/contracts/pallet.js";
import type { FeatureHost } from "../../controller/feature.js";
import { frameOf } from "../../controller/targets.js";
import { RobotError } from "../../errors.js";
import { compose, fromPose, invert } from "../../geometry/transform.js";
import { addScaled, clamp, distance, dot, subtract } from "../../geometry/vector.js";
import type { Errand } from "./errands.js";
import { findFaults, planVisit } from "./reach.js";
import type { Route } from "./route.js";

/** mm from the line between B and C, within which the tool counts as being in that place. */
const IN_PLACE = 10;

type Range = readonly [number, number];

export class PalletMover {
  private readonly host: FeatureHost;
  /** By name: the places that passed the check, and what that depended on. */
  private readonly checked = new Map<string, { readonly basis: string; readonly range: Range }>();

  constructor(host: FeatureHost) {
    this.host = host;
  }

  faults(errand: Errand, route: Route, range: Range): Promise<PalletFault[]> {
    const { host } = this;
    return errand.compute(findFaults(route, range, host.moveContext(errand.caller), host.driver.joints));
  }

  /** So that a pallet is not begun if it cannot be finished. */
  async checkRange(errand: Errand, route: Route, range: Range): Promise<void> {
    const { cell, fence } = this.host.moveContext(errand.caller);
    const basis = JSON.stringify([route.pallet, cell.frames, fence.safety]);
    const known = this.checked.get(route.pallet.name);
    if (known?.basis === basis && known.range[0] <= range[0] && known.range[1] >= range[1]) return;
    const [fault, ...others] = await this.faults(errand, route, range);
    if (fault) {
      const more = others.length > 0 ? ` ${others.length} more places fail too.` : "";
      throw new RobotError(fault.code, fault.message + more);
    }
    this.checked.set(route.pallet.name, { basis, range });
  }

  async checkPlace(caller: Caller, route: Route, place: PalletPlace): Promise<void> {
    const context = this.host.moveContext(caller);
    const answer = this.host.enqueue(caller, {
      answer: "checked",
      plan: (here) => planVisit(route, place, context, here),
    });
    this.host.clock.wake();
    await answer;
  }

  /** `onDescent` begins as the tool passes B, and has ended before this does. */
  async moveIn(
    errand: Errand,
    route: Route,
    place: PalletPlace,
    rates: PalletRates,
    onDescent: () => Promise<void>,
  ): Promise<MoveResult> {
    const [toA, toB, toC] = route.movesIn(place, rates);
    await errand.execute(toA);
    await errand.execute(toB);
    const descent = errand.until(this.host.queue.marker()).then(onDescent);
    const arrival = errand.execute({ ...toC, answer: "finished" });
    await Promise.allSettled([arrival, descent]);
    const result = await arrival;
    await descent;
    errand.checkGoing();
    return result;
  }

  async moveOut(errand: Errand, route: Route, place: PalletPlace, rates: PalletRates): Promise<MoveResult> {
    const [toB, toA] = route.movesOut(place, rates);
    await errand.execute(toB);
    return errand.execute({ ...toA, answer: "finished" });
  }

  /** Any other move from inside a place would drag the tool through its neighbours. Only the last and next can hold it. */
  async backOut(errand: Errand, route: Route, filled: number, rates: PalletRates): Promise<boolean> {
    const { queue } = this.host;
    await errand.until(() => !queue.isStopping);
    if (queue.holdsMotion) return false;
    const { user, tool } = route.pallet;
    const { cell, model } = this.host.moveContext(errand.caller);
    const inBase = compose(forward(model, this.host.driver.joints), frameOf(cell, "tool", tool));
    const { position } = compose(invert(frameOf(cell, "user", user)), inBase);
    const gapTo = (place: PalletPlace): number => {
      const points = route.points(place);
      const [b, c] = [points.b, points.c].map((pose) => fromPose(pose).position);
      const way = subtract(b, c);
      const share = clamp(dot(subtract(position, c), way) / (dot(way, way) || 1), 0, 1);
      return distance(position, addScaled(c, way, share));
    };
    const [place] = (["stack", "unstack"] as const)
      .flatMap((direction) => route.sequence.next(filled, direction) ?? [])
      .filter((candidate) => gapTo(candidate) <= IN_PLACE)
      .sort((one, other) => gapTo(one) - gapTo(other));
    if (place) await this.moveOut(errand, route, place, rates);
    return place !== undefined;
  }
}
