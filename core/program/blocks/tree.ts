/**
 * The program tree: what every block file is read into, and what both Lua and flows are written from. It is plain data.
 *
 * Every node means what the Lua beside it means, in Lua 5.3: only nil and false are false, whole literals are integers,
 * `/` and `^` give floats, lists count from 1 and are shared by reference, and `and` and `or` stop early. Moves and
 * queued outputs are only queued, and the thread goes on. Nothing waits for the arm unless it says so: wherever a block
 * program has to, the tree holds a `sync`.
 */
import type { Dialect, ProjectPoint } from "../project/project.js";

export type BinaryOperator =
  ("+" | "-" | "*" | "/" | "//" | "%" | "^" | "..") | ("==" | "~=" | "<" | "<=" | ">" | ">=") | ("and" | "or");

export type InputBank = "di" | "toolDi" | "ai" | "toolAi" | "do";
export type OutputBank = "do" | "toolDo" | "ao";
export type RegisterTable = "coils" | "inputs" | "holding" | "inputRegisters";

export type Expression =
  /** null is nil. A number is finite. */
  | { readonly kind: "literal"; readonly value: number | string | boolean | null }
  /** A parameter or loop variable in scope, else a global. */
  | { readonly kind: "variable"; readonly name: string }
  | {
      readonly kind: "binary";
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: "unary"; readonly operator: "not" | "-" | "#"; readonly operand: Expression }
  /** `{a, b}` */
  | { readonly kind: "list"; readonly items: readonly Expression[] }
  /** `{name = value}` */
  | { readonly kind: "record"; readonly fields: Readonly<Record<string, Expression>> }
  /** `of[key]` */
  | { readonly kind: "index"; readonly of: Expression; readonly key: Expression }
  /** The first result of a function of Lua (`math.floor`), of Dobot (`GetAngle`) or of helpers.ts. Never the user's text. */
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Expression[] }
  /** What one of `Program.subroutines` returns. */
  | { readonly kind: "subroutine"; readonly name: string; readonly args: readonly Expression[] }
  /** A taught point, `P1`. It may be missing from `Program.points`, and is then the cell's. */
  | { readonly kind: "point"; readonly name: string }
  /** Where the arm is now, `GetPose()`. */
  | { readonly kind: "here" }
  /** The point shifted by x, y, z in mm, in its user frame: `RP(point, {x, y, z})`. */
  | { readonly kind: "offset"; readonly point: Expression; readonly by: readonly Expression[] }
  /** `point.coordinate[axis]`, with axis 1 to 6. */
  | { readonly kind: "coordinate"; readonly point: Expression; readonly axis: number }
  /** `DI(index)` and its kin: the number 0 or 1, or volts. */
  | { readonly kind: "input"; readonly bank: InputBank; readonly index: Expression }
  /** One value by the connection in a variable, `GetCoils(id, address, 1)[1]`. A failed read is an error. */
  | ({ readonly kind: "register" } & Register)
  /** `IsDone(pallet)`, a boolean, of the pallet in that variable. */
  | { readonly kind: "palletDone"; readonly pallet: string }
  /** An expression in the user's own Lua: `(code)`. */
  | { readonly kind: "lua"; readonly code: string }
  /** A block that could not be converted. Working it out is an error with this message. */
  | { readonly kind: "blocked"; readonly message: string };

export interface Register {
  /** Absent for the controller's own tables. */
  readonly connection?: string;
  readonly table: RegisterTable;
  readonly address: Expression;
  /** Of registers only. U16 if absent. */
  readonly type?: "U16" | "U32" | "F32" | "F64";
}

/** What is absent takes the program's default. `speed` and `accel` are percent, joint or linear as the move is. */
export interface MoveOptions {
  readonly user?: number;
  readonly tool?: number;
  readonly cp?: number;
  readonly speed?: number;
  readonly accel?: number;
  /** `SYNC=1`: the thread waits for the arrival. */
  readonly sync?: boolean;
}

export type Motion = "go" | "joint" | "line";

/** `Speed`, `Accel`, `SpeedS`, `AccelS`, `CP` and `SpeedFactor`, in percent. */
export type Rate = "jointSpeed" | "jointAccel" | "linearSpeed" | "linearAccel" | "cp" | "speedFactor";

export type Body = readonly Statement[];

