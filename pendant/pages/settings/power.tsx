import { Power as PowerIcon, PowerOff } from "lucide-preact";
import type { VNode } from "preact";
import { command, useStatus } from "../../link/index.js";
import { defineTexts } from "../../text/texts.js";
import { AXES, Badge, Button, Card, confirm, Gate, Grid, Notice, Row, Switch } from "../../ui/index.js";
import { DisableFirst, NotRated } from "./notices.js";

const t = defineTexts({
  power: ["Power", "电源控制"],
  powerNote: [
    "An emergency stop cuts the power. Clear the alarm, power on, and then enable.",
    "紧急停止会切断电源。请先清除报警，再上电，然后使能。",
  ],
  isOn: ["Powered", "已上电"],
  isOff: ["No power", "未上电"],
  on: ["Power on", "上电"],
  off: ["Power off", "下电"],
  offTitle: ["Cut the arm's power?", "切断机械臂电源？"],
  offNote: ["Whatever is running is stopped first.", "正在运行的内容会先被停止。"],
  atCabinet: ["A real arm is switched off at its cabinet.", "真实机械臂需在控制柜上下电。"],
  brakes: ["Joint brakes", "关节抱闸"],
  brakesNote: [
    "A released joint can be turned by hand. The arm cannot be enabled until every brake is locked again.",
    "松开抱闸的关节可以用手转动。所有抱闸重新锁定后才能使能。",
  ],
  released: ["{joint} released", "松开 {joint}"],
  releaseTitle: ["Release the brake of {joint}?", "松开 {joint} 的抱闸？"],
  falls: ["The arm can fall under its own weight. Have someone hold it.", "机械臂可能因自重下坠，请先让人扶住。"],
  release: ["Release", "松开"],
});

export function Power(): VNode {
  const isPowered = useStatus(({ powered }) => powered);
  const isSimulated = useStatus(({ simulated }) => simulated);
  const switchOff = async (): Promise<void> => {
    if (await confirm({ title: t("offTitle"), text: t("offNote"), action: t("off"), danger: true }))
      await command({ type: "powerOff" });
  };
  return (
    <>
      <Card
        title={t("power")}
        hint={t("powerNote")}
        class="settings-form"
        actions={
          <span class="live">
            <Badge tone={isPowered ? "ok" : "warning"}>{t(isPowered ? "isOn" : "isOff")}</Badge>
          </span>
        }
      >
        <Gate needs="powerOn">
          <Row>
            <Button kind="primary" icon={PowerIcon} disabled={isPowered} onClick={() => command({ type: "powerOn" })}>
              {t("on")}
            </Button>
            <Button icon={PowerOff} disabled={!isPowered || !isSimulated} onClick={switchOff}>
              {t("off")}
            </Button>
          </Row>
          {!isSimulated && <p class="hint">{t("atCabinet")}</p>}
        </Gate>
      </Card>
      <NotRated />
    </>
  );
}

async function setBrake(index: number, released: boolean): Promise<void> {
  const title = t("releaseTitle", { joint: AXES.joint.names[index] });
  if (released && !(await confirm({ title, text: t("falls"), action: t("release"), danger: true }))) return;
  await command({ type: "setBrake", joint: index + 1, released });
}

export function Brakes(): VNode {
  const released = useStatus(({ releasedBrakes }) => releasedBrakes.join("")) ?? "";
  const isEnabled = useStatus(({ enabled }) => enabled);
  return (
    <>
      <Card title={t("brakes")} hint={t("brakesNote")} class="settings-form">
        <Gate needs="setBrake">
          <DisableFirst />
          <Notice tone="warning">{t("falls")}</Notice>
          <Grid min={200}>
            {AXES.joint.names.map((joint, i) => (
              <Switch
                key={joint}
                label={t("released", { joint })}
                disabled={isEnabled}
                checked={released[i] === "1"}
                onChange={(on) => setBrake(i, on)}
              />
            ))}
          </Grid>
        </Gate>
      </Card>
      <NotRated />
    </>
  );
}
