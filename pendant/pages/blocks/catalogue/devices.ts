import { block, shadow } from "../../../../core/program/blocks/workspace.js";
import { ARRIVE, BLEND, optionKind } from "./motion.js";
import {
  type BlockKinds,
  choice,
  count,
  FRAME,
  LEVEL,
  number,
  OPTIONS,
  POINT,
  socket,
  text,
  typed,
  WHEN,
  type Words,
} from "./parts.js";

const TOOL_DI: Words = ["tool DI", "末端 DI"];

export const PORTS: BlockKinds = {
  robot_output: {
    text: ["set {BANK} {INDEX} to {VALUE} {WHEN}", "将 {BANK} {INDEX} 设为 {VALUE} {WHEN}"],
    help: ["An analogue output takes a number, in volts.", "模拟量输出使用数字，单位为伏。"],
    parts: {
      BANK: choice({ do: "DO", toolDo: ["tool DO", "末端 DO"], ao: "AO" }),
      INDEX: number(1),
      VALUE: socket(shadow(block("robot_level"))),
      WHEN,
    },
  },
  robot_input_is: {
    shape: "test",
    text: ["{BANK} {INDEX} is {STATE}", "{BANK} {INDEX} 为 {STATE}"],
    parts: { BANK: choice({ di: "DI", toolDi: TOOL_DI, do: "DO" }), INDEX: number(1), STATE: LEVEL },
  },
  robot_input: {
    shape: "value",
    text: ["value of {BANK} {INDEX}", "{BANK} {INDEX} 的值"],
    help: [
      "0 or 1, or volts. To a condition, 0 is true as well, so compare it.",
      "0、1 或电压值。在条件中 0 也为真，请先比较。",
    ],
    parts: {
      BANK: choice({ ai: "AI", toolAi: ["tool AI", "末端 AI"], di: "DI", toolDi: TOOL_DI, do: "DO" }),
      INDEX: number(1),
    },
  },
  robot_level: { shape: "value", text: ["{STATE}", "{STATE}"], parts: { STATE: LEVEL } },
};

export const GRIPPER: BlockKinds = {
  robot_gripper: {
    text: ["{ACTION} the gripper", "{ACTION} 夹爪"],
    help: ["A DH gripper. Opening and closing do not wait for the fingers.", "大寰夹爪。张开和闭合不等待手指到位。"],
    parts: { ACTION: choice({ close: ["close", "闭合"], open: ["open", "张开"], init: ["initialise", "初始化"] }) },
  },
  robot_gripper_set: {
    text: ["set the gripper's {WHAT} to {PERCENT} %", "将夹爪 {WHAT} 设为 {PERCENT} %"],
    parts: { WHAT: choice({ position: ["width", "开度"], force: ["force", "夹持力"] }), PERCENT: number(50) },
  },
  robot_gripper_is: {
    shape: "test",
    text: ["the gripper {STATE}", "夹爪 {STATE}"],
    parts: {
      STATE: choice({
        holding: ["holds a part", "已夹住工件"],
        moving: ["is moving", "正在动作"],
        empty: ["is empty", "未夹到工件"],
        dropped: ["has dropped its part", "工件已掉落"],
      }),
    },
  },
};

const SOCKET = typed("socket1");
const HOST = typed("127.0.0.1");

export const SOCKETS: BlockKinds = {
  robot_socket_open: {
    text: ["open {NAME} as {ROLE} {HOST} port {PORT}", "打开 {NAME} 作为 {ROLE} {HOST} 端口 {PORT}"],
    help: ["Waits for the other side.", "等待对方连接。"],
    parts: {
      NAME: SOCKET,
      ROLE: choice({ client: ["TCP client of", "TCP 客户端，连接"], server: ["TCP server at", "TCP 服务器，监听"] }),
      HOST,
      PORT: number(6001),
    },
  },
  robot_socket_send: {
    text: ["send {DATA} by {NAME} {WHEN}", "通过 {NAME} 发送 {DATA} {WHEN}"],
    parts: { DATA: text("TRIGGER"), NAME: SOCKET, WHEN },
  },
  robot_socket_read: {
    text: ["read {AS} from {NAME} into {VAR} within {SECONDS} s", "从 {NAME} 读取 {AS} 到 {VAR} 超时 {SECONDS} 秒"],
    help: ["Empty if nothing comes. 0 s waits for ever.", "没有数据则为空。0 秒表示一直等待。"],
    parts: {
      AS: choice({ string: ["text", "文本"], bytes: ["bytes", "字节"] }),
      NAME: SOCKET,
      VAR: { definition: { type: "field_variable", variable: "reply" } },
      SECONDS: number(5),
    },
  },
  robot_socket_result: {
    shape: "value",
    text: ["result of opening {NAME}", "{NAME} 的打开结果"],
    help: ["0 if it is connected.", "已连接时为 0。"],
    parts: { NAME: SOCKET },
  },
  robot_socket_close: { text: ["close {NAME}", "关闭 {NAME}"], parts: { NAME: SOCKET } },
};

