/** Dobot's blocks for ports, sockets and Modbus. */
import { Incomplete, shown } from "../read/reader.js";
import { type Block, block, numberBlock, shadow } from "../workspace.js";
import { known, numbers, variableOf } from "./logic.js";
import { type StatementTranslations, type Translator, Unknown, type ValueTranslations } from "./translator.js";

/** The global that Dobot's Lua keeps its one Modbus connection in. */
const CONNECTION = "id";
const LAST_FOUR_AXIS_CABINET_PORT = 16;

function levelOf(text = ""): string {
  if (/^\s*(on|1)\s*$/i.test(text)) return "ON";
  if (/^\s*(off|0)\s*$/i.test(text)) return "OFF";
  throw new Incomplete(`its state is ${shown(text)}, but it must be ON or OFF`);
}

/** `4`, `DO_04` or `DO_04(valve)`. */
function portOf(text: string | undefined, given: Block, translator: Translator): Block {
  // Only 0 has been seen, for the cabinet's ports.
  if ((given.fields.type ?? "0").trim() !== "0") throw new Unknown();
  const digits = /^\s*(?:D[IO]_?)?(\d+)\s*(?:[(（].*)?$/is.exec(text ?? "")?.[1];
  if (!digits) throw new Incomplete(`its port is ${shown(text ?? "")}, which is no number`);
  if (translator.options.fourAxis && Number(digits) > LAST_FOUR_AXIS_CABINET_PORT) {
    const message = `Port ${Number(digits)} is on the tool of a four-axis arm, and here means the cabinet's. Choose the right one.`;
    translator.note("warning", "FOUR_AXIS", message, given);
  }
  return numberBlock(Number(digits));
}

function output(INDEX: Block, state: string | undefined, WHEN: string): Block {
  return block(
    "robot_output",
    { BANK: "do", WHEN },
    { INDEX, VALUE: shadow(block("robot_level", { STATE: levelOf(state) })) },
  );
}

const setsOutput =
  (port: string, state: string, when: string): StatementTranslations[string] =>
  (given, translator) =>
    output(portOf(given.fields[port], given, translator), given.fields[state], when);

/** Dobot's Lua calls them socket1, socket2 and so on. */
function socketOf({ fields: { socket = "" } }: Block): string {
  const number = /^\s*(?:socket)?[\s_]*(\d+)\s*$/i.exec(socket)?.[1];
  return number ? `socket${number}` : socket;
}

export const DEVICE_STATEMENTS: StatementTranslations = {
  dobot_cr_setDigitalOutput: setsOutput("do", "onOff", "queued"),
  dobot_cr_setDigitalOutput_immediately: setsOutput("do", "onOff", "now"),
  dobot_magicianpro_set_output: setsOutput("name", "state", "queued"),
  dobot_magicianpro_setting_output: setsOutput("name", "state", "now"),
  dobot_cr_do_group: (given, translator) =>
    (given.fields.name ?? "")
      .replace(/,\s*$/, "")
      .split(",")
      .map((pair) => pair.split(":"))
      .map(([port, state]) => output(portOf(port, given, translator), state, "queued")),
  dobot_cr_setCreateSocketIp_new: (given, translator) =>
    block(
      "robot_socket_open",
      { NAME: socketOf(given), ROLE: "server", HOST: given.fields.ip ?? "" },
      numbers(given, translator, { PORT: "port" }),
    ),
  dobot_cr_sendVariable: (given, translator) =>
    block("robot_socket_send", { NAME: socketOf(given), WHEN: "now" }, translator.values(given, { DATA: "variable" })),
  dobot_cr_getTypeVariable(given, translator) {
    const AS = known(given, "type", { string: "string", table: "bytes" });
    const fields = { NAME: socketOf(given), AS, VAR: variableOf(given.values.variable, translator) };
    return block("robot_socket_read", fields, numbers(given, translator, { SECONDS: "time" }));
  },
  dobot_cr_modbusCreate_new: (given, translator) =>
    block(
      "robot_modbus_open",
      { NAME: CONNECTION, HOST: given.fields.ip ?? "", UNIT: given.fields.id ?? "" },
      numbers(given, translator, { PORT: "port" }),
    ),
  dobot_cr_setCoilsRegister: (given, translator) =>
    block(
      "robot_modbus_write",
      { NAME: CONNECTION, TABLE: "coils", WHEN: "now" },
      {
        ...numbers(given, translator, { ADDRESS: "address" }),
        VALUE: numberBlock(levelOf(given.fields.data) === "ON" ? 1 : 0),
      },
    ),
};

export const DEVICE_VALUES: ValueTranslations = {
  dobot_cr_isDigitalDiOutput: (given, translator) =>
    block(
      "robot_input_is",
      { BANK: "di", STATE: levelOf(given.fields.onOff) },
      { INDEX: portOf(given.fields.di, given, translator) },
    ),
  dobot_magicianpro_get_input: (given, translator) =>
    block("robot_input", { BANK: "di" }, { INDEX: portOf(given.fields.name, given, translator) }),
  dobot_cr_getCreateSocketIp: (given) => block("robot_socket_result", { NAME: socketOf(given) }),
  dobot_cr_getCoilsRegister: (given, translator) =>
    block(
      "robot_modbus_read",
      { NAME: CONNECTION, TABLE: "coils" },
      numbers(given, translator, { ADDRESS: "address" }),
    ),
};
