/** Requests about a controller. Each failure is an Error whose message is fit to show. */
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

export class RequestError extends Error {
  constructor(
    message: string,
    readonly status?: number,
    /** The place of the fault, if the server names one. */
    readonly file?: string,
  ) {
    super(message);
  }
}

/** What Node-RED's list of configuration nodes holds while none is chosen. */
export const NO_CONTROLLER = "_ADD_";

const NOTICES: Record<number, string> = { 401: "notAllowed", 404: "notDeployed", 413: "tooLarge" };

export async function ask<Answer>(controller: string, route: string, settings?: JQuery.AjaxSettings): Promise<Answer> {
  if (controller === NO_CONTROLLER) throw new RequestError(t("notice.noController"));
  try {
    // Only jQuery's requests are given the editor's root path and login token.
    return await $.ajax(`dobot-cr/controllers/${encodeURIComponent(controller)}/${route}`, settings);
  } catch (failure) {
    const { status, responseJSON } = failure as JQuery.jqXHR;
    const message = NOTICES[status] ? t(`notice.${NOTICES[status]}`) : responseJSON?.message;
    throw new RequestError(message ?? t("notice.noAnswer"), status, responseJSON?.file);
  }
}

export function taughtPoints(controller: string): Promise<TaughtPoint[]> {
  return ask(controller, "points");
}

export function position(controller: string, frames: { user?: string; tool?: string }): Promise<Position> {
  return ask(controller, "position", { data: frames });
}
