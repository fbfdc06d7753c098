export { Failure } from "./failure.js";
export { type Query, useEvent, useFeed, useQuery, useStatus } from "./hooks.js";
export { command, onEvent, service } from "./requests.js";
export { access, attachment, can, connection, controller, isLive, type Need, role, status, welcome } from "./state.js";
