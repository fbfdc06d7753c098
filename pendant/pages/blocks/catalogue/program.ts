import { type BlockKinds, CODE, number, type Part, STACK, TEST, text, typed } from "./parts.js";

const kept = (isShown: boolean): Part => ({
  definition: { type: isShown ? "field_label_serializable" : "field_unseen" },
});
const BLOCKED = { TITLE: kept(true), REASON: kept(false), WAS: kept(false) };
const BLOCKED_HELP = ["The program stops here. Replace this block.", "程序会在此停止。请替换此积木。"] as const;

export const PROGRAM: BlockKinds = {
  robot_start: {
    shape: "hat",
    text: ["when the program starts", "当程序启动"],
    help: ["The main thread. Only it may move the arm.", "主线程。只有它可以让机械臂运动。"],
  },
  robot_thread: {
    shape: "hat",
    text: ["at the same time", "同时运行"],
    help: [
      "A sub-thread. It shares the variables, and may not move the arm.",
      "子线程。共享变量，但不能让机械臂运动。",
    ],
  },
  robot_group: { text: ["group {TITLE}\n{DO}", "分组 {TITLE}\n{DO}"], parts: { TITLE: typed("…"), DO: STACK } },
  robot_pause: {
    text: ["pause the program", "暂停程序"],
    help: ["Holds every thread until someone resumes.", "暂停所有线程，直到有人继续运行。"],
  },
  robot_halt: { text: ["end the program", "结束程序"] },
  robot_lua: {
    text: ["Lua {TITLE} {CODE}", "Lua {TITLE} {CODE}"],
    help: ["Statements of your own. They share the variables.", "自己编写的语句，与积木共享变量。"],
    parts: { TITLE: kept(true), CODE },
  },
  robot_lua_value: {
    shape: "value",
    text: ["Lua {CODE}", "Lua {CODE}"],
    help: ["An expression of your own.", "自己编写的表达式。"],
    parts: { CODE },
  },
  robot_prelude: {
    shape: "alone",
    text: ["Lua that runs first {CODE}", "最先运行的 Lua {CODE}"],
    help: ["For functions that Lua blocks call.", "用于定义 Lua 积木所调用的函数。"],
    parts: { CODE },
  },
};

export const BLOCKED_KINDS: BlockKinds = {
  robot_blocked: {
    text: ["cannot run: {TITLE}{REASON}{WAS}\n{DO}", "无法运行：{TITLE}{REASON}{WAS}\n{DO}"],
    help: BLOCKED_HELP,
    parts: { ...BLOCKED, DO: STACK },
  },
  robot_blocked_value: {
    shape: "value",
    text: ["cannot run: {TITLE}{REASON}{WAS}", "无法运行：{TITLE}{REASON}{WAS}"],
    help: BLOCKED_HELP,
    parts: BLOCKED,
  },
};

export const TIME: BlockKinds = {
  robot_wait: {
    text: ["wait {SECONDS} s", "等待 {SECONDS} 秒"],
    help: ["The time begins when the arm has arrived.", "机械臂到位后开始计时。"],
    parts: { SECONDS: number(1) },
  },
  robot_wait_until: { text: ["wait until {CONDITION}", "等待直到 {CONDITION}"], parts: { CONDITION: TEST } },
  robot_sync: { text: ["wait for the arm to arrive", "等待机械臂到位"] },
  robot_sleep: {
    text: ["sleep {SECONDS} s while the arm moves", "休眠 {SECONDS} 秒（运动继续）"],
    help: ["The time begins at once.", "立即开始计时。"],
    parts: { SECONDS: number(1) },
  },
  robot_timer_reset: { text: ["reset the timer", "计时器归零"] },
  robot_timer: { shape: "value", text: ["timer in s", "计时器（秒）"] },
};

export const LOOPS: BlockKinds = { robot_forever: { text: ["forever\n{DO}", "一直重复\n{DO}"], parts: { DO: STACK } } };

export const TEXT: BlockKinds = {
  robot_print: {
    text: ["print at once {TEXT}", "立即输出 {TEXT}"],
    help: ["Does not wait for the arm to arrive.", "不等待机械臂到位。"],
    parts: { TEXT: text("") },
  },
  robot_fields: {
    shape: "value",
    text: ["parts of {TEXT} between any of {SEPARATORS}", "按 {SEPARATORS} 中任一字符拆分 {TEXT}"],
    help: ["A list, without empty parts.", "得到一个列表，不含空项。"],
    parts: { TEXT: text("1,2;3"), SEPARATORS: text(",;") },
  },
  robot_number: { shape: "value", text: ["number in {TEXT}", "{TEXT} 转为数字"], parts: { TEXT: text("12.5") } },
};

const KEPT_HELP = ["A value that the cell keeps between runs.", "保存在工作单元中的值，程序结束后仍保留。"] as const;

export const KEPT: BlockKinds = {
  robot_keep: {
    text: ["keep {VALUE} in the cell as {NAME}", "将 {VALUE} 保存到工作单元，名为 {NAME}"],
    help: KEPT_HELP,
    parts: { VALUE: number(0), NAME: typed("total") },
  },
  robot_kept: {
    shape: "value",
    text: ["kept value {NAME}", "已保存的值 {NAME}"],
    help: KEPT_HELP,
    parts: { NAME: typed("total") },
  },
};
