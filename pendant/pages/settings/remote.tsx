import type { VNode } from "preact";
import type { Status } from "../../../core/library.js";
import { command, useStatus } from "../../link/index.js";
import { defineTexts } from "../../text/texts.js";
import { Card, confirm, Facts, Gate, Loaded, Notice, Segmented, Table } from "../../ui/index.js";
import { DisableFirst } from "./notices.js";
import { type ArmFacts, useSettings } from "./queries.js";

const t = defineTexts({
  title: ["Remote mode", "远程控制"],
  note: [
    "In a remote mode a PLC starts and stops one program, and the pendant can only watch and stop.",
    "在远程模式下，由 PLC 启动和停止一个程序，示教器只能查看和停止。",
  ],
  mode: ["Control mode", "控制模式"],
  teaching: ["Teaching", "示教"],
  io: ["Remote I/O", "远程 I/O"],
  modbus: ["Remote Modbus", "远程 Modbus"],
  handTitle: ["Hand the arm to the PLC?", "将机械臂交给 PLC？"],
  handNote: ["Its start signal enables the arm and runs the program.", "其启动信号会使能机械臂并运行程序。"],
  hand: ["Hand over", "交给 PLC"],
  exited: [
    "A stop signal has ended the mode {mode}. Choose it again for the PLC to be able to start.",
    "停止信号已退出“{mode}”模式。重新选择该模式后 PLC 才能启动。",
  ],
  noSlave: [
    "Remote Modbus needs the Modbus slave, which is switched on in the controller node.",
    "远程 Modbus 需要 Modbus 从站，请在控制器节点中开启。",
  ],
  setUp: ["Set in the controller node", "在控制器节点中设置"],
  program: ["The PLC starts", "PLC 启动的程序"],
  flow: ["The flow's marked program", "流程中已标记的程序"],
  nothing: ["Nothing yet", "尚未指定"],
  startMode: ["Mode after a deploy", "部署后的模式"],
  afterStop: ["After its stop signal", "收到停止信号后"],
  stays: ["The mode stays", "保持该模式"],
  ends: ["The mode ends", "退出该模式"],
  signals: ["Signals", "信号"],
  signalsNote: [
    "Commands act on a rising edge. Modbus addresses count from 0.",
    "命令在上升沿生效。Modbus 地址从 0 开始。",
  ],
  signal: ["Signal", "信号"],
  coil: ["Coil {address}", "线圈 {address}"],
  discrete: ["Input {address}", "离散输入 {address}"],
  start: ["Start", "启动"],
  pause: ["Pause", "暂停"],
  resume: ["Continue", "继续"],
  stop: ["Stop", "停止"],
  emergency: ["Emergency stop", "紧急停止"],
  clear: ["Clear alarm", "清除报警"],
  autoExit: ["Auto-exit", "自动退出"],
  ready: ["Ready", "就绪"],
  paused: ["Paused", "已暂停"],
  running: ["Running", "运行中"],
  alarm: ["Alarm", "报警"],
});

type Mode = Status["control"]["mode"];

const MODES: readonly Mode[] = ["teaching", "io", "modbus"];
/** As in docs/remote-control.md. */
const SIGNALS = [
  ["start", "DI 15", "coil", 0],
  ["pause", "DI 13", "coil", 1],
  ["resume", "DI 12", "coil", 2],
  ["stop", "DI 14", "coil", 3],
  ["emergency", "DI 16", "coil", 4],
  ["clear", "DI 11", "coil", 5],
  ["autoExit", "–", "discrete", 0],
  ["ready", "DO 13", "discrete", 1],
  ["paused", "DO 14", "discrete", 2],
  ["running", "DO 16", "discrete", 3],
  ["alarm", "DO 15", "discrete", 4],
] as const;

async function setMode(mode: Mode): Promise<void> {
  if (mode === "teaching" || (await confirm({ title: t("handTitle"), text: t("handNote"), action: t("hand") })))
    await command({ type: "setMode", mode });
}

function ModeChoice({ startMode, project, programNodes, staysAfterStop, hasModbus }: ArmFacts["remote"]): VNode {
  const mode = useStatus(({ control }) => control.mode);
  const exited = useStatus(({ control }) => control.exited);
  const isEnabled = useStatus(({ enabled }) => enabled);
  return (
    <Card title={t("title")} hint={t("note")} class="settings-form">
      <Gate needs="setMode">
        <DisableFirst />
        <Segmented
          label={t("mode")}
          value={mode}
          disabled={isEnabled}
          options={MODES.map((value) => ({ value, label: t(value), disabled: value === "modbus" && !hasModbus }))}
          onChange={setMode}
        />
      </Gate>
      {exited && <Notice tone="warning">{t("exited", { mode: t(exited) })}</Notice>}
      {!hasModbus && <p class="hint">{t("noSlave")}</p>}
      <h3>{t("setUp")}</h3>
      <Facts
        items={[
          [t("program"), project || t(programNodes ? "flow" : "nothing")],
          [t("startMode"), t(startMode as Mode)],
          [t("afterStop"), t(staysAfterStop ? "stays" : "ends")],
        ]}
      />
    </Card>
  );
}

export function Remote(): VNode {
  return (
    <>
      <Loaded query={useSettings()}>{({ remote }) => <ModeChoice {...remote} />}</Loaded>
      <Card title={t("signals")} hint={t("signalsNote")} class="settings-form">
        <Table
          label={t("signals")}
          rows={SIGNALS}
          columns={[
            { title: t("signal"), cell: ([name]) => t(name) },
            { title: "I/O", cell: ([, port]) => port },
            { title: "Modbus", cell: ([, , table, address]) => t(table, { address }) },
          ]}
        />
      </Card>
    </>
  );
}
