import { LockKeyhole, LogOut, PowerOff, UsersRound, Workflow } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { chooseController } from "../link/connection.js";
import { access, command, controller, isLive, service, useStatus } from "../link/index.js";
import { usesEditorLogin } from "../link/session.js";
import { controllers } from "../link/state.js";
import { language } from "../text/texts.js";
import { Button, Dialog, Grid, Notice, Segmented, Select } from "../ui/index.js";
import type { Closable } from "./bar-dialogs.js";
import { isInEditor } from "./editor.js";
import { THEME_CHOICES, themeChoice } from "./preferences.js";
import { SignInForm } from "./sign-in-form.js";
import { t } from "./texts.js";

export function ControllerChoice(): VNode {
  const options = controllers.value.map(({ id, name, model, address }) => ({
    value: id,
    label: [name || id, model, address === undefined ? t("simulated") : t("realAt", { address })].join(" · "),
  }));
  return <Select label={t("controller")} value={controller.value?.id} options={options} onChange={chooseController} />;
}

export function Appearance(): VNode {
  return (
    <Grid min={190}>
      <Segmented
        label={t("theme")}
        value={themeChoice.value}
        options={THEME_CHOICES.map((value) => ({ value, label: t(value) }))}
        onChange={(value) => Object.assign(themeChoice, { value })}
      />
      <Segmented
        label={t("language")}
        value={language.value}
        options={[
          { value: "en-US", label: "English" },
          { value: "zh-CN", label: "中文" },
        ]}
        onChange={(value) => Object.assign(language, { value })}
      />
    </Grid>
  );
}

export function EditorLink(): VNode | null {
  if (isInEditor) return null;
  return (
    <a class="button" href="../../" target="_blank" rel="noopener">
      <Workflow size={18} />
      {t("openEditor")}
    </a>
  );
}

function signOut(): Promise<void> {
  usesEditorLogin.value = isInEditor;
  return service("signOut", {});
}

export function MenuDialog({ onClose }: Closable): VNode {
  const [isChangingRole, setChangingRole] = useState(false);
  const isPowered = useStatus((now) => now.powered);
  const { isOpen, entrance, passwords = [] } = access.value ?? {};
  const closing = (work: () => Promise<unknown>) => () => work().then(onClose);
  if (isChangingRole) {
    return (
      <Dialog title={t("changeRole")} onClose={onClose}>
        <SignInForm roles={passwords} onDone={onClose} />
      </Dialog>
    );
  }
  return (
    <Dialog title={t("menu")} onClose={onClose}>
      {isOpen && <Notice tone="warning">{t("openNote")}</Notice>}
      {controllers.value.length > 1 && <ControllerChoice />}
      <Appearance />
      <Grid min={190}>
        <Button icon={LockKeyhole} onClick={closing(() => service("lock", {}))}>
          {t("lock")}
        </Button>
        {(passwords.length > 0 || !isOpen) && (
          <Button icon={UsersRound} onClick={() => setChangingRole(true)}>
            {t("changeRole")}
          </Button>
        )}
        {(entrance === "password" || (entrance === "editor" && !isInEditor)) && (
          <Button icon={LogOut} onClick={closing(signOut)}>
            {t("signOut")}
          </Button>
        )}
        <Button
          icon={PowerOff}
          needs="powerOff"
          disabled={!isPowered || !isLive.value}
          onClick={closing(() => command({ type: "powerOff" }))}
        >
          {t("powerOff")}
        </Button>
        <EditorLink />
      </Grid>
      <p class="hint">{t("notSafetyRated")}</p>
    </Dialog>
  );
}
