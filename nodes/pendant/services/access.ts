import * as z from "zod";
import { between, ROLES } from "../../../core/index.js";
import { newPassword } from "../access-file.js";
import { service } from "../service.js";

const DAY_MINUTES = 1440;

export const ACCESS_SERVICES = {
  lock: service("observer", {}, (_, { access, session }) => access.lock(session)),
  unlock: service("observer", { password: z.string().optional() }, ({ password }, { access, session }) =>
    access.unlock(session, password),
  ),
  signOut: service("observer", {}, (_, { access, session }) => access.sessions.end((other) => other === session)),
  /** Null closes the role. */
  setPassword: service(
    "manager",
    { role: z.enum(ROLES), password: newPassword.nullable() },
    ({ role, password }, { access, session }) => access.setPassword(role, password, session),
  ),
  /** Null means never. */
  setLockTime: service("manager", { minutes: between(0.1, DAY_MINUTES).nullable() }, ({ minutes }, { access }) =>
    access.setLockTime(minutes),
  ),
};
