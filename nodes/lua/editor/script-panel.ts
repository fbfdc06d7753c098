/** The inline script: its editor, and the faults that are marked in it. */
import { messageOf } from "../../../core/errors.js";
import type { Problem } from "../../../core/program/problem.js";
import type { Summary } from "../../../core/program/protocol.js";
import { type TaughtPoint, taughtPoints } from "../../editor/controller-api.js";
import { t } from "../../editor/text.js";
import { icon, noticeLine } from "../../editor/widgets.js";
import { type Arm, inspect } from "./api.js";
import { expand } from "./expand.js";
import { LatestOnly } from "./latest-only.js";
import { openScriptEditor, type ScriptEditor } from "./script-editor.js";

export class ScriptPanel {
  readonly element = $('<div class="dobot-cr-script">');
  /** Where Node-RED looks for the field to save. */
  private readonly field = $('<input type="hidden" id="node-input-code">');
  private readonly box = $('<div class="node-text-editor dobot-cr-code">');
  private readonly notice = noticeLine();
  private readonly emptyNotice = noticeLine().text(t("lua.emptyScript"));
  private readonly starter = t("lua.starter");
  private readonly script: ScriptEditor;
  private readonly inspection = new LatestOnly<Summary>(
    ({ problems }) => this.showInspection(problems, ""),
    (error) => this.showInspection([], t("lua.notChecked", { reason: messageOf(error) })),
  );
  private inspected: readonly Problem[] = [];
  private fromDryRun: readonly Problem[] = [];
  private isShared = false;
  private controller?: string;
  private points: readonly TaughtPoint[] = [];

  constructor(
    private readonly stored: string,
    onEdit: () => void,
  ) {
    const widen = $('<button type="button" class="red-ui-button red-ui-button-small dobot-cr-expand">');
    widen.attr({ title: t("button.expand"), "aria-label": t("button.expand") }).append(icon("expand"));
    widen.on("click", () => expand(this.box, this.script.editor));
    this.element
      .append(this.box, widen, this.emptyNotice, this.notice, this.field)
      .on("remove", () => this.inspection.cancel());
    this.script = openScriptEditor(this.box, stored || this.starter, () => this.points);
    this.script.editor.on("change", onEdit);
  }

  get code(): string {
    return this.script.editor.getValue();
  }

  /** Code that `isShared` may use any name that another node defines. */
  show(arm: Arm, dialect: string, isShared: boolean): void {
    const { code } = this;
    this.isShared = isShared;
    this.element.show();
    this.field.val(code);
    const isEmpty = code.trim() === "";
    this.box.toggleClass("input-error", isEmpty);
    this.emptyNotice.toggle(isEmpty);
    if (isEmpty) {
      this.inspection.cancel();
      this.showInspection([], "");
    } else this.inspection.ask(() => inspect(arm, { code, dialect }));
    if (arm.controller !== this.controller) void this.loadPoints(arm.controller);
  }

  hide(): void {
    this.element.hide();
    this.inspection.cancel();
    // A node that runs a project does not store the starter.
    this.field.val(this.code === this.starter ? this.stored : this.code);
  }

  markDryRun(problems: readonly Problem[]): void {
    this.fromDryRun = problems;
    this.mark();
  }

  goTo(line: number): void {
    this.script.goTo(line);
    this.script.editor.focus();
  }

  private showInspection(problems: readonly Problem[], notice: string): void {
    this.inspected = problems.filter(({ code }) => !this.isShared || code !== "UNDEFINED_NAME");
    this.notice.text(notice);
    this.mark();
  }

  /** Both checks find syntax errors and undefined names. */
  private mark(): void {
    const isNew = ({ line, code }: Problem): boolean =>
      !this.inspected.some((known) => known.line === line && known.code === code);
    this.script.mark([...this.inspected, ...this.fromDryRun.filter(isNew)].filter(({ line }) => line !== undefined));
  }

  private async loadPoints(controller: string): Promise<void> {
    this.controller = controller;
    this.points = [];
    // A controller that is not deployed has none to offer.
    const points = await taughtPoints(controller).catch(() => []);
    if (controller === this.controller) this.points = points;
  }
}
