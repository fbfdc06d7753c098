/** What the server has said, as signals. */
import { computed, signal } from "@preact/signals";
import type { CommandType, Role, Status } from "../../core/library.js";
import {
  type AccessView,
  type Attachment,
  type ControllerEntry,
  RANKS,
  reaches,
} from "../../nodes/pendant/protocol.js";
import type { FEEDS, SERVICES } from "../../nodes/pendant/services.js";

export type ServiceName = keyof typeof SERVICES;
export type FeedName = keyof typeof FEEDS;
/** A role, or the command, service or feed whose role is meant. */
export type Need = Role | CommandType | ServiceName | FeedName;

/** `lost` is also a socket that is open but silent. */
export const connection = signal<"connecting" | "signedOut" | "online" | "lost">("connecting");
export const welcome = signal<{ client: string; owner: string; needs: Readonly<Record<string, Role>> }>();
export const access = signal<AccessView>();
/** For the sign-in page. */
export const openRoles = signal<readonly Role[]>([]);
export const controllers = signal<readonly ControllerEntry[]>([]);
export const attachment = signal<Attachment>();
/** Changes up to 20 times a second. It is kept while the link is lost or the controller is redeployed. */
export const status = signal<Status>();
/** The attachment under which the status came. */
export const statusOf = signal<Attachment>();

export const controller = computed(() => attachment.value?.entry);
export const role = computed<Role>(() => (access.value && !access.value.isLocked ? access.value.role : "observer"));
/** The arm's position and ports are current. */
export const isLive = computed(
  () =>
    connection.value === "online" &&
    !!status.value &&
    statusOf.value === attachment.value &&
    !status.value?.link?.stale,
);

export function roleNeeded(need: Need): Role {
  return need in RANKS ? (need as Role) : (welcome.value?.needs[need] ?? "manager");
}

/** Only for showing what is possible. The server decides. */
export function can(need: Need): boolean {
  return reaches(role.value, roleNeeded(need));
}
