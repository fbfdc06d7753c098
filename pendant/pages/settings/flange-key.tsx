import { CircleDot, Grab } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { command, useEvent, useQuery, useStatus } from "../../link/index.js";
import { dateTime } from "../../text/format.js";
import { defineTexts } from "../../text/texts.js";
import { Button, Card, Empty, Gate, Loaded, Row, Switch } from "../../ui/index.js";

const t = defineTexts({
  title: ["Flange key", "末端按键"],
  note: [
    "Each press of the gripper key on the flange opens or closes the grippers that are chosen here, unless a program has the arm.",
    "每按一次法兰上的夹爪键，此处选中的夹爪就会张开或闭合；程序占用机械臂时无效。",
  ],
  none: ["No gripper is set up", "尚未设置夹爪"],
  noneNote: ["Set one up with a gripper node.", "请用夹爪节点进行设置。"],
  press: ["Press the simulated key", "按下模拟按键"],
  pressed: ["Last pressed: {time}", "上次按下：{time}"],
  notPressed: ["Press the key to see that it is noticed.", "按下按键，以确认能被检测到。"],
});

export function FlangeKey(): VNode {
  const query = useQuery(() => command({ type: "listGrippers" }), { parts: ["grippers"] });
  const isSimulated = useStatus(({ simulated }) => simulated);
  const [pressedAt, setPressedAt] = useState<string>();
  useEvent(({ type }) => type === "flangeKey" && setPressedAt(new Date().toISOString()));
  return (
    <Card title={t("title")} hint={t("note")} class="settings-form">
      <Loaded query={query}>
        {({ grippers }) => (
          <Gate needs="setGripper">
            {grippers.length === 0 && (
              <Empty icon={Grab} title={t("none")}>
                {t("noneNote")}
              </Empty>
            )}
            {grippers.map((gripper) => (
              <Switch
                key={gripper.name}
                label={gripper.name}
                checked={gripper.key === 1}
                onChange={(key) => command({ type: "setGripper", gripper: { ...gripper, key } })}
              />
            ))}
          </Gate>
        )}
      </Loaded>
      <Row>
        {isSimulated && (
          <Button icon={CircleDot} needs="simulateKey" onClick={() => command({ type: "simulateKey" })}>
            {t("press")}
          </Button>
        )}
        <span class="hint" aria-live="polite">
          {pressedAt ? t("pressed", { time: dateTime(pressedAt) }) : t("notPressed")}
        </span>
      </Row>
    </Card>
  );
}
