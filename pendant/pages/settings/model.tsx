import type { VNode } from "preact";
import type { Cell } from "../../../core/library.js";
import { useStatus } from "../../link/index.js";
import { dateTime, fixed } from "../../text/format.js";
import { defineTexts } from "../../text/texts.js";
import { AXES, Card, Facts, Loaded, Notice, Table } from "../../ui/index.js";
import { useProtection, useSettings } from "./queries.js";

const t = defineTexts({
  title: ["Model", "型号"],
  note: ["The model is chosen in the controller node.", "型号在控制器节点中选择。"],
  firmware: ["Firmware", "固件"],
  reported: ["Reported type", "上报的型号"],
  simulated: ["Simulated", "仿真"],
  rated: ["Rated payload", "额定负载"],
  toolSpeed: ["Top tool speed", "最高末端速度"],
  joints: ["Joints", "关节"],
  joint: ["Joint", "关节"],
  range: ["Range", "范围"],
  speed: ["Top speed", "最高速度"],
  lengths: ["Nominal link lengths (DH)", "名义连杆长度（DH）"],
  calibration: ["Calibration", "标定数据"],
  calibrationNote: [
    "How the connected arm differs from the nominal model. It is fitted from the arm's own answers when it connects.",
    "所连机械臂与名义模型的差异。连接时根据机械臂自身的应答拟合得到。",
  ],
  none: ["There is none, so the nominal model is used.", "没有标定数据，使用名义模型。"],
  unused: [
    "It is not in use, since this arm is simulated or of another model.",
    "此机械臂为仿真或型号不同，因此未使用该数据。",
  ],
  time: ["Fitted", "拟合时间"],
  error: ["Remaining error", "剩余误差"],
  link: ["Link", "连杆"],
  base: ["Base", "基座"],
});

const LENGTHS = ["d1", "l2", "l3", "d4", "d5", "d6"] as const;

function Fit({ model, time, errorMm, corrections }: NonNullable<Cell["calibration"]>): VNode {
  const fitsModel = useStatus((now) => !now.simulated && now.model) === model;
  const { names, units } = AXES.pose;
  return (
    <>
      {!fitsModel && <Notice>{t("unused")}</Notice>}
      <Facts
        items={[
          [t("title"), model],
          [t("time"), dateTime(time)],
          [t("error"), `${fixed(errorMm, 3)} mm`],
        ]}
      />
      <Table<readonly number[]>
        label={t("calibration")}
        rows={corrections}
        columns={[
          { title: t("link"), cell: (_, link) => link || t("base") },
          ...names.map((name, i) => ({
            title: `${name} (${units[i]})`,
            numeric: true,
            cell: (row: readonly number[]) => fixed(row[i], 3),
          })),
        ]}
      />
    </>
  );
}

export function Model(): VNode {
  const ratedKg = useProtection().data?.ratedKg;
  const firmware = useStatus(({ link }) => link && (link.firmware?.toUpperCase() ?? "–"));
  const armType = useStatus(({ link }) => link?.armType);
  return (
    <Loaded query={useSettings()}>
      {({ model, calibration }) => (
        <>
          <Card title={`Dobot ${model.name}`} hint={t("note")} class="settings-form">
            <Facts
              items={[
                [t("firmware"), firmware ?? t("simulated")],
                ...(armType ? [[t("reported"), armType] as const] : []),
                [t("rated"), `${ratedKg ?? "–"} kg`],
                [t("toolSpeed"), `${model.maxToolSpeed} mm/s`],
              ]}
            />
            <Table
              label={t("joints")}
              rows={AXES.joint.names}
              columns={[
                { title: t("joint"), cell: (name) => name },
                { title: t("range"), numeric: true, cell: (_, i) => `±${model.jointRange[i]}°` },
                { title: t("speed"), numeric: true, cell: (_, i) => `${model.maxJointSpeed[i]}°/s` },
              ]}
            />
            <h3>{t("lengths")}</h3>
            <div class="settings-pose">
              <Facts items={LENGTHS.map((name) => [name, `${model[name]} mm`])} />
            </div>
          </Card>
          <Card title={t("calibration")} hint={t("calibrationNote")} class="settings-form">
            {calibration ? <Fit {...calibration} /> : <p>{t("none")}</p>}
          </Card>
        </>
      )}
    </Loaded>
  );
}
