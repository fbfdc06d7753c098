/** What the lua node's dialog has below its rows, kept in step with them. */
import { NO_CONTROLLER } from "../../editor/controller-api.js";
import type { OpenForm } from "../../editor/row.js";
import { t } from "../../editor/text.js";
import { isPlaceholder, type Values, valuesOf } from "../../editor/values.js";
import { withDefaults } from "../../shared/fields.js";
import type { Arm, Program } from "./api.js";
import { DryRunPanel } from "./dry-run-panel.js";
import { ProjectList } from "./project-list.js";
import { ProjectSummary } from "./project-summary.js";
import { ScriptPanel } from "./script-panel.js";

/** The value of an environment variable is not known to the editor. */
function known(text: string): string | undefined {
  return isPlaceholder(text) ? undefined : text;
}

function armOf(controller: string): Arm {
  const { model, speed } = valuesOf("controller", RED.nodes.node(controller) ?? {});
  return { controller, model: known(model), speed: known(speed) };
}

/** Undefined if the name is known only when the flow runs. */
function projectIn({ project, projectType }: Values): string | undefined {
  return projectType === "str" ? known(project.trim()) : undefined;
}

export function programPanel({ node, element: form, read }: OpenForm): JQuery {
  // Found through the form, which leaves the page while another tray is open.
  const arm = (): Arm => armOf(String(form.find("#node-input-controller").val() || NO_CONTROLLER));

  function program(): Program {
    const values = read();
    const { dialect } = values;
    if (values.source !== "project") {
      if (script.code.trim() === "") throw new Error(t("lua.emptyScript"));
      return { code: script.code, dialect };
    }
    const project = projectIn(values);
    if (!project) throw new Error(t(project === "" ? "lua.project.choose" : "lua.project.atRunTime"));
    return { project, dialect };
  }

  function showProgram(): void {
    const values = read();
    const isProject = values.source === "project";
    const isShared = !isProject && values.shared === "true";
    projectRows.toggle(isProject);
    // Shared code cannot run without the nodes before it.
    dryRun.element.toggle(!isShared);
    if (!isProject) {
      script.show(arm(), values.dialect, isShared);
      return;
    }
    script.hide();
    projects.show(arm().controller, projectIn(values));
    summary.show(arm(), projectIn(values), values.dialect);
  }

  function startOver(): void {
    dryRun.clear();
    showProgram();
  }

  let shownFor = "";
  function follow(): void {
    const { source, dialect, project, projectType, shared } = read();
    const settings = JSON.stringify([arm(), source, dialect, project, projectType, shared]);
    if (settings === shownFor) return;
    shownFor = settings;
    startOver();
  }

  const script = new ScriptPanel(String(withDefaults("lua", node).code), () => {
    dryRun.outdate();
    showProgram();
  });
  const dryRun = new DryRunPanel(script, () => ({ arm: arm(), program: program() }));
  const projects = new ProjectList({
    choose: (name) => form.find("#node-input-project").typedInput("type", "str").typedInput("value", name),
    changed: startOver,
  });
  const summary = new ProjectSummary(startOver);
  const projectRows = $("<div>").append(projects.element, summary.element);

  follow();
  form.addClass("dobot-cr-lua").on("change keyup", follow);
  return $('<div class="dobot-cr-program">').append(script.element, projectRows, dryRun.element);
}
