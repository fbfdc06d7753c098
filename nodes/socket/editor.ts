import { LONGEST_FRAME_BYTES } from "../../core/comms/sockets/limits.js";
import { anyNumber, between, type Check, must, wholeBetween } from "../editor/checks.js";
import { brief } from "../editor/labels.js";
import { FRAME_ROWS } from "../editor/motion-rows.js";
import { hostAddress, portNumber } from "../editor/network.js";
import {
  AT_RUN_TIME,
  atDeploy,
  type Dialog,
  dormantUnless,
  numberRow,
  optionsOf,
  PROPERTY_ROW,
  type Row,
  WITHOUT_MESSAGE,
  when,
} from "../editor/row.js";
import { t } from "../editor/text.js";
import type { Values } from "../editor/values.js";
import {
  POINT_SEPARATORS,
  SOCKET_FRAMINGS,
  SOCKET_OPERATIONS,
  SOCKET_OUTPUTS,
  SOCKET_PROTOCOLS,
  SOCKET_ROLES,
} from "./fields.js";

const DAY_SECONDS = 86_400;
const LONGEST_DELIMITER_BYTES = 16;
const ESCAPE = /\\(x[\da-fA-F]{2}|[rnt0\\])/g;

const OUTPUTS: Record<string, string> = { send: "transmitted", receive: "frame", open: "peerThere", read: "frame" };

const isOneOf = (choices: readonly string[], value: unknown): boolean => choices.includes(String(value));

const delimiter: Check = (value) => {
  const oneByteEach = String(value).replace(ESCAPE, ".");
  const { length } = new TextEncoder().encode(oneByteEach);
  const holds = length > 0 && length <= LONGEST_DELIMITER_BYTES && !oneByteEach.includes("\\");
  return must(holds, "delimiter", { longest: LONGEST_DELIMITER_BYTES });
};

const data: Check = (value, type) => {
  if (type !== "json") return type === "num" ? anyNumber(value, type) : undefined;
  const numbers = Array.isArray(value) ? value : [value];
  return must(typeof value === "string" || (numbers.length > 0 && numbers.every(Number.isFinite)), "data");
};

function addressRows({ operation, protocol, role }: Values): Row[] {
  const host: Row = { field: "host", icon: "sitemap", types: ["str", ...WITHOUT_MESSAGE], check: hostAddress };
  const listener: Row = {
    ...host,
    label: "serveHost",
    mayBeBlank: true,
    hint: "socketServer",
    check: (value, type) => (String(value).trim() === "" ? undefined : hostAddress(value, type)),
  };
  return [
    { field: "protocol", icon: "random", options: optionsOf("socket.protocol", SOCKET_PROTOCOLS) },
    {
      field: "role",
      icon: "exchange",
      options: optionsOf("socket.role", SOCKET_ROLES),
      check: () =>
        must(isOneOf(SOCKET_ROLES, role), "choose") ??
        must(!(operation === "request" && protocol === "udp" && role === "server"), "udpRequest"),
    },
    role === "server" ? listener : host,
    atDeploy(numberRow("port", "plug", portNumber)),
  ];
}

function framingRows({ framing }: Values): Row[] {
  return [
    { field: "framing", icon: "scissors", options: optionsOf("socket.framing", SOCKET_FRAMINGS) },
    ...when(framing === "delimiter", {
      field: "delimiter",
      icon: "paragraph",
      types: ["str", ...AT_RUN_TIME],
      mayBeBlank: true,
      hint: "delimiter",
      check: delimiter,
    }),
    ...when(
      framing === "length",
      numberRow("frameBytes", "arrows-h", wholeBetween(1, LONGEST_FRAME_BYTES), { unit: "bytes" }),
    ),
    ...when(
      framing === "silence",
      numberRow("silence", "hourglass-half", between(0.001, 60), { unit: "seconds", hint: "silence" }),
    ),
  ].map(atDeploy);
}

function contentRows({ operation, output, dataType }: Values): Row[] {
  const [sends, receives] = [!["receive", "open", "read"].includes(operation), !["send", "open"].includes(operation)];
  const hasMessage = operation !== "receive";
  const makesPoint = receives && output === "point";
  const separator: Row = {
    field: "separator",
    icon: "ellipsis-h",
    options: optionsOf("socket.separator", POINT_SEPARATORS),
    hint: "separator",
  };
  return [
    ...when(
      sends,
      { field: "data", icon: "paper-plane-o", types: ["str", "num", "json", ...AT_RUN_TIME], check: data },
      numberRow("timeout", "clock-o", between(0.001, DAY_SECONDS), { unit: "seconds" }),
    ),
    ...when(
      operation === "read",
      numberRow("timeout", "clock-o", between(0, DAY_SECONDS), { unit: "seconds", hint: "socketRead" }),
    ),
    ...when(receives, { field: "output", icon: "inbox", options: optionsOf("socket.output", SOCKET_OUTPUTS) }),
    ...when(sends || makesPoint, ...dormantUnless(makesPoint || !["str", "num"].includes(dataType), separator)),
    ...when(makesPoint, ...(hasMessage ? FRAME_ROWS : FRAME_ROWS.map(atDeploy))),
    ...when(receives, PROPERTY_ROW),
  ];
}

export const socket: Dialog = {
  rows: (values) => [
    {
      field: "operation",
      icon: "bolt",
      options: optionsOf("socket.operation", SOCKET_OPERATIONS),
      hint: values.operation === "receive" ? "receive" : undefined,
    },
    ...addressRows(values),
    ...when(values.protocol !== "udp", ...framingRows(values)),
    ...contentRows(values),
  ],
  label(values) {
    const { operation, protocol, role } = values;
    const key = `${role === "server" ? "server" : "client"}.${isOneOf(SOCKET_OPERATIONS, operation) ? operation : "request"}`;
    return t(`label.socket.${key}`, {
      protocol: protocol === "udp" ? "UDP" : "TCP",
      host: brief(values, "host"),
      port: brief(values, "port"),
    });
  },
  output: ({ operation }) => OUTPUTS[operation] ?? "reply",
};
