import { isDeepStrictEqual } from "node:util";
import { RobotError } from "../../errors.js";
import { Endpoint, type EndpointUser } from "./endpoint.js";
import type { Outgoing } from "./exchanges.js";
import type { Framing } from "./framing.js";
import type { Inbox } from "./inbox.js";
import type { SocketAddress } from "./link.js";

export interface SocketShare {
  /** The same for all who share the socket. */
  readonly name: string;
  exchange(outgoing: Outgoing): Promise<Buffer | undefined>;
  begin(signal: AbortSignal): Promise<void>;
  readonly inbox: Inbox;
  /** The last to leave closes the socket, and waits until its port is free. */
  leave(): Promise<void>;
}

/** One socket for each address, however many use it. */
export class SharedEndpoints {
  private readonly endpoints = new Map<string, Endpoint>();

  servers(): Pick<Endpoint, "address" | "isUp">[] {
    return [...this.endpoints.values()].filter(({ address }) => address.role === "server");
  }

  join(address: SocketAddress, framing: Framing, user: EndpointUser): SocketShare {
    const name = `${address.protocol} ${address.role} ${address.host}:${address.port}`;
    const endpoint = this.endpoints.get(name) ?? new Endpoint(address, framing);
    if (!isDeepStrictEqual(endpoint.framing, framing))
      throw new RobotError("INVALID_INPUT", `Another node uses the ${name} with other framing. Give them the same.`);
    this.endpoints.set(name, endpoint);
    endpoint.add(user);
    return {
      name,
      exchange: (outgoing) => endpoint.exchange(outgoing),
      begin: (signal) => endpoint.begin(signal),
      inbox: endpoint.inbox,
      leave: async () => {
        if (!endpoint.users.delete(user) || endpoint.users.size > 0) return;
        this.endpoints.delete(name);
        await endpoint.close();
      },
    };
  }
}
