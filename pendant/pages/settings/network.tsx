import { Cable, Plus, Trash2 } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { can, command, service, useQuery, useStatus } from "../../link/index.js";
import { common } from "../../text/common.js";
import { fixed } from "../../text/format.js";
import { defineTexts } from "../../text/texts.js";
import {
  Badge,
  Button,
  Card,
  Dialog,
  errorText,
  Facts,
  Gate,
  Loaded,
  Notice,
  Row,
  Table,
  TextField,
  type Tone,
} from "../../ui/index.js";

const t = defineTexts({
  arm: ["The arm", "机械臂"],
  simulated: [
    "The arm is simulated on the gateway, so it has no address or link.",
    "机械臂在网关上仿真，因此没有地址和连接。",
  ],
  armNote: ["Its address is entered in the controller node.", "其地址在控制器节点中填写。"],
  address: ["Address", "地址"],
  link: ["Link", "连接"],
  connected: ["Connected", "已连接"],
  disconnected: ["Not connected", "未连接"],
  shared: ["The gateway's {adapters} is in the arm's subnet.", "网关的 {adapters} 与机械臂处于同一网段。"],
  loopback: [
    "The address is on the gateway itself, as a virtual controller's is.",
    "该地址位于网关本机，例如虚拟控制器。",
  ],
  taken: [
    "The gateway's {adapters} has the arm's address itself. Change one of them.",
    "网关的 {adapters} 与机械臂地址冲突，请更改其中之一。",
  ],
  several: [
    "Several adapters are in the arm's subnet ({adapters}), so requests may leave by the wrong one.",
    "有多个网卡与机械臂处于同一网段（{adapters}），请求可能从错误的网卡发出。",
  ],
  none: [
    "The gateway has no address in the arm's subnet. Unless a router joins them, give it one.",
    "网关没有与机械臂同网段的地址。除非有路由器相连，否则请为其配置一个。",
  ],
  unknownName: ["The arm's name cannot be looked up.", "无法解析机械臂的主机名。"],
  test: ["Test the connection", "测试连接"],
  answered: [
    "The arm answered {requests} requests, the slowest in {ms} ms.",
    "机械臂应答了 {requests} 个请求，最慢用时 {ms} ms。",
  ],
  gateway: ["The gateway", "网关"],
  gatewayNote: [
    "Wi-Fi and IP addresses belong to the gateway's operating system, and are changed there. The arm's own are changed in Dobot's application.",
    "Wi-Fi 和 IP 地址由网关的操作系统管理，请在系统中更改。机械臂自身的地址请在越疆的应用中更改。",
  ],
  adapter: ["Adapter", "网卡"],
  listeners: ["Listeners", "监听端口"],
  listenersNote: [
    "Those that a Lua program opens while it runs are not listed.",
    "不包括 Lua 程序运行期间打开的端口。",
  ],
  editor: ["Node-RED and pendant", "Node-RED 和示教器"],
  modbus: ["Modbus slave", "Modbus 从站"],
  virtual: ["Virtual controller", "虚拟控制器"],
  tcp: ["TCP server", "TCP 服务器"],
  udp: ["UDP server", "UDP 服务器"],
  down: ["Not listening", "未监听"],
  local: ["Gateway only", "仅限本机"],
  open: ["On the network", "网络可访问"],
  map: ["Address map", "地址映射"],
  mapNote: [
    "Leads a program's sockets and Modbus masters to another address than it names, such as a stand-in for a camera.",
    "将程序的套接字和 Modbus 主站引向另一个地址，例如相机的替身。",
  ],
  addEntry: ["Add an entry", "添加映射"],
  from: ["The program names", "程序中的地址"],
  to: ["It reaches", "实际连接的地址"],
  form: ["An address, or address:port", "地址，或 地址:端口"],
});

type Report = Awaited<ReturnType<typeof service<"describeNetwork">>>;

const TONES = {
  shared: "ok",
  loopback: "info",
  taken: "danger",
  several: "warning",
  none: "warning",
  unknownName: "danger",
} as const;
const REFRESH_MS = 5000;

