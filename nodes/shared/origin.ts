import type { IncomingHttpHeaders } from "node:http";
import type { NodeAPI } from "node-red";
import { quoted, RobotError } from "../../core/index.js";

function isOwnOrigin({ origin, host, "sec-fetch-site": site }: IncomingHttpHeaders): boolean {
  // No page can forge this header, and it holds behind a proxy that rewrites Host. Browsers omit it on plain HTTP.
  if (site !== undefined) return site === "same-origin" || site === "none";
  // A client that is no browser sends no origin.
  return origin === undefined || (URL.canParse(origin) && new URL(origin).host === host);
}

/** Node-RED lets every web page call its admin routes, so each of ours that changes something checks for itself. */
export function checkOrigin(RED: NodeAPI, headers: IncomingHttpHeaders): void {
  const { origin } = headers;
  const named: unknown[] = [Reflect.get(RED.settings, "httpAdminCors")?.origin].flat();
  if (isOwnOrigin(headers) || (origin !== undefined && named.includes(origin))) return;
  const message = `A page from ${quoted(origin)} may not do this. If that is your proxy's address, have it pass on the Host header, or name it in httpAdminCors.origin.`;
  throw Object.assign(new RobotError("FORBIDDEN", message), { status: 403 });
}
