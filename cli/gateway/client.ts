/** One Node-RED, by its Admin API. */
import { messageOf } from "../../core/index.js";

/** Above the 15 s that Node-RED gives nodes to close, with time for a large cell on a slow line. */
const REQUEST_MS = 180_000;

export interface FlowNode {
  readonly id: string;
  readonly type: string;
  readonly [field: string]: unknown;
}

export interface Flows {
  readonly rev: string;
  readonly flows: readonly FlowNode[];
}

/** A group of node types, as Node-RED lists it. */
export interface NodeSet {
  readonly module: string;
  readonly version: string;
  readonly types: readonly string[];
  readonly enabled: boolean;
  readonly err?: string;
}

export interface Login {
  readonly user: string;
  readonly token?: string;
  /** Asked only if the gateway wants one. */
  password(): Promise<string>;
  readonly allowsHttp: boolean;
}

/** Without a status there was no answer, so the request may have been carried out. */
export class GatewayError extends Error {
  readonly status?: number;
  readonly code?: string;

  constructor(message: string, status?: number, code?: string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

async function refusalOf(response: Response, path: string): Promise<GatewayError> {
  const { status, headers } = response;
  const { code, message, error_description } = Object(await response.json().catch(() => undefined));
  const route = path.split("?")[0];
  const meanings: Record<number, string> = {
    401: `The sign-in does not give the permission for ${route}.`,
    404: `It has no route ${route}. Give the editor's address, of a Node-RED with this package at this version.`,
    409: "Someone else has changed its flows meanwhile.",
    413: "The flows are larger than its apiMaxLength setting allows.",
  };
  const moved = headers.has("location") ? `It redirects to ${headers.get("location")}. Give that address.` : "";
  const text =
    message || error_description || moved || meanings[status] || `It answers ${route} with status ${status}.`;
  return new GatewayError(String(text), status, code);
}

export class Gateway {
  readonly url: URL;
  private readonly login: Login;
  private token?: string;

  constructor(url: URL, login: Login) {
    this.url = url;
    this.login = login;
  }

  async signIn(): Promise<void> {
    const { login, url } = this;
    const { type } = await this.json<{ type?: string }>("GET", "auth/login");
    if (type === undefined && login.token === undefined) return;
    const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
    if (url.protocol === "http:" && !isLoopback && !login.allowsHttp)
      throw new GatewayError("The password would cross the network unencrypted. Use https://, or --allow-http.");
    this.token = login.token;
    if (this.token !== undefined) return;
    if (type !== "credentials") throw new GatewayError("It takes no passwords. Put a token in DOBOT_CR_TOKEN.");
    const fields = { client_id: "node-red-admin", grant_type: "password", scope: "", username: login.user };
    const body = { ...fields, password: await login.password() };
    const answer = await this.json<{ access_token: string }>("POST", "auth/token", body).catch(
      (error: GatewayError) => {
        throw new GatewayError(`${JSON.stringify(login.user)} cannot sign in. ${error.message}`, error.status);
      },
    );
    this.token = answer.access_token;
  }

  /** Node-RED would keep the session for a week. Never rejects. */
  async signOut(): Promise<void> {
    const { token } = this;
    if (token !== this.login.token) await this.bytes("POST", "auth/revoke", { token }, 5000).catch(() => undefined);
  }

  flows(): Promise<Flows> {
    return this.json("GET", "flows");
  }

  /** A full deploy, which is refused if the flows are no longer at `rev`. Resolves to their new revision. */
  async setFlows(flows: Flows): Promise<string> {
    return (await this.json<Flows>("POST", "flows", flows)).rev;
  }

  async nodeSets(): Promise<NodeSet[]> {
    return (await this.json<NodeSet[]>("GET", "nodes")).filter(({ enabled, err }) => enabled && !err);
  }

  async json<Answer>(method: string, path: string, body?: object): Promise<Answer> {
    const bytes = await this.bytes(method, path, body);
    try {
      return JSON.parse(bytes.toString());
    } catch {
      throw new GatewayError(`Its answer to ${path} is not JSON. Give the address of Node-RED's editor.`);
    }
  }

  async bytes(method: string, path: string, body?: object, timeoutMs = REQUEST_MS): Promise<Buffer> {
    const isZip = body instanceof Uint8Array;
    try {
      const response = await fetch(new URL(path, this.url), {
        method,
        headers: {
          accept: "application/json",
          "node-red-api-version": "v2",
          ...(body && { "content-type": isZip ? "application/zip" : "application/json" }),
          ...(this.token && { authorization: `Bearer ${this.token}` }),
        },
        body: isZip ? (body as Uint8Array<ArrayBuffer>) : body && JSON.stringify(body),
        // A password must go only where it was meant to.
        redirect: "manual",
        signal: AbortSignal.timeout(timeoutMs),
      });
      if (!response.ok) throw await refusalOf(response, path);
      return Buffer.from(await response.arrayBuffer());
    } catch (error) {
      if (error instanceof GatewayError) throw error;
      const cause = Object(error).cause ?? error;
      throw new GatewayError(`It cannot be reached: ${(messageOf(cause) || String(cause.code)).trim()}.`);
    }
  }
}

export const controllerPath = (id: string, route: string): string =>
  `dobot-cr/controllers/${encodeURIComponent(id)}/${route}`;
