import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Cell } from "../../../core/library.js";
import { command } from "../../link/index.js";
import { common } from "../../text/common.js";
import { Dialog, Notice, Switch, toast } from "../../ui/index.js";
import { t } from "./texts.js";

const NAMES_SHOWN = 12;

export interface PointFile {
  readonly name: string;
  readonly points: Cell["points"];
  readonly moved: readonly string[];
  readonly warnings: readonly string[];
}

function listed(names: readonly string[]): string {
  const more = names.length - NAMES_SHOWN;
  return names.slice(0, NAMES_SHOWN).join(", ") + (more > 0 ? ` (+${more})` : "");
}

export function ImportDialog({
  file,
  taught,
  onClose,
}: {
  file: PointFile;
  taught: Cell["points"];
  onClose(): void;
}): VNode {
  const [replaces, setReplaces] = useState(false);
  const taken = new Set(taught.map(({ name }) => name));
  const clashes = file.points.map(({ name }) => name).filter((name) => taken.has(name));
  const points = file.points.filter(({ name }) => replaces || !taken.has(name));
  const run = async (): Promise<void> => {
    await command({ type: "storePoints", points });
    toast(t("imported", { count: points.length }));
  };
  return (
    <Dialog
      title={t("importTitle", { file: file.name })}
      onClose={onClose}
      submit={{ label: common("import"), run, disabled: points.length === 0 }}
    >
      <p>{t("importCount", { count: file.points.length })}</p>
      {[...file.warnings, ...(file.moved.length > 0 ? [t("moved", { names: listed(file.moved) })] : [])].map((text) => (
        <Notice key={text} tone="warning">
          {text}
        </Notice>
      ))}
      {clashes.length > 0 && <Notice>{t("clashes", { names: listed(clashes) })}</Notice>}
      {clashes.length > 0 && <Switch label={t("replace")} checked={replaces} onChange={setReplaces} />}
    </Dialog>
  );
}
