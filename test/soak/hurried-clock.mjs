// Takes the place of the wall clock in the controller's worker, for the run in virtual time.
import { workerData } from "node:worker_threads";
import { VirtualClock } from "../../core/controller/clock.js";
import { SLOT } from "./shared.cjs";

const TICKS_PER_TURN = 16;
const { shared } = workerData.probe;
const isSaving = () => process.getActiveResourcesInfo().some((kind) => kind === "FSReqPromise" || kind === "CloseReq");

/** Flat out while a command awaits its answer or time is to be skipped. Otherwise it waits for the disk and the peers. */
export class WallClock extends VirtualClock {
  date() {
    return new Date();
  }

  start(loop) {
    super.start(loop);
    this.wake();
  }

  wake() {
    this.hurry ??= setImmediate(() => this.turn());
  }

  stop() {
    super.stop();
    clearTimeout(this.timer);
  }

  turn() {
    this.hurry = undefined;
    clearTimeout(this.timer);
    if (!this.loop) return;
    const isSkipping = shared[SLOT.ticksToSkip] > 0n;
    const isBusy = isSkipping || (shared[SLOT.awaited] > 0n && !isSaving());
    for (let left = isBusy ? TICKS_PER_TURN : 1; left > 0; left--) this.step();
    if (isSkipping) Atomics.sub(shared, SLOT.ticksToSkip, BigInt(TICKS_PER_TURN));
    if (isBusy) this.wake();
    else this.timer = setTimeout(() => this.hurry || this.turn(), this.tickSeconds * 1000);
  }
}
