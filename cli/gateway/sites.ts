/** From a call to the gateways that it names, and how to sign in to each. */
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import * as z from "zod";
import { CELL_SECTIONS, type CellSection, decodeText, messageOf, quoted, validated } from "../../core/index.js";
import { type Call, orWrongCall, WrongCall } from "../arguments.js";
import { Gateway, GatewayError } from "./client.js";
import { ask } from "./terminal.js";

export interface Site {
  readonly gateway: Gateway;
  /** Besides calibration and progress. */
  readonly keep: readonly CellSection[];
}

const sections = z.array(z.enum(CELL_SECTIONS));
const entry = z.strictObject({
  url: z.string(),
  user: z.string().min(1).optional(),
  passwordFile: z.string().min(1).optional(),
  keep: sections.optional(),
});
type Entry = z.output<typeof entry>;

function readAs<Value>(path: string, read: (text: string) => Value): Value {
  try {
    return read(decodeText(readFileSync(path)));
  } catch (error) {
    throw new WrongCall(`${JSON.stringify(path)} cannot be read: ${messageOf(error)}`);
  }
}

function entriesIn(path: string): Entry[] {
  return readAs(path, (text) => {
    const list: unknown = JSON.parse(text);
    if (!Array.isArray(list)) throw new Error("it must be a list of gateways.");
    return list.map((given, i) => {
      if (Object.hasOwn(Object(given), "password")) throw new Error("a password belongs in a passwordFile.");
      const read = validated(entry, typeof given === "string" ? { url: given } : given, `Gateway ${i + 1}`);
      return { ...read, passwordFile: read.passwordFile && resolve(dirname(path), read.passwordFile) };
    });
  });
}

function passwordIn(path: string): string {
  return readAs(path, (text) => {
    const [password] = text.split(/\r\n?|\n/);
    if (password === "") throw new Error("its first line is empty.");
    return password;
  });
}

function addressOf(text: string): URL {
  // The address is not repeated, since it holds a password.
  if (/^([^/]*\/\/)?[^/]*@/.test(text)) throw new WrongCall("An address must not hold a user or a password.");
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw new WrongCall(`${quoted(text)} is not an address such as https://gateway-1:1880.`);
  return new URL(url.origin + url.pathname.replace(/\/*$/, "/"));
}

export function sitesOf(addresses: readonly string[], flags: Call["flags"]): Site[] {
  const { DOBOT_CR_USER, DOBOT_CR_PASSWORD, DOBOT_CR_TOKEN } = process.env;
  const entries: Entry[] = [...addresses.map((url) => ({ url })), ...(flags.gateways ? entriesIn(flags.gateways) : [])];
  if (entries.length === 0) throw new WrongCall("Name a gateway's address, or a list with --gateways.");
  const words = flags.keep?.split(",").map((word) => word.trim().toLowerCase()) ?? [];
  const keptByAll = orWrongCall(() => validated(z.object({ "--keep": sections }), { "--keep": words }, "--keep"));
  const typed = new Map<string, Promise<string>>();
  const askOnce = (user: string): Promise<string> => {
    if (!process.stdin.isTTY)
      throw new GatewayError("It needs a password: set DOBOT_CR_PASSWORD, or use --password-file.");
    if (!typed.has(user)) typed.set(user, ask(`Password of ${user}: `, { isSecret: true }));
    return typed.get(user) as Promise<string>;
  };
  const seen = new Set<string>();

  return entries.map(({ url: address, keep = [], ...own }) => {
    const url = addressOf(address);
    if (seen.has(url.href)) throw new WrongCall(`${url} is named twice.`);
    seen.add(url.href);
    const user = own.user ?? flags.user ?? (DOBOT_CR_USER || "admin");
    const file = own.passwordFile ?? flags["password-file"];
    const stored = file === undefined ? DOBOT_CR_PASSWORD : passwordIn(file);
    const gateway = new Gateway(url, {
      user,
      token: (file === undefined && DOBOT_CR_TOKEN?.trim()) || undefined,
      password: async () => stored || askOnce(user),
      allowsHttp: flags["allow-http"] === true,
    });
    return { gateway, keep: [...keptByAll["--keep"], ...keep] };
  });
}
