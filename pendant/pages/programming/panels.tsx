import type { VNode } from "preact";
import type { Place } from "../../../core/program/problem.js";
import type { Dialect, ProjectPoint } from "../../../core/program/project/project.js";
import { globalReference } from "../../../nodes/lua/editor/lua-text.js";
import { Badge, classes } from "../../ui/index.js";
import type { Checks } from "./checks.js";
import { RunConsole } from "./console.js";
import type { Editing } from "./editing.js";
import type { CodeEditor } from "./editor/code-editor.js";
import { CheckResults } from "./findings.js";
import { Palette } from "./palette.js";
import { PointPicker } from "./point-picker.js";
import { t } from "./texts.js";
import { Variables } from "./variables.js";

const PANELS = ["commands", "points", "findings", "console", "variables"] as const;
export type Panel = (typeof PANELS)[number];

interface PanelsProps {
  readonly editing: Editing;
  /** Undefined while they are folded away. */
  readonly panel?: Panel;
  readonly checks: Checks;
  readonly points: readonly ProjectPoint[];
  readonly dialect: Dialect;
  /** Absent while the script cannot be changed. */
  readonly editor?: CodeEditor;
  onPanel(panel?: Panel): void;
  onPlace(place: Place): void;
}

const isPoint = (placeholder: string): boolean => placeholder === "point" || placeholder === "via";

export function Panels({ editing, panel, checks, points, dialect, editor, onPanel, onPlace }: PanelsProps): VNode {
  /** A move takes taps alone: its command, then its points. Other values are typed. */
  const carryOn = (placeholder: string): void => {
    if (isPoint(placeholder)) onPanel("points");
    // Focus would raise a tablet's keyboard.
    if (!matchMedia("(pointer: coarse)").matches || !(isPoint(placeholder) || placeholder === "")) editor?.focus();
  };
  const insertCall = (template: string, isValue: boolean): void =>
    editor && carryOn(isValue ? editor.insertValue(template) : editor.insertStatement(template));
  const insertPoint = (name: string): void => {
    if (!editor) return;
    if (isPoint(editor.selected())) onPanel("commands");
    carryOn(editor.fillIn(globalReference(name)));
  };
  const faults = checks.problems.filter(({ severity }) => severity !== "info");
  const tone = faults.some(({ severity }) => severity === "error") ? "danger" : "warning";
  return (
    <div class={classes("lua-panels", panel && "open")}>
      <div class="lua-panel-tabs">
        {PANELS.map((id) => (
          <button
            key={id}
            type="button"
            aria-pressed={id === panel}
            onClick={() => onPanel(id === panel ? undefined : id)}
          >
            {t(id)}
            {id === "findings" && faults.length > 0 && <Badge tone={tone}>{faults.length}</Badge>}
          </button>
        ))}
      </div>
      {panel && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        <section key={panel} class="lua-panel" aria-label={t(panel)} tabIndex={0}>
          {panel === "commands" && <Palette dialect={dialect} insert={editor && insertCall} />}
          {panel === "points" && <PointPicker editing={editing} points={points} insert={editor && insertPoint} />}
          {panel === "findings" && <CheckResults title={editing.name} checks={checks} onPlace={onPlace} />}
          {panel === "console" && <RunConsole onPlace={onPlace} />}
          {panel === "variables" && <Variables points={points.map(({ name }) => name)} onPlace={onPlace} />}
        </section>
      )}
    </div>
  );
}
