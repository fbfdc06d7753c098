import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Problem } from "../../../core/program/problem.js";
import { language } from "../../text/texts.js";
import { CodeEditor, type EditorHost, type Shown } from "./editor/code-editor.js";
import type { LineMarks } from "./editor/gutter.js";
import { CHINESE_PHRASES, t } from "./texts.js";

interface CodeViewProps extends Shown {
  readonly isReadOnly: boolean;
  readonly host: EditorHost;
  readonly marks: LineMarks;
  readonly problems: readonly Problem[];
  onReady(editor: CodeEditor): void;
}

export function CodeView({ host, marks, problems, onReady, ...shown }: CodeViewProps): VNode {
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<CodeEditor>(undefined);
  const { file, text, isReadOnly } = shown;
  // The editor keeps one object, whose functions are always the latest.
  const latest = Object.assign(useRef({ ...host }).current, host);
  useLayoutEffect(() => {
    editor.current = new CodeEditor(parent.current as HTMLElement, latest);
    onReady(editor.current);
    return () => editor.current?.destroy();
  }, []);
  useLayoutEffect(() => editor.current?.show(shown), [file, text]);
  useLayoutEffect(() => {
    const phrases = language.value === "zh-CN" ? CHINESE_PHRASES : {};
    editor.current?.configure({ isReadOnly, label: t("script", { file }), phrases });
  }, [file, isReadOnly, language.value]);
  useLayoutEffect(() => editor.current?.mark(marks), [file, marks.held, marks.running, marks.replayed]);
  useLayoutEffect(() => editor.current?.underline(problems), [file, problems]);
  return <div ref={parent} class="lua-code" />;
}