const CONNECTION = typed("plc");
const WRITABLE = { holding: ["holding register", "保持寄存器"], coils: ["coil", "线圈"] } as const;
const TYPE = choice({ U16: "U16", U32: "U32", F32: "F32", F64: "F64" });
const OWN_TABLES: Words = [
  "Without a name, the controller's own. The type is for registers.",
  "名称留空则使用控制器自身的数据表。类型仅用于寄存器。",
];

export const MODBUS: BlockKinds = {
  robot_modbus_open: {
    text: ["connect {NAME} to {HOST} port {PORT} slave {UNIT}", "将 {NAME} 连接到 {HOST} 端口 {PORT} 从站 {UNIT}"],
    parts: { NAME: CONNECTION, HOST, PORT: number(502), UNIT: count(1, 0, 255) },
  },
  robot_modbus_write: {
    text: [
      "set {TABLE} {ADDRESS} of {NAME}\nto {VALUE} {TYPE} {WHEN}",
      "将 {NAME} 的 {TABLE} {ADDRESS}\n设为 {VALUE} {TYPE} {WHEN}",
    ],
    help: OWN_TABLES,
    parts: { TABLE: choice(WRITABLE), ADDRESS: number(1000), NAME: CONNECTION, VALUE: number(1), TYPE, WHEN },
  },
  robot_modbus_read: {
    shape: "value",
    text: ["{TABLE} {ADDRESS} of {NAME} {TYPE}", "{NAME} 的 {TABLE} {ADDRESS} {TYPE}"],
    help: OWN_TABLES,
    parts: {
      TABLE: choice({
        ...WRITABLE,
        inputs: ["discrete input", "离散输入"],
        inputRegisters: ["input register", "输入寄存器"],
      }),
      ADDRESS: number(1000),
      NAME: CONNECTION,
      TYPE,
    },
  },
};

const [PALLET, GRID] = [typed("pallet1"), typed("tray")];
const CORNERS = {
  ...block("lists_create_with", {}, Object.fromEntries([0, 1, 2, 3].map((i) => [`ADD${i}`, POINT.filling]))),
  mutation: { items: "4" },
};
const along = (value: number): ReturnType<typeof count> => count(value, 1, 10_000);

export const PALLETS: BlockKinds = {
  robot_pallet_open: {
    text: [
      "{JOB} the cell's pallet {WHICH} as {NAME} frame {USER}",
      "{JOB} 工作单元的托盘 {WHICH} 命名为 {NAME} 坐标系 {USER}",
    ],
    help: ["By its index or name. The count starts at the first place.", "按序号或名称指定。从第一个位置开始计数。"],
    parts: {
      JOB: choice({ stack: ["stack", "码垛"], unstack: ["unstack", "拆垛"] }),
      WHICH: typed("0"),
      NAME: PALLET,
      USER: { ...FRAME, choices: [["own", ["its own", "托盘自带"]], ...(FRAME.choices ?? [])] },
    },
  },
  robot_pallet_move: {
    text: ["move {WAY} {NAME} {OPTIONS}", "{WAY} {NAME} {OPTIONS}"],
    parts: {
      WAY: choice({ in: ["to the next place on", "移到下一位置："], out: ["away from", "退出："] }),
      NAME: PALLET,
      OPTIONS,
    },
  },
  robot_pallet_option: optionKind({
    SpeedAB: ["transfer speed %", "过渡段速度 %"],
    SpeedBC: ["approach speed %", "接近段速度 %"],
    AccAB: ["transfer acceleration %", "过渡段加速度 %"],
    AccBC: ["approach acceleration %", "接近段加速度 %"],
    CP: BLEND,
    sync: ARRIVE,
  }),
  robot_pallet_done: { shape: "test", text: ["{NAME} is done", "{NAME} 已完成"], parts: { NAME: PALLET } },
  robot_pallet_reset: { text: ["start {NAME} afresh", "重置 {NAME}"], parts: { NAME: PALLET } },
  robot_grid: {
    text: [
      "make the grid {NAME} of {X} × {Y} × {Z}\nbetween the corners {CORNERS}",
      "创建阵列 {NAME} {X} × {Y} × {Z}\n角点 {CORNERS}",
    ],
    help: [
      "2 corners for a row, 4 round a layer, or 8 for several layers.",
      "一行用 2 个角点，一层依次用 4 个，多层用 8 个。",
    ],
    parts: { NAME: GRID, X: along(3), Y: along(2), Z: along(1), CORNERS: socket(CORNERS) },
  },
  robot_grid_point: {
    shape: "value",
    text: ["point {INDEX} of {NAME}", "{NAME} 的第 {INDEX} 个点"],
    parts: { INDEX: number(1), NAME: GRID },
  },
  robot_grid_size: { shape: "value", text: ["number of points in {NAME}", "{NAME} 的点数"], parts: { NAME: GRID } },
};
