/** The editor's ways between block programs, flows and Lua: two menu items, dropped files, and the pendant's "open as flow". */
import { onPendantMessage } from "../editor/sidebar.js";
import { t } from "../editor/text.js";
import { pickFiles } from "../lua/editor/project-files.js";
import { takeDroppedBlocks } from "./editor/drop.js";
import { exportActiveFlow } from "./editor/export-dialog.js";
import { importFiles, openAsFlow } from "./editor/import-dialog.js";

const ACTIONS = {
  "import-blocks": async () => importFiles(await pickFiles(false)),
  "import-blocks-folder": async () => importFiles(await pickFiles(true)),
  "export-lua": exportActiveFlow,
};

export function addFlowMenu(): void {
  const options = Object.entries(ACTIONS).map(([name, act]) => {
    RED.actions.add(`dobot-cr:${name}`, () => void act());
    return { id: `dobot-cr-${name}`, label: t(`flows.menu.${name}`), onselect: `dobot-cr:${name}` };
  });
  RED.menu.addItem("red-ui-header-button-sidemenu", { id: "dobot-cr-menu", label: "Dobot CR", options });
  $("#dobot-cr-menu").parent().insertAfter($("#menu-item-export").parent());
  takeDroppedBlocks(importFiles);
  onPendantMessage(({ kind, zip, name, controller }) => {
    if (kind === "openAsFlow")
      void openAsFlow(zip as Uint8Array<ArrayBuffer>, String(name ?? ""), String(controller ?? ""));
  });
}
