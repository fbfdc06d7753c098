/** The one Lua state of a script. Chosen globals are kept equal to the flow's context. */
import { isDeepStrictEqual } from "node:util";
import {
  type ContextAccess,
  type Dialect,
  type ProgramEvent,
  plainData,
  type RunningProgram,
  startProgram,
  withPlace,
} from "../../core/index.js";
import type { Piece, PieceAnswer } from "../../core/program/protocol.js";
import type { Script } from "../program/script.js";
import type { RobotNode } from "../shared/robot-node.js";
import { contextOf } from "./context.js";

/** While a piece runs, it and the other threads see each other's variables this often. */
const EXCHANGE_MS = 10;

type Listener = (event: ProgramEvent) => void;
type Starter = Pick<RobotNode<"lua">, "RED" | "node" | "controller">;

function asV4(point: unknown): object {
  const { coordinate, armOrientation, ...rest } = Object(point);
  return { ...rest, pose: coordinate };
}

const states = new WeakMap<Script, SharedLua>();

/** The first node to ask gives the dialect, and the flow whose context is shared. */
export function sharedLuaOf(script: Script, starter: Starter, dialect: Dialect = "v3"): SharedLua {
  const state = states.get(script) ?? new SharedLua(script, starter, dialect);
  states.set(script, state);
  return state;
}

class SharedLua {
  private readonly context: ContextAccess;
  private readonly started: Promise<RunningProgram>;
  /** Each shared variable as Lua has it. */
  private readonly known = new Map<string, unknown>();
  private readonly taught = new Map<string, unknown>();
  private readonly names = new Set<string>();
  /** Of the pieces that are running, oldest first. */
  private readonly listeners: { readonly file: string; readonly listen: Listener }[] = [];
  private lastExchange: Promise<unknown> = Promise.resolve();

  constructor(script: Script, starter: Starter, dialect: Dialect) {
    this.context = contextOf(starter.RED, starter.node);
    this.started = this.start(script, starter, dialect);
    script.onEnd(async () => {
      const { stop, outcome } = await this.started;
      stop();
      await outcome;
    });
  }

  async run(piece: Piece, names: readonly string[], listen: Listener): Promise<PieceAnswer> {
    const listener = { file: piece.file, listen };
    let timer: NodeJS.Timeout | undefined;
    let isOver = false;
    // Whatever makes it fail does so again in the last exchange.
    const keepUp = (): void => {
      if (!isOver) timer = setTimeout(() => this.exchange().then(keepUp, () => undefined), EXCHANGE_MS);
    };
    this.listeners.push(listener);
    try {
      for (const name of names) this.names.add(name);
      await this.exchange();
      keepUp();
      const answer = await (await this.started).piece({ piece });
      if (!answer.failure) await this.exchange();
      return answer;
    } finally {
      isOver = true;
      clearTimeout(timer);
      this.listeners.splice(this.listeners.indexOf(listener), 1);
    }
  }

  private async start(script: Script, { node, controller }: Starter, dialect: Dialect): Promise<RunningProgram> {
    const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
    const files = new Map([["src0.lua", encode("return")]]);
    const points = await this.points(node);
    if (points.length > 0)
      files.set("point.json", encode(JSON.stringify(dialect === "v4" ? points.map(asV4) : points)));
    const onEvent: Listener = (event) => {
      if (event.type === "progress") return;
      // A function prints under the file that defined it, so that goes to whoever began last.
      const own = this.listeners.find(({ file }) => "file" in event && file === event.file);
      (own ?? this.listeners.at(-1))?.listen(event);
    };
    const running = await startProgram(
      controller().host(),
      { files, dialect },
      { caller: script.caller, inPieces: true, onEvent },
    );
    // It ends by itself only at a limit, or at Halt().
    void running.outcome.then(({ error }) => {
      if (!error) return script.finish();
      if (error.code === "STOPPED") return;
      node.error(withPlace(error), {});
      script.stop(withPlace(error));
    });
    return running;
  }

  /** Points that the flow's context holds under their own names are the state's taught points, from which missing frames are worked out. */
  private async points(node: Starter["node"]): Promise<unknown[]> {
    const keys = await new Promise<string[]>((resolve) =>
      Reflect.apply(node.context().flow.keys, undefined, [(_: unknown, found?: string[]) => resolve(found ?? [])]),
    );
    for (const name of keys.filter((key) => /^[A-Za-z_]\w*$/.test(key))) {
      const value = await this.context.get("flow", name);
      if (Object(value).name === name && (Object(value).coordinate || Object(value).joint))
        this.taught.set(name, plainData(value, `flow.${name}`));
    }
    return [...this.taught.values()];
  }

  /** One at a time, so that a value never crosses its successor. */
  private exchange(): Promise<unknown> {
    const exchange = async (): Promise<void> => {
      const running = await this.started;
      const read = new Map<string, unknown>();
      const changed: [string, unknown][] = [];
      for (const name of this.names) {
        const value = plainData(await this.context.get("flow", name), `flow.${name}`);
        if (!this.known.has(name) || !isDeepStrictEqual(value, this.known.get(name))) {
          // Lua has a taught point already, in its dialect's form.
          const isThere = !this.known.has(name) && isDeepStrictEqual(value, this.taught.get(name));
          changed.push([name, isThere ? undefined : value]);
          read.set(name, value);
        }
      }
      for (const [name, value] of read) this.known.set(name, value);
      const { variables = {} } = await running.piece({ variables: Object.fromEntries(changed) });
      for (const [name, value] of Object.entries(variables)) {
        this.known.set(name, structuredClone(value));
        await this.context.set("flow", name, value);
      }
    };
    this.lastExchange = this.lastExchange.then(exchange, exchange);
    return this.lastExchange;
  }
}
