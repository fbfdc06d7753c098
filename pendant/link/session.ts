/** Signing in, and requests by HTTP. */
import type { Role } from "../../core/library.js";
import { SESSION_HEADER } from "../../nodes/pendant/protocol.js";
import { isInEditor } from "../app/editor.js";
import { remembered } from "../app/preferences.js";
import { common } from "../text/common.js";
import { Failure } from "./failure.js";
import { openRoles } from "./state.js";

/** Lasts as long as the tab, so that a reload neither signs out nor unlocks. */
export const session = remembered("session", "", undefined, "sessionStorage");

/** Outside the sidebar it takes the user's choice, so that a shared tablet does not come up as a manager. */
export const usesEditorLogin = remembered("editorLogin", isInEditor, undefined, "sessionStorage");

export async function post(path: string, body: BodyInit, headers: Record<string, string>): Promise<Response> {
  const request = { method: "POST", body, headers: { [SESSION_HEADER]: session.value, ...headers } };
  const response = await fetch(`api/${path}`, request).catch(() => {
    throw new Failure({ code: "LINK_LOST", message: common("answerLost") });
  });
  if (response.ok) return response;
  const fault = await response.json().catch(() => undefined);
  throw new Failure(fault?.code ? fault : { code: "LINK_LOST", message: `HTTP ${response.status}` });
}

export async function postJson<Answer>(path: string, body: object, headers = {}): Promise<Answer> {
  return (await post(path, JSON.stringify(body), { "content-type": "application/json", ...headers })).json();
}

/** Node-RED's editor keeps its login under a key made of its own path. */
export function editorLogin(): string | undefined {
  const suffix = new URL("../..", location.href).pathname.slice(0, -1).replaceAll("/", "-");
  try {
    return JSON.parse(localStorage.getItem(`auth-tokens${suffix}`) ?? "{}").access_token;
  } catch {
    return undefined;
  }
}

/** Gets in without a password, if Node-RED allows it. */
export async function enter(): Promise<boolean> {
  const before = session.value;
  const login = usesEditorLogin.value && editorLogin();
  const answer = await postJson<{ session?: string; passwords?: Role[] }>(
    "enter",
    {},
    login ? { authorization: `Bearer ${login}` } : {},
  );
  // The user may have signed in with a password meanwhile.
  if (session.value !== before) return true;
  session.value = answer.session ?? "";
  openRoles.value = answer.passwords ?? [];
  return answer.session !== undefined;
}

export async function signIn(role: Role, password: string): Promise<void> {
  session.value = (await postJson<{ session: string }>("sign-in", { role, password })).session;
  usesEditorLogin.value = isInEditor;
}
