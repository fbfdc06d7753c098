import { afterEach, expect, it } from "vitest";
import { readBlocks } from "../../../core/program/blocks/read-blocks.js";
import { writeFlow } from "../../../core/program/flows/write-flow.js";
import { randomBlocks } from "../../support/random-blocks.js";
import { exported, runFlow, runLua } from "./same-commands.js";
import { deploy, luaStates, undeploy } from "./virtual-flows.js";

const [PROGRAMS, PER_DEPLOY] = [300, 25];

afterEach(undeploy);

const firsts = Array.from({ length: PROGRAMS / PER_DEPLOY }, (_, i) => 1 + i * PER_DEPLOY);
it.each(firsts)(
  "the flow, the Lua and the flow's Lua agree on the random block programs from seed %i",
  async (first) => {
    const cases = Array.from({ length: PER_DEPLOY }, (_, i) => {
      const imported = readBlocks(randomBlocks(first + i).files);
      return { seed: first + i, program: imported.program, flow: writeFlow(imported).flow };
    });
    await deploy(cases.flatMap(({ flow }) => flow));
    let commands = 0;
    for (const { seed, program, flow } of cases) {
      luaStates.inThread = seed % 30 > 0;
      const expected = await runLua(program, { seed });
      expect(expected.faults, `seed ${seed}`).toEqual([]);
      expect(await runFlow(flow, { seed }), `the flow of seed ${seed}`).toEqual(expected);
      expect(await runLua(exported(flow), { seed }), `the export of seed ${seed}`).toEqual(expected);
      commands += expected.commands.length;
    }
    expect(commands).toBeGreaterThan(PER_DEPLOY);
  },
  180_000,
);
