import type { Bank } from "../../../core/controller/driver.js";
import { command, useQuery } from "../../link/index.js";
import { t } from "./texts.js";

export interface Port {
  readonly bank: Bank;
  readonly index: number;
}

export function portLabel({ bank, index }: Port): string {
  const kind = bank.slice(-2).toUpperCase();
  return bank.startsWith("tool") ? t("toolPort", { port: `${kind} ${index}` }) : `${kind} ${index}`;
}

export function usePortNames(): (port: Port) => string | undefined {
  const names = useQuery(() => command({ type: "listPortNames" }), { parts: ["portNames"] }).data?.names ?? [];
  return ({ bank, index }) => names.find((port) => port.bank === bank && port.index === index)?.name;
}
