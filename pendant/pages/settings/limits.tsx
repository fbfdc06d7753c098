/** Soft limits, the tool's body, the protective stop and the flight recorder. */
import { Plus, Trash2 } from "lucide-preact";
import type { VNode } from "preact";
import type { Safety } from "../../../core/controller/contracts/zones.js";
import { command, useStatus } from "../../link/index.js";
import { defineTexts } from "../../text/texts.js";
import {
  AXES,
  Badge,
  Button,
  Grid,
  Loaded,
  Notice,
  NumberField,
  PoseField,
  Row,
  Segmented,
  Select,
  Stack,
  Switch,
} from "../../ui/index.js";
import type { Fields, Typed } from "./draft.js";
import { Form, Matrix } from "./form.js";
import { NotRated } from "./notices.js";
import { useSafety } from "./queries.js";

const t = defineTexts({
  soft: ["Soft limits", "关节软限位"],
  softNote: ["Narrow a joint's range, say to spare a cable.", "缩小关节的运动范围，例如为了保护线缆。"],
  lowest: ["Lowest", "最小值"],
  highest: ["Highest", "最大值"],
  body: ["Self-collision and the tool's body", "自碰撞与工具外形"],
  bodyNote: [
    "Without a body the tool is a point, to zones as well. Wrap it in up to four capsules, in the flange's frame.",
    "未设置外形时，工具（包括对区域而言）只是一个点。可在法兰坐标系中用最多四个胶囊体包络它。",
  ],
  selfCollision: ["Refuse moves in which the arm would hit itself", "拒绝会导致自碰撞的运动"],
  from: ["Capsule {number}: from", "胶囊体 {number}：起点"],
  to: ["Capsule {number}: to", "胶囊体 {number}：终点"],
  radius: ["Radius", "半径"],
  add: ["Add a capsule", "添加胶囊体"],
  remove: ["Remove capsule {number}", "移除胶囊体 {number}"],
  stop: ["Protective stop", "保护性停止"],
  stopNote: [
    "An input, from a door or a scanner say, that stops the arm on its path. Releasing it never moves the arm.",
    "由安全门或扫描仪等提供的输入，使机械臂沿路径停止。输入恢复后机械臂不会自行运动。",
  ],
  input: ["Input", "输入"],
  noInput: ["None", "无"],
  di: ["DI {index}", "DI {index}"],
  toolDi: ["Tool DI {index}", "末端 DI {index}"],
  stopsWhen: ["Stops when it is", "触发电平"],
  off: ["Off", "关"],
  on: ["On", "开"],
  brokenWire: ["With On, a broken wire does not stop the arm.", "选择“开”时，断线不会使机械臂停止。"],
  reaction: ["Reaction", "响应"],
  alarm: ["Stop with an alarm", "停止并报警"],
  pause: ["Pause", "暂停"],
  tripped: ["The protective stop is active", "保护性停止已触发"],
  released: ["The protective stop is released", "保护性停止未触发"],
  recorder: ["Flight recorder", "运行记录"],
  recorderNote: ["Keeps the moments before each alarm. 0 switches it off.", "保存每次报警前的情况。设为 0 则关闭。"],
  space: ["Disk space", "磁盘空间"],
});

const MOST_CAPSULES = 4;
const ON_FLANGE = { kind: "position", min: -2000, max: 2000 } as const;
const JOINTS = ["j1", "j2", "j3", "j4", "j5", "j6"] as const;

const saveSafety = (changes: Partial<Omit<Safety, "zones">>): Promise<unknown> =>
  command({ type: "setSafety", ...changes });

export function SoftLimits(): VNode {
  return (
    <>
      <Loaded query={useSafety()}>
        {({ safety: { softLimits }, violation, model: { jointRange } }) => {
          const whole = Object.fromEntries(JOINTS.map((joint, i) => [joint, [-jointRange[i], jointRange[i]]]));
          const narrowed = (all: typeof whole) =>
            Object.fromEntries(Object.entries(all).filter(([joint, range]) => `${range}` !== `${whole[joint]}`));
          return (
            <Form<typeof whole>
              {...{ name: "softLimits", title: t("soft"), hint: t("softNote"), defaults: whole }}
              needs="setSafety"
              stored={{ ...whole, ...softLimits }}
              save={(_, all) => saveSafety({ softLimits: narrowed(all) })}
            >
              {({ values, set }) => (
                <>
                  {violation && <Notice tone="danger">{violation.message}</Notice>}
                  <Matrix
                    columns={[
                      [t("lowest"), "°"],
                      [t("highest"), "°"],
                    ]}
                    rows={JOINTS.map((joint, i) => ({
                      title: AXES.joint.names[i],
                      cells: values[joint].map((value, end) => ({
                        ...{ value, min: -jointRange[i], max: jointRange[i] },
                        onChange: (angle) => set({ [joint]: values[joint].with(end, angle) }),
                      })),
                    }))}
                  />
                </>
              )}
            </Form>
          );
        }}
      </Loaded>
      <NotRated />
    </>
  );
}

