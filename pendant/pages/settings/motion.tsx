/** Jog and playback limits, Arch sets and the custom pose. */
import { Crosshair, Navigation } from "lucide-preact";
import type { VNode } from "preact";
import type { ArmModel, Settings } from "../../../core/library.js";
import { command, isLive } from "../../link/index.js";
import { defineTexts } from "../../text/texts.js";
import { AXES, Button, Card, HoldButton, Loaded, PoseField, Row, toast } from "../../ui/index.js";
import { JogPad } from "../jog/jog-pad.js";
import type { Fields, Typed } from "./draft.js";
import { ArchFigure } from "./figures.js";
import { Form, Matrix } from "./form.js";
import { useSettings } from "./queries.js";

const t = defineTexts({
  jog: ["Limits when jogging", "点动参数"],
  jogNote: [
    "The speed ratio scales these. The jerk is that of playback.",
    "全局速率会按比例缩放这些值。加加速度沿用再现参数。",
  ],
  playback: ["Limits when running programs", "再现参数"],
  playbackNote: [
    "The speed ratio and a move's own rates scale these. Where a real arm's controller plans a move, they can only lower its own limits, and the jerk has no effect.",
    "全局速率和运动自身的速率会按比例缩放这些值。对于由真实机械臂控制器规划的运动，这些值只能降低其自身的限值，加加速度不起作用。",
  ],
  velocity: ["Velocity", "速度"],
  acceleration: ["Acceleration", "加速度"],
  jerk: ["Jerk", "加加速度"],
  linear: ["Travel", "平移"],
  rotation: ["Turning", "旋转"],
  arches: ["Arch sets", "Jump 参数组"],
  archesNote: [
    "A jump rises by the start height, crosses no higher than the Z limit, and comes down by the end height.",
    "Jump 先抬升起始高度，在不超过最大高度处横移，再下降结束高度。",
  ],
  arch: ["Arch {index}", "Arch {index}"],
  start: ["Start height", "起始高度"],
  end: ["End height", "结束高度"],
  zLimit: ["Z limit", "最大高度"],
  pose: ["Custom pose", "自定义姿态"],
  poseNote: [
    "A pose of your own beside home and packing, such as a parking place.",
    "除零点和打包姿态外的自定义姿态，例如停放位置。",
  ],
  joints: ["Joint angles", "关节角度"],
  take: ["Take position", "获取当前位置"],
  runTo: ["Hold to run to the saved pose", "按住运行至已保存的姿态"],
  arrived: ["The arm is in the custom pose.", "机械臂已到达自定义姿态。"],
});

type Limits = Settings["playback"];
type Order = keyof Limits["linear"];

const RANGES: Record<Order, { min: number; max: number; per: string }> = {
  velocity: { min: 0.1, max: 4000, per: "/s" },
  acceleration: { min: 1, max: 50_000, per: "/s²" },
  jerk: { min: 10, max: 500_000, per: "/s³" },
};

function LimitMatrix(props: { fields: Fields<Typed<Limits>>; orders: readonly Order[]; model: ArmModel }): VNode {
  const { fields, orders, model } = props;
  const { values, set } = fields;
  const { joint } = values;
  const range = (order: Order, topSpeed: number) => ({
    min: RANGES[order].min,
    max: order === "velocity" ? topSpeed : RANGES[order].max,
  });
  const joints = AXES.joint.names.map((title, i) => ({
    title,
    unit: "°",
    cells: orders.map((order) => ({
      ...range(order, model.maxJointSpeed[i]),
      value: joint[order][i],
      onChange: (value?: number) => set({ joint: { ...joint, [order]: joint[order].with(i, value) } }),
    })),
  }));
  const tool = (["linear", "rotation"] as const).map((axis) => ({
    title: t(axis),
    unit: axis === "linear" ? "mm" : "°",
    cells: orders.map((order) => ({
      ...range(order, axis === "linear" ? model.maxToolSpeed : RANGES.velocity.max),
      value: values[axis][order],
      onChange: (value?: number) => set({ [axis]: { ...values[axis], [order]: value } }),
    })),
  }));
  return <Matrix columns={orders.map((order) => [t(order), RANGES[order].per])} rows={[...joints, ...tool]} />;
}

