/** Role passwords and the lock time, as a page of the settings. */
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Role } from "../../core/library.js";
import { RANKS } from "../../nodes/pendant/protocol.js";
import { access, service } from "../link/index.js";
import { common } from "../text/common.js";
import { defineTexts } from "../text/texts.js";
import {
  Badge,
  Button,
  Card,
  confirm,
  Dialog,
  Gate,
  Grid,
  Notice,
  Row,
  Select,
  Stack,
  TextField,
  toast,
} from "../ui/index.js";
import { t as shell } from "./texts.js";

const LOCK_MINUTES = [1, 2, 5, 10, 15, 30, 60];

const t = defineTexts({
  passwords: ["Role passwords", "角色密码"],
  passwordsNote: [
    "They hold for every controller of this Node-RED. A role without a password is closed.",
    "密码对此 Node-RED 的所有控制器有效。没有密码的角色处于关闭状态。",
  ],
  observer: ["Watches, and stops the arm.", "查看状态，停止机械臂。"],
  operator: ["Also enables the arm and runs programs.", "还可使能机械臂并运行程序。"],
  programmer: ["Also jogs, teaches and edits programs.", "还可点动、示教和编辑程序。"],
  manager: ["Also changes safety and access.", "还可更改安全与访问设置。"],
  isSet: ["Has a password", "已设密码"],
  isClosed: ["Closed", "已关闭"],
  set: ["Set password", "设置密码"],
  setFor: ["Password: {role}", "密码：{role}"],
  newPassword: ["New password", "新密码"],
  repeat: ["Repeat it", "再次输入"],
  length: [
    "At least 6 characters. Others who have this role are signed out.",
    "至少 6 个字符。使用该角色的其他人将被退出登录。",
  ],
  differs: ["The two passwords differ.", "两次输入的密码不一致。"],
  close: ["Close role", "关闭角色"],
  closeTitle: ["Close the role: {role}?", "关闭角色：{role}？"],
  closeNote: ["Everyone who signed in with its password is signed out.", "所有使用该密码登录的人都将被退出登录。"],
  lock: ["Screen lock", "锁屏"],
  lockNote: [
    "Unlocking takes the role's password, if it has one. Stop and emergency stop work while the screen is locked.",
    "如果角色设有密码，解锁时需要输入该密码。锁屏期间停止和紧急停止仍然可用。",
  ],
  lockAfter: ["Lock when unused for", "无操作后自动锁屏"],
  never: ["Never", "从不"],
  minutes: ["{minutes} min", "{minutes} 分钟"],
});

function PasswordDialog({ role, onClose }: { role: Role; onClose(): void }): VNode {
  const [password, setPassword] = useState("");
  const [repeated, setRepeated] = useState("");
  const run = async (): Promise<void> => {
    if (password !== repeated) throw new Error(t("differs"));
    await service("setPassword", { role, password });
    toast(common("saved"));
  };
  const secret = { type: "password", autoComplete: "new-password" } as const;
  return (
    <Dialog
      title={t("setFor", { role: common(role) })}
      onClose={onClose}
      submit={{ label: common("save"), run, disabled: !password }}
    >
      <TextField {...secret} label={t("newPassword")} hint={t("length")} value={password} onChange={setPassword} />
      <TextField {...secret} label={t("repeat")} value={repeated} onChange={setRepeated} />
    </Dialog>
  );
}

function RoleRow({ role }: { role: Role }): VNode {
  const [isEditing, setEditing] = useState(false);
  const isSet = access.value?.passwords.includes(role);
  const close = async (): Promise<void> => {
    const asked = {
      title: t("closeTitle", { role: common(role) }),
      text: t("closeNote"),
      action: t("close"),
      danger: true,
    };
    if (await confirm(asked)) await service("setPassword", { role, password: null });
  };
  return (
    <Stack>
      <div>
        <strong>{common(role)}</strong> <Badge tone={isSet ? "ok" : undefined}>{t(isSet ? "isSet" : "isClosed")}</Badge>
        <p class="hint">{t(role)}</p>
      </div>
      <Row>
        <Button label={`${t("set")}: ${common(role)}`} onClick={() => setEditing(true)}>
          {t("set")}
        </Button>
        {isSet && (
          <Button kind="quiet" label={`${t("close")}: ${common(role)}`} onClick={close}>
            {t("close")}
          </Button>
        )}
      </Row>
      {isEditing && <PasswordDialog role={role} onClose={() => setEditing(false)} />}
    </Stack>
  );
}

export function AccessSettings(): VNode {
  const { isOpen, lockMinutes = 0 } = access.value ?? {};
  const choices = [...new Set([0, lockMinutes, ...LOCK_MINUTES])].sort((a, b) => a - b);
  return (
    <Gate needs="setPassword">
      {isOpen && <Notice tone="warning">{shell("openNote")}</Notice>}
      <Card title={t("passwords")} hint={t("passwordsNote")}>
        <Grid min={260}>
          {(Object.keys(RANKS) as Role[]).map((role) => (
            <RoleRow key={role} role={role} />
          ))}
        </Grid>
      </Card>
      <Card title={t("lock")} hint={t("lockNote")}>
        <Select
          label={t("lockAfter")}
          value={lockMinutes}
          options={choices.map((minutes) => ({
            value: minutes,
            label: minutes ? t("minutes", { minutes }) : t("never"),
          }))}
          onChange={(minutes) => service("setLockTime", { minutes: minutes || null })}
        />
      </Card>
    </Gate>
  );
}
