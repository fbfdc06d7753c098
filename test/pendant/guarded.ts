import bcrypt from "bcryptjs";

export const EDITOR_PASSWORD = "editor secret";
export const passwordOf = (role) => `${role} secret`;

const user = (username, permissions) => ({ username, permissions, password: bcrypt.hashSync(EDITOR_PASSWORD, 4) });

export const ADMIN_AUTH = { type: "credentials", users: [user("writer", "*"), user("reader", "read")] };

/** The header of a user who has logged in to the editor. */
export async function logIn(url, username) {
  const fields = {
    client_id: "node-red-editor",
    grant_type: "password",
    scope: "",
    username,
    password: EDITOR_PASSWORD,
  };
  const reply = await fetch(`${url}auth/token`, { method: "POST", body: new URLSearchParams(fields) });
  return { authorization: `Bearer ${(await reply.json()).access_token}` };
}
