import type { VNode } from "preact";
import type { Result } from "../../../core/library.js";
import { Notice } from "../../ui/index.js";
import { t } from "./pallet-texts.js";

export function Reach({ total, faults, lowTransitionFrom }: Result<"checkPallet">): VNode {
  return (
    <>
      {faults.length === 0 ? (
        <Notice tone="ok">
          {t("reachable", { total })} {t("reachNote")}
        </Notice>
      ) : (
        <Notice tone="danger">
          <strong>{t("unreachable", { failed: faults.length, total })}</strong>
          <p>{faults[0].message}</p>
        </Notice>
      )}
      {lowTransitionFrom && <Notice tone="warning">{t("lowTransition", { layer: lowTransitionFrom })}</Notice>}
    </>
  );
}
