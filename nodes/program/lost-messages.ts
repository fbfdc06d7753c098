/** While a deploy restarts some nodes, Node-RED drops what is sent to them. A program would wait for that message for ever. */
import type { NodeAPI, NodeMessage } from "node-red";
import { marksOf } from "../shared/membership.js";
import { deployedController } from "../shared/routes.js";

const HOOKS = ["onSend.dobot-cr", "onReceive.dobot-cr"] as const;
const LOST = "A deploy restarted the node that the program's message was going to. Start the program again.";

interface Delivery {
  readonly msg: NodeMessage;
  /** Node-RED fills in `node` if it finds one. */
  readonly destination: { readonly id: string; readonly node?: { readonly type: string } | null };
}

export function stopProgramsThatLoseMessages(RED: NodeAPI): void {
  // Node-RED's test helper has none.
  if (!RED.hooks) return;
  /** By `link out` node. */
  const linkTargets = new Map<string, readonly string[]>();

  const stopProgramsOf = (msg: NodeMessage): void => {
    for (const [id, membership] of Object.entries(marksOf(msg).programs ?? {})) {
      const caller = { role: "manager", owner: "the flow", program: membership?.program } as const;
      const stop = async (): Promise<unknown> =>
        deployedController(RED, id)?.host().execute({ type: "stopProgram", error: LOST }, caller);
      stop().catch(() => undefined);
    }
  };

  // A copy for a debug node may go missing, as long as the message gets somewhere.
  const onSend = (deliveries: readonly Delivery[]): void =>
    void setImmediate(() => {
      const arrived = new Set(deliveries.filter(({ destination }) => destination.node).map(idOf));
      for (const delivery of deliveries) if (!arrived.has(idOf(delivery))) stopProgramsOf(delivery.msg);
    });

  const onReceive = ({ msg, destination }: Delivery): void => {
    const targets = linkTargets.get(destination.id);
    if (targets?.every((id) => !RED.nodes.getNode(id))) stopProgramsOf(msg);
  };

  const unwatch = (): void => {
    for (const hook of HOOKS) RED.hooks.remove(hook);
  };

  // The hooks cost every message time, so they are there only during a deploy.
  RED.events.on("flows:started", unwatch);
  RED.events.on("flows:stopping", () => {
    linkTargets.clear();
    RED.nodes.eachNode((config) => {
      const { id, type, mode, links } = config as typeof config & { mode?: string; links?: string[] };
      if (type === "link out" && mode !== "return" && links?.length) linkTargets.set(id, links);
    });
    unwatch();
    RED.hooks.add(HOOKS[0], onSend as never);
    RED.hooks.add(HOOKS[1], onReceive as never);
  });
}

function idOf({ msg }: Delivery): string | undefined {
  return msg._msgid;
}
