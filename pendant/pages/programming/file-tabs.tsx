import { CircleDot, Plus, Redo2, RotateCcw, Search, Trash2, Undo2 } from "lucide-preact";
import type { VNode } from "preact";
import { common } from "../../text/common.js";
import { Button, confirm } from "../../ui/index.js";
import type { Editing, Work } from "./editing.js";
import type { CodeEditor } from "./editor/code-editor.js";
import { t } from "./texts.js";

/** The main thread and five more. */
const MOST_THREADS = 6;

interface FileTabsProps {
  readonly editing: Editing;
  readonly shown: Work;
  readonly file: string;
  readonly isReadOnly: boolean;
  readonly editor?: CodeEditor;
  onFile(file: string): void;
  /** Given while there are unsaved changes. */
  onDiscard?(): unknown;
}

export function FileTabs(props: FileTabsProps): VNode {
  const { editing, shown, file, isReadOnly, editor, onFile, onDiscard } = props;
  const { threads, global } = shown;
  const isSubThread = threads.findIndex((thread) => thread.file === file) > 0;
  const addThread = (): void => {
    const taken = [...threads.map((thread) => thread.file), ...(editing.stored.value?.files ?? [])];
    let number = 1;
    while (taken.some((name) => name.toLowerCase() === `src${number}.lua`)) number++;
    editing.change({ threads: [...threads, { file: `src${number}.lua`, text: "" }] });
    onFile(`src${number}.lua`);
  };
  const removeThread = async (): Promise<void> => {
    if (await confirm({ title: t("deleteTitle", { name: file }), action: common("delete"), danger: true }))
      editing.change({ threads: editing.work.value.threads.filter((thread) => thread.file !== file) });
  };
  const roleOf = (index: number): string =>
    t(index === 0 ? "mainThread" : index < threads.length ? "subThread" : "shared");
  return (
    <div class="lua-file-bar">
      <div class="lua-file-tabs">
        {[...threads, global].map(({ file: name }, index) => (
          <button key={name} type="button" aria-pressed={name === file} onClick={() => onFile(name)}>
            {name}
            <small>{roleOf(index)}</small>
          </button>
        ))}
        <Button
          kind="quiet"
          icon={Plus}
          label={t("addThread")}
          disabled={isReadOnly || threads.length >= MOST_THREADS}
          onClick={addThread}
        />
      </div>
      <div>
        {isSubThread && (
          <Button kind="quiet" icon={Trash2} label={t("deleteThread")} disabled={isReadOnly} onClick={removeThread} />
        )}
        <Button
          kind="quiet"
          icon={CircleDot}
          label={t("breakpoint")}
          needs="debugRun"
          onClick={() => editor?.toggleBreakpoint()}
        />
        <Button
          kind="quiet"
          icon={Undo2}
          label={t("undo")}
          disabled={isReadOnly}
          onClick={() => editor?.perform("undo")}
        />
        <Button
          kind="quiet"
          icon={Redo2}
          label={t("redo")}
          disabled={isReadOnly}
          onClick={() => editor?.perform("redo")}
        />
        <Button kind="quiet" icon={RotateCcw} label={t("discardMine")} disabled={!onDiscard} onClick={onDiscard} />
        <Button kind="quiet" icon={Search} label={t("find")} onClick={() => editor?.perform("search")} />
      </div>
    </div>
  );
}
