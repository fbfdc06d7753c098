/** What the settings and process pages need beyond the command set. */
import * as z from "zod";
import {
  bindAddress,
  CELL_SECTIONS,
  checkSubnet,
  compareCell,
  drawPallet,
  exportCell,
  findModel,
  importCell,
  MAX_ARCHIVE_BYTES,
  MAX_CSV_BYTES,
  ownAddresses,
  PalletSequence,
  palletDefinition,
  portsFrom,
  RobotError,
  readDobotPalletFile,
  settingsOf,
} from "../../../core/index.js";
import { endpointsOf } from "../../socket/runtime.js";
import { bytes, type Context, service } from "../service.js";

const ROUND_TRIPS = 5;
const OTHER_FIELDS_BYTES = 4096;
const ARCHIVE_LIMIT = { maxBytes: MAX_ARCHIVE_BYTES + OTHER_FIELDS_BYTES };

export interface Listener {
  readonly kind: "editor" | "modbus" | "virtual" | "tcp" | "udp";
  readonly host: string;
  readonly ports: readonly number[];
  readonly isUp: boolean;
}

async function listenersOf({ RED, controller, execute }: Context): Promise<Listener[]> {
  const { fields } = controller;
  const { rules } = await execute({ type: "network" });
  const { modbus, dobot } = controller.host().ports;
  const web = RED.server?.address();
  const listeners: Listener[] = [];
  if (web && typeof web === "object")
    listeners.push({ kind: "editor", host: web.address, ports: [web.port], isUp: true });
  if (String(fields.modbusSlave) === "true") {
    const ports = [modbus ?? Number(fields.modbusPort)];
    listeners.push({ kind: "modbus", host: fields.modbusHost, ports, isUp: modbus !== undefined });
  }
  if (fields.driver !== "dobot" && fields.serve !== "off") {
    const ports = Object.values(dobot ?? portsFrom(fields.portOffset));
    listeners.push({ kind: "virtual", host: fields.serveHost, ports, isUp: dobot !== undefined });
  }
  for (const { address, isUp } of endpointsOf(controller).servers())
    listeners.push({ kind: address.protocol, host: bindAddress(rules, address.host), ports: [address.port], isUp });
  return listeners;
}

export const SETTINGS_SERVICES = {
  describeArm: service("observer", {}, (_, { controller: { fields, remoteStarts } }) => {
    const model = findModel(fields.model);
    return {
      model,
      defaults: settingsOf(model, {}),
      /** What the controller node sets at every start, in place of what the cell holds. */
      setByNode: {
        payload: fields.payloadType !== "default",
        collisionLevel: fields.collisionLevelType !== "default",
        skin: fields.skin !== "default",
      },
      remote: {
        startMode: fields.controlMode,
        project: fields.remoteProject,
        programNodes: remoteStarts.size,
        staysAfterStop: fields.afterStop === "stay",
        hasModbus: String(fields.modbusSlave) === "true",
      },
    };
  }),

  describeNetwork: service("programmer", {}, async (_, context) => {
    const { rules } = await context.execute({ type: "network" });
    const addresses = ownAddresses();
    const arm = rules.armAddress && { address: rules.armAddress, ...(await checkSubnet(rules.armAddress, addresses)) };
    return { addresses, arm: arm || undefined, listeners: await listenersOf(context) };
  }),

  /** The arm takes one client, so this asks over the link that we hold. It only reads. */
  testConnection: service("programmer", {}, async (_, { execute }) => {
    const { link } = (await execute({ type: "status" })).status;
    if (!link) throw new RobotError("NOT_SUPPORTED", "The simulated arm has no connection to test.");
    const times: number[] = [];
    while (times.length < ROUND_TRIPS) {
      const start = performance.now();
      await execute({ type: "readPort", bank: "toolDi", index: 1 });
      times.push(performance.now() - start);
    }
    return { requests: times.length, slowestMs: Math.max(...times) };
  }),

  exportCell: service("manager", {}, async (_, { controller }) => ({ zip: await exportCell(controller.host()) })),
  compareCell: service(
    "manager",
    { zip: bytes },
    ({ zip }, { controller }) => compareCell(controller.host(), zip),
    ARCHIVE_LIMIT,
  ),
  importCell: service(
    "manager",
    { zip: bytes, keep: z.array(z.enum(CELL_SECTIONS)), otherModel: z.boolean() },
    ({ zip, ...options }, { controller }) => importCell(controller.host(), zip, options),
    ARCHIVE_LIMIT,
  ),

  drawPallet: service("observer", { pallet: palletDefinition }, async ({ pallet }, { execute }) => {
    const sequence = new PalletSequence(pallet);
    // The order can be shown before the corners are taught. The check reports what is wrong with them.
    const located =
      pallet.layout === "corners" ? await execute({ type: "locatePallet", pallet }).catch(() => undefined) : undefined;
    return drawPallet(sequence, located?.pallet);
  }),
  importPallets: service("programmer", { file: bytes }, async ({ file }, { execute }) => {
    const { pallets, faults } = readDobotPalletFile(file);
    await execute({ type: "definePallets", pallets });
    return { imported: pallets.length, faults };
  }),

  /** A long recording is too large for the link that carries the stops. */
  uploadTrajectory: service(
    "programmer",
    { name: z.string(), csv: bytes },
    (fields, { execute }) => execute({ type: "importTrajectory", ...fields }),
    { maxBytes: MAX_CSV_BYTES + OTHER_FIELDS_BYTES },
  ),
  downloadTrajectory: service("observer", { name: z.string() }, ({ name }, { execute }) =>
    execute({ type: "exportTrajectory", name }),
  ),
};
