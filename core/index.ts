/** The core's bundle: the library, and what only the nodes use. The latter has no published types. */
export * from "./comms/modbus/index.js";
export * from "./comms/mqtt/index.js";
export { bindAddress, type Route, routeTo } from "./comms/network.js";
export * from "./comms/sockets/index.js";
export { checkSubnet, ownAddresses } from "./comms/subnet.js";
export { settingsOf } from "./controller/cell.js";
export { ROLES } from "./controller/command-parts.js";
export { COMMAND_TYPES, roleFor } from "./controller/commands.js";
export { PlantCommands } from "./host/plant-commands.js";
export { type ConsoleLine, ProgramRunner, type RunState } from "./host/program-runner.js";
export { ProjectShelf } from "./host/project-shelf.js";
export * from "./library.js";
export * from "./process/gripper/public.js";
export * from "./process/pallet/public.js";
export * from "./process/protection/public.js";
export * from "./process/zones/public.js";
export { replaceFile } from "./store/durable.js";
