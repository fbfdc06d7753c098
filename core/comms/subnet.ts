/** Whether this computer has an address beside a real arm's. Nothing is sent to the arm. */
import { lookup } from "node:dns/promises";
import { BlockList } from "node:net";
import { networkInterfaces } from "node:os";

export interface OwnAddress {
  readonly adapter: string;
  readonly address: string;
  readonly prefix: number;
  readonly family: "ipv4" | "ipv6";
  readonly isLoopback: boolean;
}

export interface SubnetCheck {
  /** `taken`: this computer has the arm's address itself. `several` adapters lie in its subnet, or `none` does. */
  readonly verdict: "shared" | "loopback" | "taken" | "several" | "none" | "unknownName";
  readonly adapters: readonly string[];
}

export function ownAddresses(): OwnAddress[] {
  return Object.entries(networkInterfaces()).flatMap(([adapter, entries = []]) =>
    entries
      // Every adapter has a link-local IPv6 address, which nobody connects by.
      .filter(({ cidr, address }) => cidr !== null && !address.startsWith("fe80:"))
      .map(({ address, cidr, family, internal }) => ({
        adapter,
        address,
        prefix: Number(cidr?.split("/")[1]),
        family: family === "IPv4" ? "ipv4" : "ipv6",
        isLoopback: internal,
      })),
  );
}

export async function checkSubnet(arm: string, own: readonly OwnAddress[]): Promise<SubnetCheck> {
  const found = await lookup(arm).catch(() => undefined);
  if (!found) return { verdict: "unknownName", adapters: [] };
  const beside = own.filter(({ address, prefix, family }) => {
    const subnet = new BlockList();
    subnet.addSubnet(address, prefix, family);
    return family === `ipv${found.family}` && subnet.check(found.address, family);
  });
  const adapters = [...new Set(beside.map(({ adapter }) => adapter))];
  if (beside.some(({ isLoopback }) => isLoopback)) return { verdict: "loopback", adapters };
  if (beside.some(({ address }) => address === found.address)) return { verdict: "taken", adapters };
  return { verdict: adapters.length > 1 ? "several" : adapters.length === 1 ? "shared" : "none", adapters };
}
