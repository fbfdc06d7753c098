/** Breakpoints, stepping and variables, for each thread. */
import { lua } from "fengari";
import { quoted } from "../controller/validation.js";
import { RobotError } from "../errors.js";
import { linesWithCode } from "./lua/bytecode.js";
import { type Chunk, globalNames } from "./lua/chunks.js";
import { describeValue, typeName } from "./lua/describe.js";
import type { Machine } from "./lua/machine.js";
import type { Frame, Thread } from "./lua/thread.js";
import { pushValue, toText } from "./lua/values.js";
import type { Breakpoint, DebugAnswer, DebugCommand, Held, ThreadState, Variable } from "./protocol.js";
import { Signal } from "./robot.js";

const DEEPEST_STACK_SHOWN = 50;

/** The thread is held at the next line that is at most this many calls deep. */
interface Goal {
  readonly reason: Held["reason"];
  readonly depth: number;
}

function topVariable(L: Frame["L"], name: string): Variable {
  const variable = { name, type: typeName(L, -1), value: describeValue(L, -1) };
  lua.lua_pop(L, 1);
  return variable;
}

/** Lua numbers locals and upvalues from 1. Its own have names in brackets. */
function numbered(L: Frame["L"], push: (n: number) => Uint8Array | null): Variable[] {
  const found: Variable[] = [];
  for (let n = 1, name = push(n); name; name = push(++n)) found.push(topVariable(L, toText(name)));
  return found.filter(({ name }) => !name.startsWith("(") && name !== "_ENV");
}

export class Debugger {
  private readonly machine: Machine;
  private readonly threads: ReadonlyMap<Thread, boolean>;
  private readonly onHeld: (held: Held) => void;
  private readonly builtIn: ReadonlySet<string>;
  private readonly goals = new Map<Thread, Goal>();
  private readonly held = new Set<Thread>();
  private readonly released = new Signal();
  private breakpoints: readonly Breakpoint[] = [];

  /** `threads` tells whether each has ended. Globals that exist by now count as built in, and are not listed. */
  constructor(machine: Machine, threads: ReadonlyMap<Thread, boolean>, onHeld: (held: Held) => void) {
    this.machine = machine;
    this.threads = threads;
    this.onHeld = onHeld;
    this.builtIn = new Set(globalNames(machine.root));
  }

  /** True if the thread is to be held before this line. */
  atLine(thread: Thread, { file }: Chunk, line: number): boolean {
    if (!this.threads.has(thread) || !thread.canWait) return false;
    const goal = this.goals.get(thread) ?? this.inherit(thread);
    const atBreakpoint = this.breakpoints.some((point) => point.line === line && point.file === file);
    if (!atBreakpoint && !(goal && [...thread.frames()].length <= goal.depth)) return false;
    this.goals.delete(thread);
    this.held.add(thread);
    this.onHeld({ thread: thread.name, file, line, reason: atBreakpoint || !goal ? "breakpoint" : goal.reason });
    return true;
  }

  holdUp(thread: Thread): Promise<void> | undefined {
    return this.held.has(thread) ? this.released.until(() => !this.held.has(thread)) : undefined;
  }

  execute(command: DebugCommand): DebugAnswer {
    switch (command.type) {
      case "setBreakpoints":
        this.breakpoints = command.breakpoints.flatMap((point) => this.onCode(point));
        return { breakpoints: this.breakpoints };
      case "threads":
        return { threads: [...this.threads].map(([thread, ended]) => this.stateOf(thread, ended)) };
      case "hold":
        for (const thread of this.chosen(command.thread)) {
          if (!this.held.has(thread)) this.goals.set(thread, { reason: "hold", depth: Number.POSITIVE_INFINITY });
        }
        return {};
      case "continue":
        for (const thread of this.chosen(command.thread)) this.release(thread);
        return {};
      case "step": {
        const thread = this.heldThread(command.thread);
        const depth =
          [...thread.frames()].length + { over: 0, out: -1, into: Number.POSITIVE_INFINITY }[command.mode ?? "over"];
        this.release(thread, { reason: "step", depth });
        return {};
      }
      case "variables":
        return this.variables(command.thread, command.frame ?? 0);
      default:
        throw new RobotError("INVALID_INPUT", `The debugger has no command ${quoted((command as DebugCommand).type)}.`);
    }
  }

  /** A step off the end of global.lua goes on in the main thread, which would otherwise move the arm unheld. */
  private inherit(thread: Thread): Goal | undefined {
    if (!thread.mayMove || this.goals.size === 0) return undefined;
    const [earlier, goal] = [...this.goals].find(([other]) => other.mayMove && this.threads.get(other)) ?? [];
    if (!earlier || !goal) return undefined;
    this.goals.delete(earlier);
    return { reason: goal.reason, depth: Number.POSITIVE_INFINITY };
  }

  private release(thread: Thread, goal?: Goal): void {
    this.held.delete(thread);
    if (goal) this.goals.set(thread, goal);
    else this.goals.delete(thread);
    this.released.notify();
  }

  /** A breakpoint on a blank line or a comment moves to the next line with code. */
  private onCode({ file, line: wanted, isOptional }: Breakpoint): Breakpoint[] {
    const chunk = this.machine.chunks.find((candidate) => candidate.file === file);
    const line = chunk && linesWithCode(chunk.proto).find((candidate) => candidate >= wanted);
    if (line !== undefined) return [{ file, line }];
    if (isOptional) return [];
    throw new RobotError(
      "INVALID_INPUT",
      `The program has no code in ${quoted(file)} at or after line ${quoted(wanted)}.`,
    );
  }

  /** All of them, if no name is given. */
  private chosen(name?: string): Thread[] {
    const all = [...this.threads.keys()];
    const threads = all.filter((thread) => name === undefined || thread.name === name);
    if (threads.length > 0) return threads;
    throw new RobotError(
      "INVALID_INPUT",
      `There is no thread ${quoted(name)}. The threads are ${all.map((thread) => thread.name).join(", ")}.`,
    );
  }

  private heldThread(name: string): Thread {
    const [thread] = this.chosen(String(name));
    if (this.held.has(thread)) return thread;
    throw new RobotError("INVALID_INPUT", `The thread ${name} is not held. Hold it, or let it reach a breakpoint.`);
  }

  private stateOf(thread: Thread, ended: boolean): ThreadState {
    const stack = [...thread.frames()].slice(0, DEEPEST_STACK_SHOWN).map(({ file, line }) => ({ file, line }));
    const state = ended ? "ended" : this.held.has(thread) ? "held" : "running";
    return { name: thread.name, state, stack };
  }

  private variables(name: string, level: number): DebugAnswer {
    const frame = [...this.chosen(String(name))[0].frames()][level];
    if (!frame) throw new RobotError("INVALID_INPUT", `The thread ${name} has no frame ${quoted(level)}.`);
    const { L, activation } = frame;
    const { root } = this.machine;
    lua.lua_checkstack(L, 8);
    const locals = numbered(L, (n) => lua.lua_getlocal(L, activation, n));
    lua.lua_getinfo(L, "f", activation);
    const upvalues = numbered(L, (n) => lua.lua_getupvalue(L, -1, n));
    lua.lua_pop(L, 1);

    const names = globalNames(root).filter((global) => !this.builtIn.has(global));
    lua.lua_pushglobaltable(root);
    const globals = names.sort().map((global) => {
      pushValue(root, global);
      lua.lua_rawget(root, -2);
      return topVariable(root, global);
    });
    lua.lua_pop(root, 1);
    return { locals, upvalues, globals };
  }
}
