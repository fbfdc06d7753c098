/** From the names that users give to names that Lua allows and nothing else has. */
import { SIGNATURES } from "../../calls/signatures.js";
import { HELPERS } from "../helpers.js";
import { isLuaName } from "../lua-expressions.js";

const STANDARD =
  "_ _G _ENV _VERSION assert bit32 collectgarbage coroutine debug dofile error getmetatable io ipairs load loadfile math " +
  "next os package pairs pcall rawequal rawget rawlen rawset require select setmetatable string table tonumber tostring " +
  "type unpack utf8 xpcall ON OFF msg";
/** A flow keeps its variables in objects of JavaScript. */
const OF_EVERY_OBJECT = Object.getOwnPropertyNames(Object.prototype);

export type NameKind = "variable" | "subroutine" | "socket" | "result" | "connection" | "pallet" | "grid";

export class Names {
  private readonly given = new Map<string, string>();
  private readonly taken: Set<string>;
  private readonly lastNumber = new Map<string, number>();

  constructor(reserved: readonly string[]) {
    const calls = Object.keys(SIGNATURES).map((name) => name.split(".")[0]);
    this.taken = new Set([...STANDARD.split(" "), ...OF_EVERY_OBJECT, ...calls, ...Object.keys(HELPERS), ...reserved]);
  }

  /** A label that Lua allows is kept, since raw Lua may use it. */
  of(kind: NameKind, label: string, key = `${kind} ${label}`): string {
    const known = this.given.get(key);
    if (known) return known;
    const plain = label.normalize("NFKD").replace(/\p{M}/gu, "").replace(/\W+/g, "_");
    const base = /[a-z]/i.test(plain) ? plain.replace(/^(?=\d)/, "_") : kind;
    let name = base;
    let number = this.lastNumber.get(base) ?? 0;
    while (this.taken.has(name) || !isLuaName(name)) name = `${base}_${++number}`;
    this.lastNumber.set(base, number);
    this.taken.add(name);
    this.given.set(key, name);
    return name;
  }
}
