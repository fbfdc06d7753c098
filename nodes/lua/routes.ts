/** Projects and dry runs for the lua node's dialog. They work before the controller is deployed, and never move it. */
import type { NodeAPI } from "node-red";
import {
  checkArmOptions,
  checkProgram,
  DIALECTS,
  exportProgram,
  importProgram,
  inspectProgram,
  MAX_PROJECT_BYTES,
  openCell,
  type Program,
  ProjectStore,
  quoted,
  RobotError,
  type SimulationOptions,
} from "../../core/index.js";
import { cellFolderOf } from "../controller/runtime.js";
import { addRoute, bodyBytes, deployedController, fewAtATime, type Request } from "../shared/routes.js";

type Fields = Record<string, unknown>;

export function registerLuaRoutes(RED: NodeAPI): void {
  const job = fewAtATime();

  const folderOf = ({ params }: Request): string => {
    const folder = cellFolderOf(RED, String(params.id));
    if (folder) return folder;
    throw new RobotError("BAD_PROJECT", "Node-RED has no user directory, so there are no stored projects.");
  };
  const storeOf = (request: Request): ProjectStore => new ProjectStore(folderOf(request));
  const nameIn = ({ query }: Request): string => String(query.name ?? "");

  const programIn = (request: Request, { code, project, dialect: chosen }: Fields): Program => {
    const dialect = DIALECTS.find((candidate) => candidate === chosen);
    return typeof code === "string"
      ? { code, dialect }
      : { cellFolder: folderOf(request), project: String(project ?? ""), dialect };
  };

  /** A deployed arm as it is now, or else the one that its dialog describes. */
  const armOf = async (request: Request, given: Fields): Promise<SimulationOptions> => {
    const status = deployedController(RED, request.params.id)?.host().status;
    const { model, speed, joints } = checkArmOptions(
      status
        ? { ...status, joints: status.link?.stale ? undefined : status.joint }
        : { model: given.model as string, speed: given.speed as string },
    );
    const folder = cellFolderOf(RED, String(request.params.id));
    return { model, speed, joints, cell: folder ? (await openCell(folder)).cell : undefined };
  };

  addRoute(RED, "get", "projects", (request) => storeOf(request).list());
  addRoute(
    RED,
    "get",
    "project",
    job((request) => exportProgram({ cellFolder: folderOf(request), project: nameIn(request) })),
  );
  addRoute(RED, "delete", "project", (request) => storeOf(request).remove(nameIn(request)));
  addRoute(
    RED,
    "put",
    "project",
    job(async (request) => {
      const name = nameIn(request);
      const zip = await bodyBytes(request, MAX_PROJECT_BYTES);
      if (request.query.replace !== "true" && (await storeOf(request).list()).includes(name)) {
        throw Object.assign(new RobotError("INVALID_INPUT", `There is a project ${quoted(name)} already.`), {
          status: 409,
        });
      }
      return importProgram({ zip }, { cellFolder: folderOf(request), name });
    }),
  );
  addRoute(
    RED,
    "post",
    "inspect",
    job(async (request) => {
      const body: Fields = Object(request.body);
      return inspectProgram(programIn(request, body), await armOf(request, body));
    }),
  );
  addRoute(
    RED,
    "post",
    "check",
    job(async (request) => {
      const body: Fields = Object(request.body);
      const arm = await armOf(request, body);
      const report = await checkProgram(programIn(request, body), { ...arm, msg: { payload: body.payload } });
      return { ...report, model: arm.model, speed: arm.speed };
    }),
  );
}
