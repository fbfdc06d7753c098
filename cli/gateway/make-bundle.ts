import { SITE_SECTIONS } from "../../core/index.js";
import type { Health, Inspection } from "../../nodes/gateway/protocol.js";
import type { Bundle, BundledCell } from "./bundle-file.js";
import { controllerPath, type Gateway, GatewayError } from "./client.js";
import { labelOf, nodeWithPassword, typesOf, withoutCredentials } from "./flow-facts.js";

/** From what is deployed on a running Node-RED. Its arms may be at work. */
export async function makeBundle(gateway: Gateway): Promise<Bundle> {
  const { rev, flows: deployed } = await gateway.flows();
  const flows = withoutCredentials(deployed);
  const leaking = nodeWithPassword(flows);
  if (leaking)
    throw new GatewayError(
      `${labelOf(leaking)} has a password in an address. Move it to the node's credentials or an environment variable.`,
    );

  const { controllers, problems, revision } = await gateway.json<Health>("GET", "dobot-cr/gateway");
  const obstacle = problems.find(({ code }) => code !== "NOT_CONNECTED");
  if (obstacle) throw new GatewayError(`Only a healthy Node-RED can be bundled. ${obstacle.message}`);
  const cells: BundledCell[] = [];
  for (const { id, name, model = "" } of controllers)
    cells.push({
      id,
      name,
      model,
      zip: await gateway.bytes("POST", controllerPath(id, "bundle"), { without: SITE_SECTIONS }),
    });

  const types = typesOf(flows);
  const used = (await gateway.nodeSets()).filter((set) => set.types.some((type) => types.includes(type)));
  const asked = { variables: [], idleSeconds: 0 };
  const { nodesWithCredentials } = await gateway.json<Inspection>("POST", "dobot-cr/gateway/inspect", asked);
  if (revision !== rev || (await gateway.flows()).rev !== rev)
    throw new GatewayError("Its flows were changed meanwhile. Try again.");
  return {
    time: new Date().toISOString(),
    modules: Object.fromEntries(used.map(({ module, version }) => [module, version])),
    needCredentials: nodesWithCredentials,
    flows,
    cells,
  };
}
