/** What the drag teach dialog lists, imports, exports and deletes. */
import type { NodeAPI } from "node-red";
import { type Caller, MAX_CSV_BYTES } from "../../core/index.js";
import { addRoute, bodyBytes, type Request, requireController } from "../shared/routes.js";
import { reducedFlow } from "./reduced-flow.js";

const READER: Caller = { role: "observer", owner: "the editor" };
const WRITER: Caller = { role: "manager", owner: "the editor" };

export function registerTrajectoryRoutes(RED: NodeAPI): void {
  const hostOf = ({ params }: Request) => requireController(RED, params.id).host();
  const nameIn = ({ query }: Request): string => query.name as string;

  addRoute(
    RED,
    "get",
    "trajectories",
    async (request) => (await hostOf(request).execute({ type: "listTrajectories" }, READER)).trajectories,
  );
  addRoute(RED, "get", "trajectories/csv", async (request) => {
    const { csv } = await hostOf(request).execute({ type: "exportTrajectory", name: nameIn(request) }, READER);
    return { csv };
  });
  addRoute(RED, "get", "trajectories/moves", async (request) => {
    const { steps, lua } = await hostOf(request).execute({ type: "reduceTrajectory", name: nameIn(request) }, READER);
    return { lua, flow: reducedFlow(steps, String(request.params.id)) };
  });
  addRoute(RED, "put", "trajectories", async (request) => {
    const csv = await bodyBytes(request, MAX_CSV_BYTES);
    return hostOf(request).execute({ type: "importTrajectory", name: nameIn(request), csv }, WRITER);
  });
  addRoute(RED, "delete", "trajectories", (request) =>
    hostOf(request).execute({ type: "deleteTrajectory", name: nameIn(request) }, WRITER),
  );
}
