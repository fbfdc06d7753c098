// The pages' texts, each as [English, Chinese].
const SHARED = {
  noAnswer: ["Node-RED does not answer. What you see is not current.", "Node-RED 无响应，显示的内容不是最新的。"],
  mode: {
    offline: ["Not connected", "未连接"],
    off: ["Powered off", "已断电"],
    disabled: ["Disabled", "未使能"],
    idle: ["Idle", "空闲"],
    running: ["Running", "运行中"],
    jogging: ["Jogging", "点动中"],
    dragging: ["Dragging", "拖拽中"],
    paused: ["Paused", "已暂停"],
    stopping: ["Stopping", "正在停止"],
    alarm: ["Alarm", "报警"],
  },
  simulated: ["simulated", "仿真"],
  cycles: ["Cycles", "循环数"],
  lastCycle: ["Last cycle", "最近节拍"],
  availability: ["Availability", "可用率"],
  latestAlarms: ["Latest alarms", "最近报警"],
  seconds: [" s", " 秒"],
  minutes: [" min", " 分"],
  hours: [" h", " 时"],
  days: [" d", " 天"],
};
const { alarm, running, idle, paused, disabled } = SHARED.mode;
const offline = ["Offline", "离线"];

const PAGES = {
  operator: {
    button: {
      start: ["Start", "启动"],
      pause: ["Pause", "暂停"],
      resume: ["Resume", "继续"],
      stop: ["Stop", "停止"],
      clearAlarm: ["Clear alarm", "清除报警"],
      enable: ["Enable", "使能"],
    },
    refusal: {
      late: ["The press arrived too late, so nothing was done. Press again.", "操作到达过迟，未执行。请重新按下。"],
      notNow: ["That button does not work in the arm's present mode.", "该按钮在机械臂的当前模式下不可用。"],
      notSent: ["There is no connection, so the press was not sent.", "连接已断开，操作未发送。"],
    },
    use: { running, idle, alarm, paused, manual: ["Manual", "手动"], disabled, offline },
    flowFailed: ["The flow has failed:", "流程出错："],
    armStale: ["The arm's position and ports are not current.", "机械臂的位置和端口值不是最新的。"],
    notEmergencyStop: ["Stop is not an emergency stop.", "“停止”不是急停。"],
    pendant: ["Open the pendant", "打开示教器"],
    speed: ["Speed", "速度"],
    meanCycle: ["Mean cycle", "平均节拍"],
    timeSince: ["Time since", "时间统计，起自"],
    flangeAndJoints: ["Flange and joints", "法兰与关节"],
    di: ["Digital inputs", "数字输入"],
    do: ["Digital outputs", "数字输出"],
    on: ["on", "开"],
    off: ["off", "关"],
    noAlarms: ["None.", "无。"],
  },
  fleet: {
    condition: {
      all: ["All cells", "全部单元"],
      alarm,
      offline,
      stale: ["Stale", "数据过期"],
      stopped: ["Stopped", "已停机"],
      running,
      idle,
    },
    noBroker: [
      "The broker is not connected. The cells' values are not current.",
      "未连接到代理，各单元的数据不是最新的。",
    ],
    beyondLimit: ["The list has been full, so some cells may be missing.", "列表曾达到上限，部分单元可能未显示。"],
    noCells: [
      "No cell has reported yet. Point an mqtt node at this broker.",
      "尚无单元上报。请将 MQTT 节点指向此代理。",
    ],
    noMatch: ["No cell matches.", "没有符合条件的单元。"],
    noAlarmsHeard: ["None since this flow started.", "本流程启动以来没有报警。"],
    search: ["Find a cell", "查找单元"],
    previous: ["Previous", "上一页"],
    next: ["Next", "下一页"],
    cell: ["Cell", "单元"],
    state: ["State", "状态"],
    position: ["X, Y, Z (mm)", "X, Y, Z (mm)"],
    heard: ["Silent for", "距上次上报"],
    received: ["Messages received:", "已收消息："],
    unreadable: ["Unreadable:", "无法解析："],
  },
};

/** @param {object} texts @param {number} column @returns {object} */
const pick = (texts, column) =>
  Object.fromEntries(
    Object.entries(texts).map(([key, text]) => [key, Array.isArray(text) ? text[column] : pick(text, column)]),
  );

/** @param {keyof typeof PAGES} page @returns {Record<string, object>} */
export function wordsOf(page) {
  const texts = { ...SHARED, ...PAGES[page] };
  return { "en-US": pick(texts, 0), "zh-CN": pick(texts, 1) };
}
