import type { TaughtPoint } from "../../editor/controller-api.js";
import { rounded, t } from "../../editor/text.js";
import { CALL_NAMES, CONSTANT_NAMES, signatureOf, snippetOf } from "./calls.js";
import { globalReference, KEYWORDS, nameAtEnd, namesIn } from "./lua-text.js";

interface Suggestion {
  /** What is matched against the typed name. */
  readonly filterText: string;
  readonly [property: string]: unknown;
}

export function descriptionOf(name: string): string {
  return t(`lua.call.${name}`);
}

export function describePoint({ coordinate, user, tool }: TaughtPoint): string {
  return t("lua.taughtPoint", { pose: rounded(coordinate, 1).join(", "), user, tool });
}

function plain(name: string, kind: number, description?: string): Suggestion {
  return { filterText: name, label: { label: name, description }, kind, insertText: name, documentation: description };
}

function builtIn(points: readonly TaughtPoint[]): Suggestion[] {
  const { CompletionItemKind: kinds, CompletionItemInsertTextRule: rules } = monaco.languages;
  return [
    ...KEYWORDS.map((name) => plain(name, kinds.Keyword)),
    ...CONSTANT_NAMES.map((name) => plain(name, kinds.Constant, descriptionOf(name))),
    ...CALL_NAMES.map((name) => ({
      ...plain(name, kinds.Function, descriptionOf(name)),
      detail: signatureOf(name).label,
      insertText: snippetOf(name),
      insertTextRules: rules.InsertAsSnippet,
      command: { id: "editor.action.triggerParameterHints" },
    })),
    ...points.map((point) => ({
      ...plain(point.name, kinds.Variable, describePoint(point)),
      insertText: globalReference(point.name),
    })),
  ];
}

export function completions(model: monaco.Model, position: monaco.Position, points: readonly TaughtPoint[]): object {
  const text = model.getValue();
  const offset = model.getOffsetAt(position);
  const typed = nameAtEnd(text.slice(0, offset));
  if (typed === undefined) return { suggestions: [] };

  const owner = typed.replace(/\w*$/, "");
  const offered = builtIn(points).filter(({ filterText }) => filterText.startsWith(owner));
  if (owner === "") {
    // Monaco stops offering the script's own words once a provider answers.
    const own = new Set(namesIn(`${text.slice(0, offset - typed.length)} ${text.slice(offset)}`));
    for (const { filterText } of offered) own.delete(filterText);
    offered.push(...[...own].map((name) => plain(name, monaco.languages.CompletionItemKind.Text)));
  }
  const { lineNumber: line, column } = position;
  const range = { startLineNumber: line, endLineNumber: line, startColumn: column - typed.length, endColumn: column };
  return { suggestions: offered.map((suggestion) => ({ ...suggestion, range })) };
}
