/** Questions to a deployed controller. Each failure is an Error whose message is fit to show. */
import { t } from "./text.js";

export interface Position {
  readonly coordinate: readonly number[];
  readonly joint: readonly number[];
  readonly user: number;
  readonly tool: number;
}

export interface TaughtPoint extends Position {
  readonly name: string;
}

async function ask<Answer>(controller: string, route: string, query: object): Promise<Answer> {
  // What Node-RED's list of configuration nodes holds while none is chosen.
  if (controller === "_ADD_") throw new Error(t("notice.noController"));
  try {
    // Only jQuery's requests are given the editor's root path and login token.
    return await $.getJSON(`dobot-cr/controllers/${encodeURIComponent(controller)}/${route}`, query);
  } catch (failure) {
    const { status, responseJSON } = failure as JQuery.jqXHR;
    throw new Error(status === 404 ? t("notice.notDeployed") : (responseJSON?.message ?? t("notice.noAnswer")));
  }
}

export function taughtPoints(controller: string): Promise<TaughtPoint[]> {
  return ask(controller, "points", {});
}

export function position(controller: string, frames: { user?: string; tool?: string }): Promise<Position> {
  return ask(controller, "position", frames);
}
