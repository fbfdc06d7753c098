import {
  type BlockKind,
  type BlockKinds,
  choice,
  FRAME,
  LEVEL,
  number,
  numbered,
  OPTIONS,
  POINT,
  socket,
  typed,
  type Words,
  zeros,
} from "./parts.js";

const LINE: Words = ["in a line", "直线"];
const GO: Words = ["freely", "点到点"];
const AXIS = numbered(1, "X Y Z Rx Ry Rz");
const OPTIONS_HELP: Words = ["The last socket takes options, such as a speed.", "最后一个插槽可放入速度等选项。"];
const POSE = "X {X} Y {Y} Z {Z} Rx {RX} Ry {RY} Rz {RZ}";
const JOINTS = "J1 {J1} J2 {J2} J3 {J3} J4 {J4} J5 {J5} J6 {J6}";
/** A position of zeros would be a guess, so these sockets start empty. */
const empty = (names: string): BlockKind["parts"] =>
  Object.fromEntries(names.split(" ").map((name) => [name, socket()]));

export function optionKind(keys: Readonly<Record<string, Words>>): BlockKind {
  return {
    shape: "option",
    text: ["{KEY} {VALUE} {OPTIONS}", "{KEY} {VALUE} {OPTIONS}"],
    help: ["An option of one move. Its last socket takes another.", "单条运动的选项。其最后一个插槽可再放入一个选项。"],
    parts: { KEY: choice(keys), VALUE: { definition: { type: "field_number", value: 50 } }, OPTIONS },
  };
}

export const BLEND: Words = ["blend %", "平滑过渡 %"];
export const ARRIVE: Words = ["wait to arrive (1)", "等待到位（1）"];

export const MOVES: BlockKinds = {
  robot_move: {
    text: ["move {MOTION} to {TARGET} {OPTIONS}", "{MOTION} 运动到 {TARGET} {OPTIONS}"],
    help: [
      `Freely: to the point's pose, by the fastest way. By joints: to its joint angles. ${OPTIONS_HELP[0]}`,
      `点到点：以最快路径到达该点位姿。按关节角：到达该点的关节角度。${OPTIONS_HELP[1]}`,
    ],
    parts: { MOTION: choice({ go: GO, line: LINE, joint: ["by joints", "按关节角"] }), TARGET: POINT, OPTIONS },
  },
  robot_option: optionKind({
    speed: ["speed %", "速度 %"],
    accel: ["acceleration %", "加速度 %"],
    cp: BLEND,
    user: ["user frame", "用户坐标系"],
    tool: ["tool", "工具坐标系"],
    sync: ARRIVE,
  }),
  robot_move_by: {
    text: ["move {MOTION} by X {X} Y {Y} Z {Z} mm {OPTIONS}", "{MOTION} 相对运动 X {X} Y {Y} Z {Z} mm {OPTIONS}"],
    help: OPTIONS_HELP,
    parts: { MOTION: choice({ line: LINE, go: GO }), ...zeros("X Y Z"), OPTIONS },
  },
  robot_jump: {
    text: [
      "jump to {TARGET} {OPTIONS}\nlift {START} top Z {ZLIMIT} descend {END} mm",
      "门型运动到 {TARGET} {OPTIONS}\n抬升 {START} 最高 Z {ZLIMIT} 下降 {END} mm",
    ],
    help: OPTIONS_HELP,
    parts: { TARGET: POINT, OPTIONS, START: number(20), ZLIMIT: number(600), END: number(20) },
  },
  robot_arc: {
    text: ["arc through {VIA} to {TARGET} {OPTIONS}", "圆弧经过 {VIA} 到 {TARGET} {OPTIONS}"],
    help: OPTIONS_HELP,
    parts: { VIA: POINT, TARGET: POINT, OPTIONS },
  },
  robot_circle: {
    text: [
      "circle through {VIA} and {TARGET} {TURNS} times {OPTIONS}",
      "整圆经过 {VIA} 和 {TARGET} {TURNS} 圈 {OPTIONS}",
    ],
    help: OPTIONS_HELP,
    parts: { VIA: POINT, TARGET: POINT, TURNS: number(1), OPTIONS },
  },
  robot_turn_joints: {
    text: [`turn the joints by degrees {OPTIONS}\n${JOINTS}`, `关节相对转动（度）{OPTIONS}\n${JOINTS}`],
    help: OPTIONS_HELP,
    parts: { OPTIONS, ...zeros("J1 J2 J3 J4 J5 J6") },
  },
  robot_trajectory: {
    text: ["play the recording {NAME} at {FACTOR} × its speed", "回放轨迹 {NAME} 速度 {FACTOR} 倍"],
    help: [
      "A path that was taught by dragging. The arm first goes to its start.",
      "拖动示教录制的轨迹。机械臂会先运动到其起点。",
    ],
    parts: { NAME: typed("path1"), FACTOR: number(1) },
  },
  robot_rate: {
    text: ["set {RATE} to {PERCENT} %", "将 {RATE} 设为 {PERCENT} %"],
    help: ["For the moves that follow, until the program ends.", "作用于其后的运动，直到程序结束。"],
    parts: {
      RATE: choice({
        jointSpeed: ["joint speed", "关节速度"],
        jointAccel: ["joint acceleration", "关节加速度"],
        linearSpeed: ["linear speed", "直线速度"],
        linearAccel: ["linear acceleration", "直线加速度"],
        cp: ["blend", "平滑过渡"],
        speedFactor: ["global speed", "全局速度"],
      }),
      PERCENT: number(50),
    },
  },
};