export type Control =
  /** The first branch whose condition holds, else `otherwise`. */
  | {
      readonly kind: "if";
      readonly branches: readonly { readonly condition: Expression; readonly body: Body }[];
      readonly otherwise: Body;
    }
  /** Tests before each round. "Forever" has the literal true, and "repeat until" a `not`. */
  | { readonly kind: "while"; readonly condition: Expression; readonly body: Body }
  /** `for _ = 1, times`: `times` is worked out once, and 2.5 gives two rounds. */
  | { readonly kind: "repeat"; readonly times: Expression; readonly body: Body }
  /** `for variable = from, to, step`. The three are worked out once, and the variable is local to the loop. */
  | {
      readonly kind: "for";
      readonly variable: string;
      readonly from: Expression;
      readonly to: Expression;
      readonly step: Expression;
      readonly body: Body;
    }
  /** `for _, variable in ipairs(list)`. The variable is local to the loop. */
  | { readonly kind: "forEach"; readonly variable: string; readonly list: Expression; readonly body: Body }
  /** Of the innermost loop. They occur only inside one. */
  | { readonly kind: "break" | "continue" }
  /** Runs one of `Program.subroutines`, and drops what it returns. */
  | { readonly kind: "subroutine"; readonly name: string; readonly args: readonly Expression[] }
  /** Leaves the subroutine, or ends the thread. */
  | { readonly kind: "return"; readonly value?: Expression }
  /** A folded group. It is no scope, and runs as its body does. */
  | { readonly kind: "group"; readonly title: string; readonly body: Body };

export type Timing =
  /** `Sync()`: waits until the queue is empty. `implied` if no block asked for it; it then has no block id. */
  | { readonly kind: "sync"; readonly implied?: true }
  /** `Wait(seconds * 1000)` begins when the thread's moves are done. `Sleep` begins at once. */
  | { readonly kind: "wait" | "sleep"; readonly seconds: Expression }
  /** `while not condition do Wait(1) end`: polls each tick, and does not wait if it holds already. */
  | { readonly kind: "waitUntil"; readonly condition: Expression }
  /** `Pause()`: after the thread's moves, holds every thread until someone resumes. */
  | { readonly kind: "pause" };

export type Movement =
  /** `Go`, `MoveJ` or `Move`. */
  | { readonly kind: "move"; readonly motion: Motion; readonly target: Expression; readonly options: MoveOptions }
  /** `GoR` or `MoveR` by x, y, z, or `MoveJR` by six angles, from where the queued moves end. */
  | {
      readonly kind: "moveBy";
      readonly motion: Motion;
      readonly by: readonly Expression[];
      readonly options: MoveOptions;
    }
  /** `Jump`, with its heights in mm. */
  | {
      readonly kind: "jump";
      readonly target: Expression;
      readonly start: Expression;
      readonly zLimit: Expression;
      readonly end: Expression;
      readonly options: MoveOptions;
    }
  /** `Arc3`, or `Circle3` if it has `turns`. */
  | {
      readonly kind: "arc";
      readonly via: Expression;
      readonly target: Expression;
      readonly turns?: Expression;
      readonly options: MoveOptions;
    }
  /** Sets the default of the moves that follow, until the program ends. */
  | { readonly kind: "rate"; readonly rate: Rate; readonly percent: Expression }
  /** `DO` if queued, which keeps its place among the main thread's moves; else `DOExecute`. Digital values are 0 and 1. */
  | {
      readonly kind: "output";
      readonly bank: OutputBank;
      readonly index: Expression;
      readonly value: Expression;
      readonly queued: boolean;
    };