function LimitsForm({ group, orders }: { group: "jog" | "playback"; orders: readonly Order[] }): VNode {
  const save = (changes: Partial<Limits>): Promise<unknown> => {
    const given = Object.entries(changes).map(([axis, limits]) => [
      axis,
      Object.fromEntries(orders.map((order) => [order, limits[order]])),
    ]);
    return command({ type: "configure", settings: { [group]: Object.fromEntries(given) } });
  };
  return (
    <Loaded query={useSettings()}>
      {({ settings, defaults, model }) => (
        <Form
          {...{ name: group, title: t(group), hint: t(`${group}Note`), save }}
          needs="configure"
          stored={settings[group]}
          defaults={defaults[group]}
        >
          {(fields) => <LimitMatrix {...{ fields, orders, model }} />}
        </Form>
      )}
    </Loaded>
  );
}

export const JogLimits = (): VNode => <LimitsForm group="jog" orders={["velocity", "acceleration"]} />;
export const PlaybackLimits = (): VNode => (
  <LimitsForm group="playback" orders={["velocity", "acceleration", "jerk"]} />
);

const ARCH_FIELDS = ["start", "end", "zLimit"] as const;

export function Arches(): VNode {
  return (
    <Loaded query={useSettings()}>
      {({ settings, defaults }) => (
        <Form
          name="arches"
          title={t("arches")}
          hint={t("archesNote")}
          needs="configure"
          stored={settings.arches}
          defaults={defaults.arches}
          save={(arches) => command({ type: "configure", settings: { arches } })}
        >
          {({ values, set }) => (
            <div class="settings-beside">
              <ArchFigure start={t("start")} end={t("end")} limit={t("zLimit")} />
              <Matrix
                columns={ARCH_FIELDS.map((field) => [t(field), "mm"])}
                rows={Object.entries(values).map(([index, arch]) => ({
                  title: t("arch", { index }),
                  cells: ARCH_FIELDS.map((field) => ({
                    ...(field !== "zLimit" && { min: 0, max: 10_000 }),
                    value: arch[field],
                    onChange: (value) => set({ [index]: { ...arch, [field]: value } }),
                  })),
                }))}
              />
            </div>
          )}
        </Form>
      )}
    </Loaded>
  );
}

export function CustomPose(): VNode {
  const here = async () => (await command({ type: "readPoint", point: { preset: "here" } })).point.joint;
  return (
    <>
      <Loaded query={useSettings()}>
        {({ settings: { customPose } }) => (
          <Form
            name="customPose"
            title={t("pose")}
            hint={t("poseNote")}
            needs="configure"
            stored={{ customPose }}
            save={(settings) => command({ type: "configure", settings })}
          >
            {({ values, set }) => (
              <>
                <PoseField
                  kind="joint"
                  label={t("joints")}
                  value={values.customPose ?? []}
                  onChange={(joints) => set({ customPose: joints })}
                />
                <Row>
                  <Button
                    icon={Crosshair}
                    disabled={!isLive.value}
                    onClick={async () => set({ customPose: await here() })}
                  >
                    {t("take")}
                  </Button>
                  <HoldButton
                    icon={Navigation}
                    disabled={!customPose}
                    command={{ type: "jogTo", target: { preset: "custom" }, motion: "joint" }}
                    onArrive={() => toast(t("arrived"))}
                  >
                    {t("runTo")}
                  </HoldButton>
                </Row>
              </>
            )}
          </Form>
        )}
      </Loaded>
      <Card>
        <JogPad />
      </Card>
    </>
  );
}