export const POINTS: BlockKinds = {
  robot_point: {
    shape: "value",
    text: ["{NAME}", "{NAME}"],
    help: ["A taught point.", "示教点。"],
    parts: { NAME: { definition: { type: "field_point" } } },
  },
  robot_here: { shape: "value", text: ["where the arm is", "当前位置"] },
  robot_offset: {
    shape: "value",
    text: ["{POINT} shifted by X {X} Y {Y} Z {Z} mm", "{POINT} 偏移 X {X} Y {Y} Z {Z} mm"],
    help: ["Along the axes of the point's user frame.", "沿该点用户坐标系的各轴偏移。"],
    parts: { POINT, ...zeros("X Y"), Z: number(50) },
  },
  robot_coordinate: { shape: "value", text: ["{AXIS} of {POINT}", "{POINT} 的 {AXIS}"], parts: { AXIS, POINT } },
  robot_angle: {
    shape: "value",
    text: ["angle of {AXIS}", "{AXIS} 的当前角度"],
    parts: { AXIS: numbered(1, "J1 J2 J3 J4 J5 J6") },
  },
  robot_pose: {
    shape: "value",
    text: [`point in user frame {USER} tool {TOOL}\n${POSE}`, `点位 用户坐标系 {USER} 工具 {TOOL}\n${POSE}`],
    parts: { USER: FRAME, TOOL: FRAME, ...empty("X Y Z RX RY RZ") },
  },
  robot_joints: {
    shape: "value",
    text: [`point with the joints\n${JOINTS}`, `关节点位\n${JOINTS}`],
    parts: empty("J1 J2 J3 J4 J5 J6"),
  },
  robot_set_frame: {
    text: [`set {KIND} {INDEX} to\n${POSE}`, `将 {KIND} {INDEX} 设为\n${POSE}`],
    help: ["Until the program ends.", "直到程序结束。"],
    parts: {
      KIND: choice({ user: ["user frame", "用户坐标系"], tool: ["tool", "工具坐标系"] }),
      INDEX: FRAME,
      ...zeros("X Y Z RX RY RZ"),
    },
  },
};

const PRESSING = {
  DIRECTION: choice({ forward: ["forwards", "正向"], reverse: ["backwards", "反向"] }),
  USER: FRAME,
  TOOL: FRAME,
  SPEED: number(5),
  FORCE: number(10),
};

function forceKind(
  [english, chinese]: Words,
  [limit, chineseLimit]: Words,
  value: number,
  hasTarget: boolean,
): BlockKind {
  return {
    text: [
      `${english} {DIRECTION} user frame {USER} tool {TOOL}\nat {SPEED} mm/s with {FORCE} N, ${limit}`,
      `${chinese} {DIRECTION} 用户坐标系 {USER} 工具 {TOOL}\n速度 {SPEED} mm/s 力 {FORCE} N，${chineseLimit}`,
    ],
    parts: { ...(hasTarget && { TARGET: POINT }), ...PRESSING, LIMIT: number(value) },
  };
}

export const FORCE: BlockKinds = {
  robot_force_zero: { text: ["zero the force sensor", "力传感器归零"] },
  robot_force: {
    shape: "value",
    text: ["force {AXIS}", "力 {AXIS}"],
    parts: { AXIS: numbered(1, "Fx Fy Fz Mx My Mz") },
  },
  robot_force_press: forceKind(["press", "直线压入"], ["at most {LIMIT} mm", "最多 {LIMIT} mm"], 45, false),
  robot_force_spiral: forceKind(
    ["search in a spiral at {TARGET}", "在 {TARGET} 螺旋寻孔"],
    ["radius {LIMIT} mm", "半径 {LIMIT} mm"],
    5,
    true,
  ),
  robot_force_rotate: forceKind(
    ["search by turning at {TARGET}", "在 {TARGET} 旋转寻孔"],
    ["at most {LIMIT} °", "最多 {LIMIT} °"],
    45,
    true,
  ),
};

export const SAFETY: BlockKinds = {
  robot_collision: {
    text: ["set collision level {LEVEL}", "设置碰撞等级 {LEVEL}"],
    help: ["0 is off and 5 the most sensitive, until the program ends.", "0 为关闭，5 最灵敏，直到程序结束。"],
    parts: { LEVEL: numbered(0, "0 1 2 3 4 5") },
  },
  robot_skin: { text: ["switch the safe skin {STATE}", "安全皮肤 {STATE}"], parts: { STATE: LEVEL } },
  robot_payload: {
    text: ["set payload {KG} kg at X {X} Y {Y} Z {Z} mm", "设置负载 {KG} kg 质心 X {X} Y {Y} Z {Z} mm"],
    parts: { KG: number(1), ...zeros("X Y Z") },
  },
};