/** `socket`, `connection`, `pallet`, `into` and `result` name global variables. A timeout of 0 s is for ever. */
export type Process =
  /** `TCPCreate`, then `TCPStart`, which waits for the peer for ever. `result` is 0 once connected. */
  | {
      readonly kind: "socketOpen";
      readonly socket: string;
      readonly result: string;
      readonly server: boolean;
      readonly host: string;
      readonly port: Expression;
    }
  /** `TCPWrite`. Nothing is added to the data, and a failure is passed over. */
  | { readonly kind: "socketSend"; readonly socket: string; readonly data: Expression }
  /** `TCPRead`: all that has come, as text or as a list of bytes. It is empty after a timeout or a failure. */
  | {
      readonly kind: "socketRead";
      readonly socket: string;
      readonly into: string;
      readonly as: "string" | "bytes";
      readonly seconds: Expression;
    }
  | { readonly kind: "socketClose"; readonly socket: string }
  /** `ModbusCreate(host, port, unit)`. */
  | {
      readonly kind: "modbusOpen";
      readonly connection: string;
      readonly host: string;
      readonly port: Expression;
      readonly unit: number;
    }
  /** `SetCoils` or `SetHoldRegs` of one value, at once. */
  | ({ readonly kind: "modbusWrite"; readonly value: Expression } & Register)
  /**
   * `PalletCreate`: `into` becomes a list of points between 2, 4 or 8 corners, for 1, 2 or 3 counts. The index runs
   * fastest from corner 1 to 2, then from 1 to 4, then from 1 to 5.
   */
  | {
      readonly kind: "grid";
      readonly into: string;
      readonly corners: readonly Expression[];
      readonly counts: readonly number[];
    }
  /** `pallet = MatrixPallet(..)` of the cell's pallet with this index or name. Its count starts at the first place. */
  | {
      readonly kind: "palletOpen";
      readonly pallet: string;
      readonly which: number | string;
      readonly unstack: boolean;
      readonly user?: number;
    }
  | { readonly kind: "palletReset"; readonly pallet: string }
  /** `MoveIn` or `MoveOut`. `options` is a `record` of numbers (SpeedAB, SpeedBC, AccAB, AccBC, CP), or gives the call's text. */
  | { readonly kind: "palletMove"; readonly pallet: string; readonly way: "in" | "out"; readonly options?: Expression };

export type Plain =
  | { readonly kind: "set"; readonly variable: string; readonly value: Expression }
  /** `of[key] = value` */
  | { readonly kind: "setItem"; readonly of: Expression; readonly key: Expression; readonly value: Expression }
  /** `print(value)`, at once. */
  | { readonly kind: "print"; readonly value: Expression }
  /** As the expression `call`, for its effect: `table.insert`, `DhOpen`, `SetUser`. */
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Expression[] }
  /** The user's own Lua; no other text is ever code. It shares the globals; its locals end with it. */
  | { readonly kind: "lua"; readonly code: string; readonly title?: string }
  /** Waits for the thread's moves, then ends the program with this error. `title` says what the block was. */
  | {
      readonly kind: "blocked";
      readonly reason: "unknown" | "fourAxis" | "incomplete";
      readonly title: string;
      readonly message: string;
    };

export interface Origin {
  /** The block's id. The statements of one block share it. Inside a Dobot subroutine it is that of the inner block. */
  readonly id?: string;
  readonly comment?: string;
}

export type Statement = (Control | Timing | Movement | Process | Plain) & Origin;
export type StatementOf<Kind extends Statement["kind"]> = Statement & { readonly kind: Kind };
export type ExpressionOf<Kind extends Expression["kind"]> = Expression & { readonly kind: Kind };

/** Every `name` in a tree is a Lua name, and no two things share one. `label` is what the user called it. */
export interface Named {
  readonly name: string;
  readonly label: string;
}

/** A global, which all threads share. */
export interface Variable extends Named {
  /** A literal or an empty list. */
  readonly initial: Expression;
}

/** It may call itself. Parameters are local, and one that is not given is nil. */
export interface Subroutine extends Named, Origin {
  readonly parameters: readonly string[];
  readonly body: Body;
}

export interface Thread extends Origin {
  readonly body: Body;
}

export interface Program {
  /** Whose calls the Lua is written with, and raw Lua expects. */
  readonly dialect: Dialect;
  readonly variables: readonly Variable[];
  readonly subroutines: readonly Subroutine[];
  /** They start together. Only the first may move the arm, and the program ends when it and its moves have. */
  readonly threads: readonly Thread[];
  readonly points: readonly ProjectPoint[];
  /** The project's saved global.lua, if raw Lua may need its functions. It runs first, before the variables are set. */
  readonly prelude?: string;
  /** Comments that belong to no block. */
  readonly comments: readonly string[];
}

export type FindingCode =
  | "UNKNOWN_BLOCK"
  | "INCOMPLETE_BLOCK"
  | "LOOSE_BLOCKS"
  | "FOUR_AXIS"
  | "LUA_DRIFT"
  | "MISSING_POINT"
  | "UNKNOWN_OPTION"
  | "WRONG_THREAD"
  | "ASSUMED"
  | "PROJECT_NOTE";

/** A line of the import report. An `error` marks something that stops the program when it is reached. */
export interface Finding {
  readonly severity: "error" | "warning" | "info";
  readonly code: FindingCode;
  readonly message: string;
  readonly blockId?: string;
  readonly blockType?: string;
}

export interface Imported {
  readonly program: Program;
  readonly report: readonly Finding[];
  /** How many blocks were read, without loose ones and shadows. */
  readonly blockCount: number;
}
