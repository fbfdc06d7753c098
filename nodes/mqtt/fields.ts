export const MQTT_PROTOCOLS = ["3.1.1", "5"] as const;
export const MQTT_FORMATS = ["json", "sparkplug"] as const;
export const MQTT_COMMAND_ROLES = ["off", "observer", "operator", "programmer"] as const;

/** All are read at the deploy. The user name and the password are credentials. */
export const MQTT_FIELDS = {
  url: "mqtt://127.0.0.1:1883",
  urlType: "str",
  /** The cell's name in topics. Unless given, the controller's name, or else its id. */
  cell: "",
  cellType: "default",
  /** One of MQTT_PROTOCOLS. */
  protocol: "3.1.1",
  /** The id of one of Node-RED's TLS configurations. */
  tls: "",
  /** One of MQTT_FORMATS. */
  format: "json",
  group: "dobot-cr",
  groupType: "str",
  primaryHost: "",
  primaryHostType: "default",
  /** The role that commands have: one of MQTT_COMMAND_ROLES, or `manager`, which may do no more here. */
  commands: "off",
  stateSeconds: "0.5",
  stateSecondsType: "num",
  ioSeconds: "0.1",
  ioSecondsType: "num",
  productionSeconds: "10",
  productionSecondsType: "num",
  angleDeadband: "0.1",
  angleDeadbandType: "num",
  distanceDeadband: "0.5",
  distanceDeadbandType: "num",
  voltDeadband: "0.05",
  voltDeadbandType: "num",
};
