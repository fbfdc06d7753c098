/**
 * Stacks one pallet after another, and sends itself SIGKILL at the given moment: before or after a file operation or a
 * release, or in a move. The counting and the files are the real ones. The arm is a stand-in that jumps to each target,
 * since planning would cost each of the hundred starts a second.
 */
import { appendFileSync, readFileSync } from "node:fs";
import files from "node:fs/promises";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { Errand } from "../../../../core/process/pallet/errands.js";
import { Ledger } from "../../../../core/process/pallet/ledger.js";
import { PalletMover } from "../../../../core/process/pallet/mover.js";
import { Route } from "../../../../core/process/pallet/route.js";
import { Stacker } from "../../../../core/process/pallet/stacker.js";

const { folder, pallet: layout, moment } = JSON.parse(process.argv[2]);
let moments = 0;
const passMoment = () => ++moments === moment && process.kill(process.pid, "SIGKILL");

for (const name of ["open", "rename"]) {
  const operation = files[name];
  files[name] = async (...args) => {
    passMoment();
    const result = await operation(...args);
    passMoment();
    return result;
  };
}
syncBuiltinESMExports();

let position = [];
const host = {
  queue: { holdsMotion: true, marker: () => undefined },
  until: async () => undefined,
  async execute({ target }) {
    passMoment();
    position = target?.coordinate.slice(0, 3) ?? position;
    return {};
  },
};
const mover = Object.assign(new PalletMover(host), { checkRange: () => undefined, checkPlace: () => undefined });
const catalogue = { route: (pallet) => new Route(pallet), sequence: (pallet) => new Route(pallet).sequence };
const stacker = new Stacker(catalogue, new Ledger(folder), mover);
const errand = new Errand(host, {});
const releases = () => readFileSync(join(folder, "releases"), "utf8").split("\n").length - 1;

async function stack() {
  for (let number = Math.floor(Math.max(releases() - 1, 0) / 8); ; number++) {
    const pallet = { ...layout, name: `pallet ${number}` };
    let progress = await stacker.progress(catalogue.sequence(pallet), "stack");
    if (progress.state === "uncertain") {
      // The operator looks whether there is a part in that place.
      const done = releases() >= number * 8 + progress.next.number;
      appendFileSync(join(folder, "decisions"), `${done}\n`);
      ({ progress } = await stacker.decide({ pallet, done: Number(done) }));
    }
    while (progress.state !== "done") {
      await stacker.enter(errand, { pallet, direction: "stack" });
      passMoment();
      appendFileSync(join(folder, "releases"), `${JSON.stringify([number, ...position])}\n`);
      passMoment();
      ({ progress } = await stacker.leave(errand, { name: pallet.name }));
    }
  }
}

void stack();
