import { useComputed } from "@preact/signals";
import { LogIn, Unplug } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { access, attachment, connection, controller, isLive, status } from "../link/index.js";
import { controllers, openRoles, statusOf } from "../link/state.js";
import { openDialogs, Question, withdrawQuestion } from "../ui/dialog.js";
import { Card, classes, Empty, Loading } from "../ui/index.js";
import { Toasts } from "../ui/toasts.js";
import { Banners, RealArmStripe } from "./banners.js";
import { Bar } from "./bar.js";
import { LockScreen, useIdleLock } from "./lock.js";
import { Appearance, ControllerChoice, EditorLink } from "./menu-dialog.js";
import { SignInForm } from "./sign-in-form.js";
import { t } from "./texts.js";
import { Workspace } from "./workspace.js";

function SignInPage(): VNode {
  return (
    <main class="cover">
      <Card>
        <Empty icon={LogIn} title={`Dobot CR · ${t("pendant")}`} />
        <SignInForm roles={openRoles.value} />
        <Appearance />
      </Card>
      <Toasts />
    </main>
  );
}

function NoController(): VNode {
  const problem = attachment.value?.problem;
  const others = controllers.value.length - (controller.value ? 1 : 0);
  const title = problem ? "controllerFailed" : others > 0 ? "controllerGone" : "noController";
  return (
    <main class="cover">
      <Card>
        <Empty icon={Unplug} title={t(title)}>
          {problem ?? (others === 0 && t("noControllerNote"))}
        </Empty>
        {others > 0 && <ControllerChoice />}
        <EditorLink />
      </Card>
    </main>
  );
}

/** The pages outlast a redeploy, with whatever is being typed. The key keeps one arm's forms from being saved to another. */
function Body(): VNode {
  const hasStatus = useComputed(() => status.value !== undefined).value;
  const seat = attachment.value;
  const isMissing = seat !== undefined && (seat.controller === undefined || seat.problem !== undefined);
  return (
    <>
      <div class="layer" hidden={isMissing}>
        {hasStatus ? <Workspace key={statusOf.value?.controller} /> : <Loading />}
      </div>
      {isMissing && <NoController />}
    </>
  );
}

export function App(): VNode {
  const isLocked = access.value?.isLocked === true;
  const entry = controller.value;
  const isReal = entry?.address !== undefined;
  useIdleLock();
  useEffect(withdrawQuestion, [attachment.value, isLocked]);
  const title = [entry && t(isReal ? "real" : "simulated"), entry?.name || entry?.model, t("pendant")];
  document.title = title.filter(Boolean).join(" · ");
  if (connection.value === "signedOut") return <SignInPage />;
  return (
    <div class={classes("app", isReal && "real-arm", !isLive.value && "stale")}>
      <RealArmStripe />
      <Bar />
      <Banners />
      <div class="stage">
        <div class="layer" inert={isLocked || openDialogs.value > 0}>
          <Body />
        </div>
        <div id="dialogs" inert={isLocked} />
        <Question />
        {isLocked && <LockScreen />}
        <Toasts />
      </div>
    </div>
  );
}
