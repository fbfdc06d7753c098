import { arc } from "../arc/editor.js";
import { control } from "../control/editor.js";
import { controller } from "../controller/editor.js";
import { conveyor } from "../conveyor/editor.js";
import { di } from "../di/editor.js";
import { output } from "../do/editor.js";
import { dragTeach } from "../drag-teach/editor.js";
import { force } from "../force/editor.js";
import { gripper } from "../gripper/editor.js";
import { jump } from "../jump/editor.js";
import { loop } from "../loop/editor.js";
import { lua } from "../lua/editor.js";
import { modbus } from "../modbus/editor.js";
import { move } from "../move/editor.js";
import { mqtt } from "../mqtt/editor.js";
import { pallet } from "../pallet/editor.js";
import { point } from "../point/editor.js";
import { program } from "../program/editor.js";
import { safety } from "../safety/editor.js";
import type { NodeName } from "../shared/fields.js";
import { socket } from "../socket/editor.js";
import { status } from "../status/editor.js";
import { wait } from "../wait/editor.js";
import { definition } from "./definition.js";
import type { Dialog } from "./row.js";

export { linkToPendant } from "./pendant-links.js";
export { addSidebar } from "./sidebar.js";

const DIALOGS: Record<NodeName, Dialog> = {
  controller,
  move,
  jump,
  arc,
  di,
  do: output,
  wait,
  control,
  status,
  point,
  lua,
  modbus,
  socket,
  mqtt,
  program,
  loop,
  safety,
  "drag-teach": dragTeach,
  force,
  conveyor,
  gripper,
  pallet,
};

export { addFlowMenu } from "../flows/editor.js";

export function define(name: NodeName): object {
  return definition(name, DIALOGS[name]);
}
