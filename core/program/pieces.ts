/** The pieces of Lua that a flow runs in one state, and the globals that it shares with them. */
import { isDeepStrictEqual } from "node:util";
import { lua } from "fengari";
import { type Chunk, newThread } from "./lua/chunks.js";
import type { Machine } from "./lua/machine.js";
import { Thread } from "./lua/thread.js";
import { readValue } from "./lua/values.js";
import { type Failure, failureOf } from "./problem.js";
import type { Fields, Piece, PieceAnswer, PieceRequest } from "./protocol.js";
import type { Robot } from "./robot.js";

export class Pieces {
  private readonly machine: Machine;
  private readonly robot: Robot;
  private readonly compiled = new Map<string, Chunk>();
  /** Each shared global as the flow has it. */
  private readonly known = new Map<string, unknown>();

  constructor(machine: Machine, robot: Robot) {
    this.machine = machine;
    this.robot = robot;
  }

  async answer(request: PieceRequest): Promise<PieceAnswer> {
    return "piece" in request ? this.run(request.piece) : { variables: this.exchange(request.variables) };
  }

  /** Only changes cross, so a float stays a float and a table stays the same table. */
  private exchange(given: Fields): Fields {
    for (const [name, value] of Object.entries(given)) {
      const isNew = !this.known.has(name);
      if (!isNew || (value !== undefined && !isDeepStrictEqual(value, this.global(name))))
        this.machine.setGlobal(name, value);
      this.known.set(name, isNew && value === undefined ? value : this.global(name));
    }
    const changes = [...this.known]
      .map(([name, before]) => [name, this.global(name), before] as const)
      .filter(([, now, before]) => !isDeepStrictEqual(now, before));
    for (const [name, now] of changes) this.known.set(name, now);
    return Object.fromEntries(changes.map(([name, now]) => [name, now]));
  }

  private global(name: string): unknown {
    const { L, release } = newThread(this.machine.root);
    try {
      lua.lua_pushglobaltable(L);
      lua.lua_pushstring(L, new TextEncoder().encode(name));
      lua.lua_rawget(L, -2);
      return readValue(L, -1);
    } finally {
      release();
    }
  }

  private async run({ file, code, isMain }: Piece): Promise<{ results: unknown[] } | { failure: Failure }> {
    const { machine, robot } = this;
    const { L, release } = newThread(machine.root);
    try {
      const kept = this.compiled.get(file);
      const chunk = kept?.text === code ? kept : machine.compile({ file, text: code });
      this.compiled.set(file, chunk);
      // The request comes by another port than the controller's status. Any answer from there brings that up to date.
      await robot.execute({ type: "network" });
      lua.lua_pushvalue(chunk.L, 1);
      lua.lua_xmove(chunk.L, L, 1);
      await machine.run(new Thread(file, isMain, L));
      if (isMain) await robot.drained();
      return { results: lua.lua_gettop(L) > 0 ? [readValue(L, 1)] : [] };
    } catch (error) {
      if (isMain) await robot.brake().catch(() => undefined);
      return { failure: failureOf(error) };
    } finally {
      release();
    }
  }
}