function Arm({ address, verdict, adapters }: NonNullable<Report["arm"]>): VNode {
  const isConnected = useStatus(({ link }) => link?.connected);
  const [outcome, setOutcome] = useState<{ tone: Tone; text: string }>();
  const test = async (): Promise<void> => {
    setOutcome(undefined);
    try {
      const { requests, slowestMs } = await service("testConnection", {});
      setOutcome({ tone: "ok", text: t("answered", { requests, ms: fixed(slowestMs, 0) }) });
    } catch (error) {
      setOutcome({ tone: "danger", text: errorText(error) });
    }
  };
  const state = <Badge tone={isConnected ? "ok" : "danger"}>{t(isConnected ? "connected" : "disconnected")}</Badge>;
  return (
    <>
      <Facts
        items={[
          [t("address"), address],
          [t("link"), state],
        ]}
      />
      <Notice tone={TONES[verdict]}>{t(verdict, { adapters: adapters.join(", ") })}</Notice>
      <Row>
        <Button icon={Cable} onClick={test}>
          {t("test")}
        </Button>
      </Row>
      {outcome && <Notice tone={outcome.tone}>{outcome.text}</Notice>}
    </>
  );
}

function Reach({ host, isUp }: Report["listeners"][number]): VNode {
  if (!isUp) return <Badge tone="danger">{t("down")}</Badge>;
  return /^(127\.|::1$|localhost$)/.test(host) ? <Badge>{t("local")}</Badge> : <Badge tone="info">{t("open")}</Badge>;
}

function Overview(): VNode {
  return (
    <Loaded query={useQuery(() => service("describeNetwork", {}), { everyMs: REFRESH_MS })}>
      {({ arm, addresses, listeners }) => (
        <>
          <Card title={t("arm")} hint={t(arm ? "armNote" : "simulated")} class="settings-form">
            {arm && <Arm {...arm} />}
          </Card>
          <Card title={t("gateway")} class="settings-form">
            <Notice>{t("gatewayNote")}</Notice>
            <Table
              label={t("gateway")}
              rows={addresses}
              columns={[
                { title: t("adapter"), cell: ({ adapter }) => adapter },
                { title: t("address"), cell: ({ address, prefix }) => `${address}/${prefix}` },
              ]}
            />
          </Card>
          <Card title={t("listeners")} hint={t("listenersNote")} class="settings-form">
            <ul class="settings-list">
              {listeners.map((listener) => (
                <li key={`${listener.kind} ${listener.host} ${listener.ports}`}>
                  <div>
                    <strong>{t(listener.kind)}</strong>
                    <p class="hint">
                      {listener.host} : {listener.ports.join(", ")}
                    </p>
                  </div>
                  <Reach {...listener} />
                </li>
              ))}
            </ul>
          </Card>
        </>
      )}
    </Loaded>
  );
}

type AddressMap = Readonly<Record<string, string>>;

const saveMap = (addressMap: AddressMap): Promise<unknown> => command({ type: "configure", settings: { addressMap } });

function EntryDialog({ map, onClose }: { map: AddressMap; onClose(): void }): VNode {
  const [from, setFrom] = useState("");
  const [to, setTo] = useState("");
  const run = (): Promise<unknown> => saveMap({ ...map, [from.trim().toLowerCase()]: to.trim().toLowerCase() });
  return (
    <Dialog title={t("addEntry")} onClose={onClose} submit={{ label: common("save"), disabled: !from || !to, run }}>
      <TextField label={t("from")} hint={t("form")} value={from} onChange={setFrom} />
      <TextField label={t("to")} hint={t("form")} value={to} onChange={setTo} />
    </Dialog>
  );
}

function Mapping(): VNode {
  const [isAdding, setAdding] = useState(false);
  return (
    <Loaded query={useQuery(() => command({ type: "network" }), { parts: ["settings"] })}>
      {({ rules: { addressMap } }) => (
        <Card title={t("map")} hint={t("mapNote")} class="settings-form">
          <ul class="settings-list">
            {Object.entries(addressMap).map(([from, to], i, entries) => (
              <li key={from}>
                {from} → {to}
                <Button
                  kind="quiet"
                  icon={Trash2}
                  label={`${common("delete")}: ${from}`}
                  onClick={() => saveMap(Object.fromEntries(entries.toSpliced(i, 1)))}
                />
              </li>
            ))}
          </ul>
          <Row>
            <Button icon={Plus} onClick={() => setAdding(true)}>
              {t("addEntry")}
            </Button>
          </Row>
          {isAdding && <EntryDialog map={addressMap} onClose={() => setAdding(false)} />}
        </Card>
      )}
    </Loaded>
  );
}

export function Network(): VNode {
  return (
    <Gate needs="describeNetwork">
      {can("describeNetwork") && <Overview />}
      <Mapping />
    </Gate>
  );
}
