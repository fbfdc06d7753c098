/** Block programs into flows, and flows into projects, for the editor's menu. Neither needs a deployed controller. */
import type { NodeAPI } from "node-red";
import { DIALECTS, exportFlow, importFlow, MAX_PROJECT_BYTES, openCell, RobotError } from "../../core/index.js";
import { cellFolderOf } from "../controller/runtime.js";
import { addRoute, bodyBytes, fewAtATime } from "../shared/routes.js";
import { withAllDefaults } from "./defaults.js";

/** The editor sends a flow as bytes, because Node-RED's own limit on JSON is lower. */
function parsed(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(Buffer.from(bytes).toString());
  } catch {
    throw new RobotError("BAD_PROJECT", "The flow is not valid JSON.");
  }
}

export function registerFlowRoutes(RED: NodeAPI): void {
  const job = fewAtATime();
  const text = (value: unknown): string | undefined => (typeof value === "string" && value ? value : undefined);

  addRoute(
    RED,
    "post",
    "blocks-to-flow",
    job(async (request) => {
      const { file, name, language } = request.query;
      const files = new Map([[text(file) ?? "blocks.zip", await bodyBytes(request, MAX_PROJECT_BYTES)]]);
      return importFlow({ files }, { name: text(name), language: text(language), seed: RED.util.generateId() });
    }),
  );
  addRoute(
    RED,
    "post",
    "flow-to-lua",
    job(async (request) => {
      const flow = withAllDefaults(parsed(await bodyBytes(request, MAX_PROJECT_BYTES)));
      const folder = cellFolderOf(RED, String(request.params.id));
      const points = folder ? (await openCell(folder)).cell.points : [];
      const dialect = DIALECTS.find((known) => known === request.query.dialect);
      const { zip, script, notes } = await exportFlow(flow, { start: text(request.query.start), dialect, points });
      return { zip: Buffer.from(zip).toString("base64"), script, notes };
    }),
  );
}
