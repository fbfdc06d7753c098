/** What the editor's dialogs read from a deployed controller. Nothing here changes anything. */
import type { NodeAPI } from "node-red";
import { type Caller, type ControllerHost, toRobotError } from "../../core/index.js";
import type { ControllerNode } from "./runtime.js";

const EDITOR: Caller = { role: "observer", owner: "the editor" };

export function registerRoutes(RED: NodeAPI): void {
  const route = (
    name: string,
    read: (host: ControllerHost, query: Record<string, unknown>) => Promise<unknown>,
  ): void => {
    RED.httpAdmin.get(
      `/dobot-cr/controllers/:id/${name}`,
      RED.auth.needsPermission("dobot-cr.read"),
      async (request, response) => {
        try {
          const controller = RED.nodes.getNode(String(request.params.id)) as ControllerNode | null;
          if (controller?.type === "dobot-cr-controller") response.json(await read(controller.host(), request.query));
          else response.status(404).json({ code: "NO_CONTROLLER", message: "That controller is not deployed." });
        } catch (error) {
          const { code, message } = toRobotError(error);
          response.status(400).json({ code, message });
        }
      },
    );
  };
  route("points", async (host) => (await host.execute({ type: "listPoints" }, EDITOR)).points);
  route("position", async (host, { user, tool }) => {
    const frames = { user: user as string | undefined, tool: tool as string | undefined };
    return (await host.execute({ type: "readPoint", point: { preset: "here" }, ...frames }, EDITOR)).point;
  });
}
