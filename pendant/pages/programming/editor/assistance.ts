/** Completion, and the parameters of the call that the cursor is in. */
import {
  autocompletion,
  type Completion,
  type CompletionContext,
  type CompletionResult,
  snippetCompletion,
} from "@codemirror/autocomplete";
import type { EditorState, Extension } from "@codemirror/state";
import { type Panel, showPanel } from "@codemirror/view";
import { CALL_NAMES, signatureOf, snippetOf } from "../../../../nodes/lua/editor/calls.js";
import { globalReference, KEYWORDS, nameAtEnd, namesIn, openCalls } from "../../../../nodes/lua/editor/lua-text.js";
import { describeCall, isOffered } from "../calls.js";

/** A call's opening bracket is looked for this far back. */
const LONGEST_CALL = 2000;

export interface Names {
  points(): readonly string[];
  /** Those of the project's other scripts. */
  otherText(): string;
}

function complete({ state, pos, explicit }: CompletionContext, names: Names): CompletionResult | null {
  const typed = nameAtEnd(state.sliceDoc(0, pos));
  if (typed === undefined || /^\d|[.:]/.test(typed) || (typed === "" && !explicit)) return null;
  const from = pos - typed.length;
  const known: Completion[] = [
    ...names.points().map((label) => ({ label, type: "point", apply: globalReference(label), boost: 2 })),
    ...CALL_NAMES.filter(isOffered).map((label) =>
      snippetCompletion(snippetOf(label), { label, type: "function", info: describeCall(label), boost: 1 }),
    ),
    ...["ON", "OFF"].map((label) => ({ label, type: "constant", info: describeCall(label) })),
    ...KEYWORDS.map((label) => ({ label, type: "keyword" })),
  ];
  const own = new Set(namesIn(`${state.sliceDoc(0, from)} ${state.sliceDoc(pos)}\n${names.otherText()}`));
  for (const { label } of known) own.delete(label);
  // Enter after a whole keyword, such as `do`, must start a line and not take `DO(…)`.
  if (KEYWORDS.includes(typed) || own.has(typed)) return null;
  return { from, options: [...known, ...[...own].map((label) => ({ label, type: "variable" }))] };
}

function signatureParts(state: EditorState): (Node | string)[] {
  const { head } = state.selection.main;
  const start = state.doc.lineAt(Math.max(0, head - LONGEST_CALL)).from;
  const call = openCalls(state.sliceDoc(start, head)).find(({ name }) => CALL_NAMES.includes(name));
  if (!call) return [];
  const { label, spans, repeats } = signatureOf(call.name);
  const [from, to] = spans[repeats ? Math.min(call.argument, spans.length - 1) : call.argument] ?? [0, 0];
  const parameter = Object.assign(document.createElement("b"), { textContent: label.slice(from, to) });
  return [label.slice(0, from), parameter, label.slice(to)];
}

function signaturePanel(): Panel {
  const dom = Object.assign(document.createElement("div"), { className: "cm-signature" });
  return { dom, update: ({ state, selectionSet }) => selectionSet && dom.replaceChildren(...signatureParts(state)) };
}

export function assistance(names: Names): Extension {
  return [
    autocompletion({ override: [(context) => complete(context, names)], icons: false }),
    showPanel.of(signaturePanel),
  ];
}