function Capsules({ values: { toolBody }, set }: Fields<Typed<Pick<Safety, "toolBody" | "selfCollision">>>): VNode {
  const added = { from: [0, 0, 0], to: [0, 0, 100], radius: 40 };
  return (
    <>
      {toolBody.map((capsule, i) => {
        const number = i + 1;
        const edit = (changes: Partial<typeof capsule>): void =>
          set({ toolBody: toolBody.with(i, { ...capsule, ...changes }) });
        return (
          <div key={number} class="settings-place">
            <Stack>
              <PoseField
                {...ON_FLANGE}
                label={t("from", { number })}
                value={capsule.from}
                onChange={(from) => edit({ from })}
              />
              <PoseField
                {...ON_FLANGE}
                label={t("to", { number })}
                value={capsule.to}
                onChange={(to) => edit({ to })}
              />
              <Row>
                <NumberField
                  {...{ label: t("radius"), unit: "mm", min: 0, max: 1000, value: capsule.radius }}
                  onChange={(radius) => edit({ radius })}
                />
                <Button
                  icon={Trash2}
                  label={t("remove", { number })}
                  onClick={() => set({ toolBody: toolBody.toSpliced(i, 1) })}
                />
              </Row>
            </Stack>
          </div>
        );
      })}
      <Row>
        <Button
          icon={Plus}
          disabled={toolBody.length >= MOST_CAPSULES}
          onClick={() => set({ toolBody: [...toolBody, added] })}
        >
          {t("add")}
        </Button>
      </Row>
    </>
  );
}

export function ToolBody(): VNode {
  return (
    <>
      <Loaded query={useSafety()}>
        {({ safety: { selfCollision, toolBody } }) => (
          <Form
            {...{ name: "toolBody", title: t("body"), hint: t("bodyNote") }}
            save={(changes) => saveSafety(changes)}
            needs="setSafety"
            stored={{ selfCollision, toolBody }}
          >
            {(fields) => (
              <>
                <Switch label={t("selfCollision")} {...fields.level("selfCollision")} />
                <Capsules {...fields} />
              </>
            )}
          </Form>
        )}
      </Loaded>
      <NotRated />
    </>
  );
}

function StopFields({ values: { protectiveStop: stop }, set }: Fields<Typed<Pick<Safety, "protectiveStop">>>): VNode {
  const counts = useStatus(({ io }) => `${io.di.length} ${io.toolDi.length}`)?.split(" ") ?? [];
  const inputs = (["di", "toolDi"] as const).flatMap((bank, i) =>
    Array.from({ length: Number(counts[i]) }, (_, port) => ({ bank, index: port + 1 })),
  );
  const choose = (chosen: number): void =>
    set({ protectiveStop: chosen < 0 ? null : { stopsWhen: 0, reaction: "stop", ...stop, ...inputs[chosen] } });
  return (
    <>
      <Grid min={220}>
        <Select
          label={t("input")}
          value={inputs.findIndex(({ bank, index }) => bank === stop?.bank && index === stop.index)}
          options={[
            { value: -1, label: t("noInput") },
            ...inputs.map(({ bank, index }, value) => ({ value, label: t(bank, { index }) })),
          ]}
          onChange={choose}
        />
        {stop && (
          <>
            <Segmented
              label={t("stopsWhen")}
              value={stop.stopsWhen}
              options={[t("off"), t("on")].map((label, value) => ({ value, label }))}
              onChange={(stopsWhen) => set({ protectiveStop: { ...stop, stopsWhen } })}
            />
            <Segmented
              label={t("reaction")}
              value={stop.reaction}
              options={[
                { value: "stop", label: t("alarm") },
                { value: "pause", label: t("pause") },
              ]}
              onChange={(reaction) => set({ protectiveStop: { ...stop, reaction } })}
            />
          </>
        )}
      </Grid>
      {stop?.stopsWhen === 1 && <Notice tone="warning">{t("brokenWire")}</Notice>}
    </>
  );
}

export function ProtectiveStop(): VNode {
  const isTripped = useStatus(({ protectiveStop }) => protectiveStop);
  return (
    <>
      <Loaded query={useSafety()}>
        {({ safety: { protectiveStop } }) => (
          <Form
            {...{ name: "protectiveStop", title: t("stop"), hint: t("stopNote") }}
            save={(changes) => saveSafety(changes)}
            needs="setSafety"
            stored={{ protectiveStop }}
          >
            {(fields) => (
              <>
                {protectiveStop && (
                  <div class="live">
                    <Badge tone={isTripped ? "danger" : "ok"}>{t(isTripped ? "tripped" : "released")}</Badge>
                  </div>
                )}
                <StopFields {...fields} />
              </>
            )}
          </Form>
        )}
      </Loaded>
      <NotRated />
    </>
  );
}

export function Recorder(): VNode {
  return (
    <Loaded query={useSafety()}>
      {({ safety: { recorderMegabytes } }) => (
        <Form
          {...{ name: "recorder", title: t("recorder"), hint: t("recorderNote") }}
          save={(changes) => saveSafety(changes)}
          needs="setSafety"
          stored={{ recorderMegabytes }}
        >
          {({ bind }) => (
            <NumberField label={t("space")} unit="MB" whole min={0} max={1000} {...bind("recorderMegabytes")} />
          )}
        </Form>
      )}
    </Loaded>
  );
}
