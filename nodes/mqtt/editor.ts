import { between, type Check, must } from "../editor/checks.js";
import { brief } from "../editor/labels.js";
import {
  atDeploy,
  type Dialog,
  numberRow,
  optional,
  optionsOf,
  type Row,
  WITHOUT_MESSAGE,
  when,
} from "../editor/row.js";
import { t } from "../editor/text.js";
import { MQTT_COMMAND_ROLES, MQTT_FORMATS, MQTT_PROTOCOLS } from "./fields.js";

const TEXT = ["str", ...WITHOUT_MESSAGE];

const brokerUrl: Check = (value) =>
  must(/^\s*(mqtts?|wss?):\/\/[^/]/i.test(String(value)), "brokerUrl") ??
  must(!/\/\/[^/]*@/.test(String(value)), "brokerUser");

const RATE_ROWS: Row[] = [
  numberRow("stateSeconds", "clock-o", between(0.1, 3600), {
    unit: "seconds",
    heading: "mqttRates",
    hint: "mqttState",
  }),
  numberRow("ioSeconds", "clock-o", between(0.1, 3600), { unit: "seconds" }),
  numberRow("productionSeconds", "clock-o", between(1, 3600), { unit: "seconds" }),
  numberRow("angleDeadband", "repeat", between(0, 360), { unit: "degrees", heading: "mqttDeadbands" }),
  numberRow("distanceDeadband", "arrows", between(0, 1000), { unit: "mm" }),
  numberRow("voltDeadband", "bolt", between(0, 10), { unit: "volts" }),
].map(atDeploy);

export const mqtt: Dialog = {
  rows: ({ format, commands }) => [
    { field: "url", label: "brokerUrl", icon: "globe", types: TEXT, check: brokerUrl },
    optional({ field: "cell", label: "mqttCell", icon: "cube", types: TEXT, hint: "mqttCell" }, "controllerName"),
    { field: "protocol", icon: "random", options: MQTT_PROTOCOLS.map((value) => ({ value, label: `MQTT ${value}` })) },
    { field: "format", label: "mqttFormat", icon: "code", options: optionsOf("mqtt.format", MQTT_FORMATS) },
    ...when(
      format === "sparkplug",
      { field: "group", label: "sparkplugGroup", icon: "object-group", types: TEXT },
      optional({ field: "primaryHost", icon: "desktop", types: TEXT }, "noHost"),
    ),
    {
      field: "commands",
      label: "mqttCommands",
      icon: "terminal",
      options: optionsOf("mqtt.commands", [...MQTT_COMMAND_ROLES, ...(commands === "manager" ? [commands] : [])]),
      warning: commands === "off" || commands === "observer" ? undefined : "mqttCommands",
    },
    ...RATE_ROWS,
  ],
  label: (values) =>
    t(`label.mqtt.${values.format === "sparkplug" ? "sparkplug" : "json"}`, { url: brief(values, "url") }),
  output: (_, index) => (index === 0 ? "counted" : "fromPlant"),
};
