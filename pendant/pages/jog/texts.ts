import { defineTexts } from "../../text/texts.js";

export const t = defineTexts({
  jog: ["Jog", "点动"],
  axes: ["Axes", "坐标系"],
  joint: ["Joint", "关节"],
  user: ["User", "用户"],
  tool: ["Tool", "工具"],
  step: ["Step (mm or °)", "步长（mm 或 °）"],
  continuous: ["Hold", "连续"],
  userFrame: ["User frame", "用户坐标系"],
  toolFrame: ["Tool frame", "工具坐标系"],
  base: ["0 · Base", "0 · 基座"],
  flange: ["0 · Flange", "0 · 法兰"],
  toolNote: [
    "The keys move along the tool's own axes. The figures are in the user frame.",
    "按键沿工具自身的轴运动，数值为用户坐标系下的位姿。",
  ],
  runTo: ["Hold to run to", "按住运行至"],
  home: ["Home", "零点位姿"],
  packing: ["Packing", "打包位姿"],
  custom: ["Custom", "自定义位姿"],
  setCustom: ["Make this the custom pose", "将当前位姿设为自定义位姿"],
  replaceCustom: ["Replace the custom pose?", "替换自定义位姿？"],
  replace: ["Replace", "替换"],
  arrived: ["Arrived at {name}.", "已到达 {name}。"],
  keyboard: ["Jog by keyboard", "键盘点动"],
  keyboardNote: [
    "Q W E R T Y move the six axes up, and A S D F G H down. Esc stops the arm.",
    "Q W E R T Y 使六个轴正向运动，A S D F G H 使其反向运动，Esc 停止机械臂。",
  ],
  enableFirst: ["Enable the arm to jog it.", "请先使能机械臂再点动。"],
  ownedBy: ["The arm is in use by {owner}. Stop it to jog.", "机械臂正被 {owner} 占用，停止后方可点动。"],
});
