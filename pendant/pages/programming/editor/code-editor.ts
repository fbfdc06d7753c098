/** CodeMirror for one project. */
import "./editor.css";
import { closeBrackets, closeBracketsKeymap, nextSnippetField, snippet } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, redo, undo } from "@codemirror/commands";
import {
  bracketMatching,
  indentOnInput,
  StreamLanguage,
  type StreamParser,
  syntaxHighlighting,
} from "@codemirror/language";
import { lua } from "@codemirror/legacy-modes/mode/lua";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { openSearchPanel, search, searchKeymap } from "@codemirror/search";
import { Compartment, EditorState, type Extension } from "@codemirror/state";
import { drawSelection, EditorView, keymap, type ViewUpdate } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import type { Problem } from "../../../../core/program/problem.js";
import { CALL_NAMES } from "../../../../nodes/lua/editor/calls.js";
import { assistance, type Names } from "./assistance.js";
import { breakpointsIn, debugGutter, type LineMarks, setMarks, toggleBreakpoint } from "./gutter.js";

/** A script this short is in view as a whole, and is opened with the cursor where the next command goes. */
const SHORT_TEXT = 200;

export interface EditorHost extends Names {
  onText(file: string, text: string): void;
  onBreakpoints(file: string, lines: readonly number[]): void;
}

/** Lua, with Dobot's calls in a colour of their own. */
const dobotLua: StreamParser<{ indentDepth: number }> = {
  ...(lua as StreamParser<{ indentDepth: number }>),
  token(stream, state) {
    const { indentDepth } = state;
    const style = lua.token(stream, state);
    const word = stream.current();
    if (style === "comment" || style === "string" || !/^[A-Z]/.test(word))
      return style === "builtin" ? "macroName" : style;
    // The mode ignores letter case, and would take DO for the start of a block.
    state.indentDepth = indentDepth;
    return CALL_NAMES.includes(word) ? "macroName" : "variable";
  },
};

export interface Shown {
  readonly file: string;
  readonly text: string;
  readonly breakpoints: readonly number[];
}

export interface Settings {
  readonly isReadOnly: boolean;
  readonly label: string;
  /** Translations of CodeMirror's own words. */
  readonly phrases: Readonly<Record<string, string>>;
}

export class CodeEditor {
  private readonly view: EditorView;
  private readonly host: EditorHost;
  private readonly settings = new Compartment();
  /** Those of the other files, with their cursors and histories. */
  private readonly states = new Map<string, EditorState>();
  private file = "";

  constructor(parent: HTMLElement, host: EditorHost) {
    this.host = host;
    this.view = new EditorView({ parent });
  }

  show({ file, text, breakpoints }: Shown): void {
    const { view, states } = this;
    if (file !== this.file) {
      states.set(this.file, view.state);
      this.file = file;
      const fresh = { doc: text, selection: { anchor: text.length < SHORT_TEXT ? text.length : 0 } };
      view.setState(states.get(file) ?? EditorState.create({ ...fresh, extensions: this.extensions(breakpoints) }));
    }
    // As a change, so that Undo brings back what a discard has replaced.
    if (view.state.doc.toString() !== text) view.dispatch({ changes: differenceOf(view.state.doc.toString(), text) });
  }

  configure({ isReadOnly, label, phrases }: Settings): void {
    const settings = [
      EditorState.readOnly.of(isReadOnly),
      EditorState.phrases.of(phrases),
      EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
    ];
    this.view.dispatch({ effects: this.settings.reconfigure(settings) });
  }

  mark(marks: LineMarks): void {
    const line = marks.held ?? marks.replayed ?? marks.running;
    this.view.dispatch({ effects: setMarks.of(marks) });
    if (line !== undefined) this.view.dispatch({ effects: EditorView.scrollIntoView(this.lineAt(line).from) });
  }

  underline(problems: readonly Problem[]): void {
    const diagnostics = problems.flatMap(({ file, line, severity, message }): Diagnostic[] => {
      if (file !== this.file || line === undefined || severity === "info") return [];
      const { from, to, text } = this.lineAt(line);
      return [{ from: from + text.length - text.trimStart().length, to, severity, message }];
    });
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  goTo(line: number): void {
    this.view.dispatch({ selection: { anchor: this.lineAt(line).from }, scrollIntoView: true });
    this.view.focus();
  }

  /** On a line of its own, below the cursor's unless that is blank. Returns the placeholder that is then selected. */
  insertStatement(template: string): string {
    const { view } = this;
    const { to, text } = view.state.doc.lineAt(view.state.selection.main.head);
    snippet(text.trim() === "" ? template : `\n${template}`)(view, null, to, to);
    return this.selected();
  }

  /** In place of the selection. Returns the placeholder that is then selected. */
  insertValue(template: string): string {
    const { view } = this;
    const { from, to } = view.state.selection.main;
    snippet(template)(view, null, from, to);
    return this.selected();
  }

  /** Replaces the selection, and goes on to the next placeholder, which it returns. */
  fillIn(text: string): string {
    const { view } = this;
    view.dispatch(view.state.replaceSelection(text), { scrollIntoView: true, userEvent: "input" });
    nextSnippetField(view);
    return this.selected();
  }

  toggleBreakpoint(): void {
    toggleBreakpoint(this.view);
  }

  perform(action: "undo" | "redo" | "search"): void {
    ({ undo, redo, search: openSearchPanel })[action](this.view);
  }

  focus(): void {
    this.view.focus();
  }

  destroy(): void {
    this.view.destroy();
  }

  selected(): string {
    const { from, to } = this.view.state.selection.main;
    return this.view.state.sliceDoc(from, to);
  }

  private lineAt(line: number): ReturnType<EditorState["doc"]["line"]> {
    const { doc } = this.view.state;
    return doc.line(Math.min(Math.max(line, 1), doc.lines));
  }

  private report({ docChanged, state, startState }: ViewUpdate): void {
    if (docChanged) this.host.onText(this.file, state.doc.toString());
    if (breakpointsIn(state).join() !== breakpointsIn(startState).join())
      this.host.onBreakpoints(this.file, breakpointsIn(state));
  }

  private extensions(breakpoints: readonly number[]): Extension {
    return [
      this.settings.of([]),
      debugGutter(breakpoints),
      history(),
      drawSelection(),
      StreamLanguage.define(dobotLua),
      syntaxHighlighting(classHighlighter),
      indentOnInput(),
      bracketMatching(),
      closeBrackets(),
      search({ top: true }),
      assistance(this.host),
      keymap.of([
        { key: "F9", run: (view) => toggleBreakpoint(view) },
        ...closeBracketsKeymap,
        ...defaultKeymap,
        ...searchKeymap,
        ...historyKeymap,
      ]),
      EditorView.updateListener.of((update) => this.report(update)),
    ];
  }
}

/** The one stretch in which two texts differ, so that breakpoints outside it stay on their lines. */
function differenceOf(before: string, after: string): { from: number; to: number; insert: string } {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (tail < shorter - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { from: head, to: before.length - tail, insert: after.slice(head, after.length - tail) };
}
