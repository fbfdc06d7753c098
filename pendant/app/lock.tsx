import { LockKeyhole } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { access, connection, service } from "../link/index.js";
import { common } from "../text/common.js";
import { holding } from "../ui/hold-button.js";
import { Button, Card, Empty } from "../ui/index.js";
import { PasswordForm, SignInForm } from "./sign-in-form.js";
import { t } from "./texts.js";

const CHECK_MS = 1000;
const SIGNS_OF_USE = ["pointerdown", "pointerup", "keydown", "wheel"];

export function useIdleLock(): void {
  const { lockMinutes, isLocked } = access.value ?? {};
  useEffect(() => {
    if (!lockMinutes || isLocked) return;
    // The date goes on while a tablet sleeps.
    let usedAt = Date.now();
    const isDue = (): boolean => Date.now() - usedAt >= lockMinutes * 60_000;
    const note = (): void => {
      if (!isDue()) usedAt = Date.now();
    };
    const timer = setInterval(() => {
      if (holding.peek()) note();
      // A failure is tried again at the next check.
      if (isDue() && connection.peek() === "online") service("lock", {}).catch(() => undefined);
    }, CHECK_MS);
    for (const name of SIGNS_OF_USE) addEventListener(name, note, { capture: true, passive: true });
    return () => {
      clearInterval(timer);
      for (const name of SIGNS_OF_USE) removeEventListener(name, note, { capture: true });
    };
  }, [lockMinutes, isLocked]);
}

export function LockScreen(): VNode {
  const [isChangingRole, setChangingRole] = useState(false);
  const { role = "observer", passwords = [] } = access.value ?? {};
  const unlock = (password?: string): Promise<void> => service("unlock", { password });
  const ownWay = passwords.includes(role) ? (
    <PasswordForm action={t("unlock")} run={unlock}>
      <strong>{common(role)}</strong>
    </PasswordForm>
  ) : (
    <Button kind="primary" onClick={() => unlock()}>
      {t("unlock")}
    </Button>
  );
  return (
    <div class="cover">
      <Card>
        <Empty icon={LockKeyhole} title={t("locked")}>
          {t("lockedNote")}
        </Empty>
        {isChangingRole ? <SignInForm roles={passwords} /> : ownWay}
        {passwords.some((other) => other !== role) && (
          <Button kind="quiet" onClick={() => setChangingRole(!isChangingRole)}>
            {isChangingRole ? common("cancel") : t("changeRole")}
          </Button>
        )}
      </Card>
    </div>
  );
}
