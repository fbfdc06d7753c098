import { Download, Upload } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { CELL_SECTIONS, MAX_ARCHIVE_BYTES, SITE_SECTIONS } from "../../../core/host/archive/protocol.js";
import type { ArchiveSummary, CellSection } from "../../../core/library.js";
import { controller, service, useStatus } from "../../link/index.js";
import { common } from "../../text/common.js";
import { dateTime } from "../../text/format.js";
import { defineTexts } from "../../text/texts.js";
import { Button, Card, Dialog, download, Facts, Gate, Notice, pickFile, Row, Switch, toast } from "../../ui/index.js";

const t = defineTexts({
  exportTitle: ["Export the cell", "导出工作单元"],
  exportNote: [
    "One zip file with the settings, frames, points, pallets, projects and trajectories. It holds no passwords, gripper plug-ins or flows.",
    "导出为一个 zip 文件，包含设置、坐标系、点位、托盘、项目和轨迹，不含密码、夹爪插件和流程。",
  ],
  importTitle: ["Import a cell", "导入工作单元"],
  importNote: [
    "The file is checked first, and you choose what it replaces. The arm must not be in use.",
    "文件会先经过检查，再由您选择要替换的内容。机械臂不得处于使用中。",
  ],
  choose: ["Choose a file", "选择文件"],
  file: ["File", "文件"],
  model: ["Model", "型号"],
  time: ["Exported", "导出时间"],
  same: ["The file and this cell are the same.", "文件与此工作单元完全相同。"],
  replace: ["Replace", "要替换的内容"],
  added: ["{count} new", "新增 {count} 个"],
  changed: ["{count} changed", "更改 {count} 个"],
  removed: ["{count} removed", "删除 {count} 个"],
  files: ["Files: {changes}", "文件：{changes}"],
  otherModel: [
    "The file is from a {from}, and this arm is a {to}. The same joint angles lead elsewhere on it.",
    "文件来自 {from}，而此机械臂是 {to}。相同的关节角度会到达不同的位置。",
  ],
  accept: ["I will check every point before running anything", "运行前我会检查每个点位"],
  restarts: [
    "The arm is disabled and the controller restarts. What is replaced is kept in the cell's folder before-import.",
    "机械臂将下使能，控制器将重启。被替换的内容保存在工作单元的 before-import 文件夹中。",
  ],
  imported: ["The cell has been imported. Check it, then enable the arm.", "工作单元已导入。请检查后再使能机械臂。"],
  settings: ["Settings and devices", "设置和设备"],
  safety: ["Safety and payload", "安全设置和负载"],
  frames: ["Frames", "坐标系"],
  points: ["Points", "点位"],
  pallets: ["Pallets", "托盘"],
  projects: ["Projects", "项目"],
  trajectories: ["Trajectories", "轨迹"],
  simulation: ["Simulated scene", "仿真场景"],
  calibration: ["This arm's calibration", "本机标定数据"],
  progress: ["Pallet progress and variables", "托盘进度和变量"],
});

interface Offer extends ArchiveSummary {
  readonly name: string;
  readonly zip: Uint8Array;
  /** The controller that it was compared with. */
  readonly target?: string;
}

function ImportDialog({
  offer: { name, zip, model, time, changes },
  onClose,
}: {
  offer: Offer;
  onClose(): void;
}): VNode {
  const differing = changes.map(({ section }) => section);
  const [taken, setTaken] = useState<CellSection[]>(differing.filter((section) => !SITE_SECTIONS.includes(section)));
  const [otherModel, setOtherModel] = useState(false);
  const ours = useStatus((now) => now.model) ?? "";
  const run = async (): Promise<void> => {
    await service("importCell", { zip, otherModel, keep: CELL_SECTIONS.filter((section) => !taken.includes(section)) });
    toast(t("imported"));
  };
  const disabled = taken.length === 0 || (model !== ours && !otherModel);
  return (
    <Dialog
      title={t("importTitle")}
      onClose={onClose}
      submit={{ label: common("import"), danger: true, disabled, run }}
    >
      <Facts
        items={[
          [t("file"), name],
          [t("model"), model],
          [t("time"), dateTime(time)],
        ]}
      />
      {changes.length === 0 ? <Notice tone="ok">{t("same")}</Notice> : <h3>{t("replace")}</h3>}
      {changes.map(({ section, ...paths }) => (
        <Switch
          key={section}
          label={t(section)}
          hint={t("files", {
            changes: (["added", "changed", "removed"] as const)
              .flatMap((kind) => (paths[kind].length > 0 ? t(kind, { count: paths[kind].length }) : []))
              .join(", "),
          })}
          checked={taken.includes(section)}
          onChange={(on) => setTaken(on ? [...taken, section] : taken.filter((other) => other !== section))}
        />
      ))}
      {model !== ours && (
        <>
          <Notice tone="danger">{t("otherModel", { from: model, to: ours })}</Notice>
          <Switch label={t("accept")} checked={otherModel} onChange={setOtherModel} />
        </>
      )}
      {taken.length > 0 && <Notice tone="warning">{t("restarts")}</Notice>}
    </Dialog>
  );
}

async function exportCell(): Promise<void> {
  const { zip } = await service("exportCell", {});
  download(`${controller.value?.name || "cell"} ${new Date().toLocaleDateString("sv")}.zip`, zip);
}

export function Archive(): VNode {
  const [offer, setOffer] = useState<Offer>();
  const target = controller.value?.id;
  const choose = async (): Promise<void> => {
    const file = await pickFile(".zip", MAX_ARCHIVE_BYTES / 2 ** 20);
    if (file)
      setOffer({ name: file.name, zip: file.bytes, target, ...(await service("compareCell", { zip: file.bytes })) });
  };
  return (
    <Gate needs="importCell">
      <Card title={t("exportTitle")} hint={t("exportNote")} class="settings-form">
        <Row>
          <Button kind="primary" icon={Download} onClick={exportCell}>
            {common("export")}
          </Button>
        </Row>
      </Card>
      <Card title={t("importTitle")} hint={t("importNote")} class="settings-form">
        <Row>
          <Button icon={Upload} onClick={choose}>
            {t("choose")}
          </Button>
        </Row>
      </Card>
      {offer && offer.target === target && <ImportDialog offer={offer} onClose={() => setOffer(undefined)} />}
    </Gate>
  );
}
