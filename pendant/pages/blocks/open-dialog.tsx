import { Blocks, Plus, SaveAll, Upload } from "lucide-preact";
import type { VNode } from "preact";
import { common } from "../../text/common.js";
import { Button, Dialog, Row } from "../../ui/index.js";
import { projectNames } from "../programming/client.js";
import { importFiles, openStored, saveAs, startNew } from "./filing.js";
import { t } from "./texts.js";

export function OpenDialog({ onClose }: { onClose(): void }): VNode {
  const names = projectNames.value ?? [];
  const choose = (act: () => Promise<boolean>) => async (): Promise<unknown> => (await act()) && onClose();
  return (
    <Dialog title={t("programs")} onClose={onClose}>
      <Row>
        <Button icon={Plus} needs="saveProject" onClick={choose(startNew)}>
          {t("new")}
        </Button>
        <Button icon={Upload} needs="readBlocks" onClick={choose(importFiles)}>
          {common("import")}
        </Button>
        <Button icon={SaveAll} needs="saveProject" onClick={choose(saveAs)}>
          {t("saveAs")}
        </Button>
      </Row>
      <small class="hint">{t("importNote")}</small>
      <div class="blocks-projects">
        {names.map((name) => (
          <Button key={name} kind="quiet" icon={Blocks} onClick={choose(() => openStored(name))}>
            {name}
          </Button>
        ))}
        {names.length === 0 && <p class="hint">{t("noProjects")}</p>}
      </div>
    </Dialog>
  );
}
