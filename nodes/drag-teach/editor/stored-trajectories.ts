/** Chooses, imports, exports and deletes the recordings that the cell stores. */
import type { TrajectorySummary } from "../../../core/controller/contracts/trajectory.js";
import { messageOf } from "../../../core/errors.js";
import { ask } from "../../editor/controller-api.js";
import { t } from "../../editor/text.js";
import { actionButton, formRow, hintLine, noticeLine, smallButton } from "../../editor/widgets.js";
import { download, pickFiles } from "../../lua/editor/project-files.js";
import { agrees } from "../../lua/editor/question.js";

export function storedTrajectories(): JQuery {
  const list = $("<div>");
  const notice = noticeLine();
  const controller = $("#node-input-controller");
  const request = <Answer>(route: string, name: string, settings?: JQuery.AjaxSettings): Promise<Answer> =>
    ask(String(controller.val()), `trajectories${route}?${$.param({ name })}`, settings);

  const entry = ({ name, seconds }: TrajectorySummary): JQuery => {
    const saving = <Answer>(
      button: string,
      route: string,
      ending: string,
      textOf: (answer: Answer) => string,
    ): JQuery =>
      actionButton(button, "download", notice, async () =>
        download(new Blob([textOf(await request<Answer>(route, name))]), name, ending),
      );
    const buttons = $("<div>").append(
      smallButton("dragUse", "check").on("click", () => {
        $("#node-input-trajectory").typedInput("type", "str").typedInput("value", name);
      }),
      saving<{ csv: string }>("dragCsv", "/csv", "csv", ({ csv }) => csv),
      saving<{ lua: string }>("dragLua", "/moves", "lua", ({ lua }) => lua),
      saving<{ flow: object[] }>("dragFlow", "/moves", "json", ({ flow }) => JSON.stringify(flow, null, 2)),
      actionButton("delete", "trash", notice, async () => {
        if (!(await agrees(t("drag.confirmDelete", { name }), "delete"))) return;
        await request("", name, { method: "DELETE" });
        await refresh();
      }),
    );
    const label = $("<span>").text(t("drag.entry", { name, seconds: seconds.toFixed(1) }));
    return $('<div class="dobot-cr-trajectory">').append(label, buttons);
  };
  const refresh = async (): Promise<void> => {
    const trajectories = await ask<TrajectorySummary[]>(String(controller.val()), "trajectories");
    list.empty().append(trajectories.length > 0 ? trajectories.map(entry) : hintLine(t("drag.noneStored")));
  };
  const show = (): void => {
    notice.empty();
    refresh().catch((error: unknown) => list.empty().append(hintLine(messageOf(error))));
  };

  const importFiles = actionButton("dragImport", "upload", notice, async () => {
    for (const data of await pickFiles(false)) {
      await request("", data.name, {
        method: "PUT",
        contentType: "application/octet-stream",
        processData: false,
        data,
      });
      await refresh();
    }
  });
  controller.on("change", show);
  show();
  return formRow("list", t("drag.stored"), $('<div class="dobot-cr-trajectories">').append(list, importFiles, notice));
}
