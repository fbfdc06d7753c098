/** Breakpoints, which follow their lines through edits, and the marks of where a program is. */
import { type EditorState, type Extension, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, gutterLineClass, lineNumbers } from "@codemirror/view";

/** Where the debugger holds a thread, where the arm is at work, and where a replay is. */
export type LineMarks = Readonly<Partial<Record<"held" | "running" | "replayed", number>>>;

class Breakpoint extends GutterMarker {
  override elementClass = "cm-breakpoint";
}
const BREAKPOINT = new Breakpoint();

export const setBreakpoints = StateEffect.define<readonly number[]>();
export const setMarks = StateEffect.define<LineMarks>();

const hasLine = ({ doc }: EditorState, line: number): boolean => line >= 1 && line <= doc.lines;

function markersAt(state: EditorState, lines: readonly number[]): RangeSet<GutterMarker> {
  const ranges = lines
    .filter((line) => hasLine(state, line))
    .map((line) => BREAKPOINT.range(state.doc.line(line).from));
  return RangeSet.of(ranges, true);
}

const breakpointField = StateField.define<readonly number[]>({
  create: () => [],
  update(lines, { effects, docChanged, changes, startState, state }) {
    const given = effects.find((effect) => effect.is(setBreakpoints))?.value as number[] | undefined;
    if (given) return given.filter((line) => hasLine(state, line));
    if (!docChanged) return lines;
    const follow = (line: number): number => state.doc.lineAt(changes.mapPos(startState.doc.line(line).from, 1)).number;
    return [...new Set(lines.map(follow))];
  },
  provide: (field) => gutterLineClass.compute([field, "doc"], (state) => markersAt(state, state.field(field))),
});

const markField = StateField.define<LineMarks>({
  create: () => ({}),
  update: (marks, { effects }) => effects.find((effect) => effect.is(setMarks))?.value ?? marks,
  provide: (field) =>
    EditorView.decorations.compute([field, "doc"], (state) => {
      const marks = Object.entries(state.field(field)).filter(([, line]) => hasLine(state, line));
      const ranges = marks.map(([kind, line]) =>
        Decoration.line({ class: `cm-${kind}` }).range(state.doc.line(line).from),
      );
      return Decoration.set(ranges, true);
    }),
});

export function breakpointsIn(state: EditorState): readonly number[] {
  return state.field(breakpointField);
}

export function toggleBreakpoint(view: EditorView, position = view.state.selection.main.head): boolean {
  const { number } = view.state.doc.lineAt(position);
  const lines = breakpointsIn(view.state);
  const toggled = lines.includes(number) ? lines.filter((line) => line !== number) : [...lines, number];
  view.dispatch({ effects: setBreakpoints.of(toggled) });
  return true;
}

export function debugGutter(lines: readonly number[]): Extension {
  return [
    breakpointField.init((state) => lines.filter((line) => hasLine(state, line))),
    markField,
    lineNumbers({ domEventHandlers: { click: (view, line) => toggleBreakpoint(view, line.from) } }),
  ];
}
