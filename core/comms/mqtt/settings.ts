import * as z from "zod";
import { ROLES } from "../../controller/command-parts.js";
import { between, reading, validated } from "../../controller/validation.js";
import { RobotError } from "../../errors.js";

const LONGEST_NAME = 200;

const brokerUrl = reading<string, string>("an address such as mqtt://127.0.0.1:1883, or mqtts, ws or wss", (input) => {
  const text = typeof input === "string" ? input.trim() : "";
  return /^(mqtts?|wss?):\/\/[^/]/i.test(text) && URL.canParse(text) ? new URL(text).href : undefined;
});

const name = reading<string, string>(`text of at most ${LONGEST_NAME} characters`, (input) => {
  const text = typeof input === "string" ? input.trim() : "";
  return text !== "" && text.length <= LONGEST_NAME ? text : undefined;
});

const settings = z.strictObject({
  url: brokerUrl,
  /** The cell's name in topics. */
  cell: name,
  protocol: z.enum(["3.1.1", "5"]),
  format: z.enum(["json", "sparkplug"]),
  group: name.optional(),
  primaryHost: name.optional(),
  /** The role that commands have. */
  commands: z.enum(["off", ...ROLES]),
  stateSeconds: between(0.1, 3600),
  ioSeconds: between(0.1, 3600),
  productionSeconds: between(1, 3600),
  angleDeadband: between(0, 360),
  distanceDeadband: between(0, 1000),
  voltDeadband: between(0, 10),
});

export type MqttSettings = z.output<typeof settings>;

export function checkMqttSettings(input: object): MqttSettings {
  // Before anything that could quote the address.
  if (/\/\/[^/]*@/.test(String(Reflect.get(input, "url"))))
    throw new RobotError("INVALID_INPUT", "url holds a user name. Enter that and the password as the credentials.");
  return validated(settings, input, "The MQTT settings");
}

/** One level of a topic. What a broker would read as a separator or a wildcard, or refuse, is percent-encoded. */
export function topicLevel(text: string): string {
  return text.replace(/[/+#%\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu, (character) =>
    Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&"),
  );
}
