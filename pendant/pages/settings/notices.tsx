import type { VNode } from "preact";
import { command, useStatus } from "../../link/index.js";
import { defineTexts } from "../../text/texts.js";
import { Button, Notice } from "../../ui/index.js";

const t = defineTexts({
  notRated: [
    "Nothing here is safety-rated. It does not replace a wired emergency stop, guards or a risk assessment.",
    "此处的功能均不具备安全等级，不能代替硬接线急停、防护装置和风险评估。",
  ],
  disableFirst: ["This needs the arm disabled.", "此操作需要先下使能。"],
  disable: ["Disable", "下使能"],
});

export const NotRated = (): VNode => <p class="hint settings-small">{t("notRated")}</p>;

export function DisableFirst(): VNode | null {
  if (!useStatus(({ enabled }) => enabled)) return null;
  return (
    <Notice>
      <span>{t("disableFirst")}</span>
      <Button needs="disable" onClick={() => command({ type: "disable" })}>
        {t("disable")}
      </Button>
    </Notice>
  );
}
