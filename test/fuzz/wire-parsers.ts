/** What reads another device's bytes. */
import { strict as assert } from "node:assert";
import { EventEmitter } from "node:events";
import { plcAddress, robotAddress } from "../../core/comms/modbus/addresses.js";
import { SlaveClient } from "../../core/comms/modbus/slave-client.js";
import { encodeValues, NUMBER_FORMATS } from "../../core/comms/modbus/values.js";
import { CommandGate } from "../../core/comms/mqtt/command-gate.js";
import { CommandIds } from "../../core/comms/mqtt/command-ids.js";
import { decodeWrites, encodePayload } from "../../core/comms/mqtt/sparkplug-payload.js";
import { Framer, parseDelimiter } from "../../core/comms/sockets/framing.js";
import { coordinateIn } from "../../core/comms/sockets/payloads.js";
import { Cabinet } from "../../core/comms/virtual/cabinet.js";
import { RequestReader } from "../../core/comms/virtual/grammar.js";
import { virtualOptions } from "../../core/comms/virtual/options.js";
import { replyTo } from "../../core/comms/virtual/replies.js";
import { statusPacket } from "../../core/comms/virtual/status-packet.js";
import { checkCommand } from "../../core/controller/commands.js";
import { Registers, TABLE_SIZE } from "../../core/controller/registers.js";
import { alarmLists, describeAlarms } from "../../core/drivers/dobot/alarm-texts.js";
import { PacketReader } from "../../core/drivers/dobot/packets.js";
import { numbersIn, ReplyReader } from "../../core/drivers/dobot/replies.js";
import { RobotError } from "../../core/errors.js";
import { Gauge } from "../../core/process/force/gauge.js";
import { NOT_TCP_TEXT, OCCUPIED_TEXT } from "../../core/wire/protocol.js";
import { OFFSETS } from "../../core/wire/status-layout.js";
import { FURNISHING } from "../compatibility/furnishing.js";
import { watchedArm } from "./watched-arm.js";

/** As TCP might cut them: a few bytes at first, then whole segments. */
function* segments(bytes) {
  for (let at = 0, size = 3; at < bytes.length; at += size, size = Math.min(3 * size, 1460))
    yield bytes.subarray(at, at + size);
}

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const POSE = "450,-120.5,400,180,0,-90";
const REQUESTS = {
  "v3 command": [
    "EnableRobot(1.5,0,0,10)SpeedFactor(80)User(0)Tool(0)CP(20)GetPose()GetAngle()GetErrorID()",
    `DO(1,1);DOGroup(4,1,6,0);AO(1,2.5);DI(3);PositiveSolution(0,0,-90,0,90,0,0,0)\r\nInverseSolution(${POSE},0,0)`,
  ],
  "v3 motion": [
    `MovL(${POSE},SpeedL=50,AccL=20,CP=10)JointMovJ(5,0,-90,0,90,0)RelMovLUser(0,0,10,0,0,0,0)`,
    `MovLIO(${POSE},{0,50,1,1})Arc(480,-130,460,180,0,-90,${POSE})`,
    "ServoJ(0.1,0,-90,0,90,0,t=0.1)",
    "MoveJog(j1+)MoveJog()",
  ],
  "v4 command": [
    `MovL(pose={${POSE}},v=50,a=20,cp=10)MovJ(joint={5,0,-90,0,90,0})RelMovLTool(0,0,10,0,0,0,speed=100)`,
    `Circle(pose={480,-130,460,180,0,-90},pose={${POSE}},1)Pause()Continue()Stop()`,
    "SetUser(1,{10,10,10,0,0,30})CalcUser(1,0,{1,2,3,0,0,0})SetTool(2,{0,0,50,0,0,0})GetPose(user=1,tool=2)",
    `InverseKin(${POSE},useJointNear=1,jointNear={0,0,-90,0,90,0})SetPayload(1,0,0,20)DO(1,1,100)`,
    "ServoP(473,-141,468,180,0,-90,t=0.1)",
  ],
};
const target = { coordinate: POSE.split(",").map(Number) };
const via = { pose: [480, -130, 460, 180, 0, -90] };
const COMMANDS = [
  ...FURNISHING.filter(({ type }) => !["resetPallet", "teachPoint", "setMounting"].includes(type)),
  { type: "teachPoint", name: "Over", point: via, user: 0 },
  { type: "move", motion: "line", target, speed: 50, cp: 10, triggers: [{ percent: 1, index: 1, value: 1 }] },
  {
    type: "move",
    motion: "go",
    target: { joint: [5, 0, -90, 0, 90, 0] },
    offset: { frame: "tool", values: [1, 2, 3] },
  },
  { type: "arc", via, target, toolSpeed: 100, accel: 30 },
  { type: "jump", target, start: 5, end: 5, zLimit: 480 },
  { type: "jog", axis: "X+", step: 5 },
  { type: "output", bank: "ao", index: 1, value: 2.5 },
  { type: "writeRegisters", table: "holdingRegisters", address: 1000, values: [1, 2] },
];

function cabinetOf(firmware) {
  const arm = watchedArm({ onTick: () => cabinet.tick(0.008), onEvent: (event) => cabinet.receive(event) });
  const cabinet = new Cabinet(arm.controller, virtualOptions.parse({ firmware }));
  return { arm, cabinet };
}

export const WIRE_PARSERS = {
  "Dobot's replies": {
    form: "text",
    rounds: 120,
    samples: () => [
      `0,{${POSE}},GetPose();-30001,{},MovL(pose={1,2});0,{5},RobotMode();`,
      "0,{[[22,-2],[8992],[],[],[],[],[]]},GetErrorID();\n0,{[1537]};",
      `${NOT_TCP_TEXT}\t${OCCUPIED_TEXT}`,
    ],
    read(bytes) {
      const reader = new ReplyReader();
      const received = [...segments(bytes)].flatMap((part) => reader.push(part.toString("latin1")));
      return received.map(
        (each) => each.kind === "reply" && [each, numbersIn(each, 6), describeAlarms(alarmLists(each.values), "v4")],
      );
    },
  },
  "Dobot's status packets": {
    form: "bytes",
    rounds: 120,
    samples: () =>
      ["v3", "v4"].map((firmware) => {
        const packet = statusPacket(cabinetOf(firmware).cabinet, Array(3).fill([1, 2, -90, 3, 90, 4]), 0.008, 1e12);
        packet[OFFSETS.sixForceOnline] = 1;
        return Buffer.concat([packet, packet]);
      }),
    read(bytes) {
      const reader = new PacketReader();
      const frames = [...segments(bytes)].flatMap((part) => reader.push(part));
      // Torques are only shown, and a force is used only as the gauge gives it.
      return frames.map(({ torques, force, ...frame }) => {
        const forceSensor = { read: () => force && { values: force, ageSeconds: 0 } };
        return [frame, new Gauge({ driver: { forceSensor } }).read()];
      });
    },
  },
  "the virtual controller's requests": {
    form: "text",
    rounds: 24,
    samples: () => Object.entries(REQUESTS).flatMap(([to, texts]) => texts.map((text) => [text, to.split(" ")])),
    async read(bytes, [firmware, port]) {
      const { arm, cabinet } = cabinetOf(firmware);
      const reader = new RequestReader();
      for (const part of segments(bytes)) reader.push(part);
      for (let text = reader.next(), left = 10; text !== undefined && left > 0; text = reader.next(), left--) {
        const reply = await arm.clock.run(replyTo(cabinet, port, text), 10);
        if (reply) assert.match(reply.text.slice(0, -text.length - 1), /^-?\d+,\{[-\d.,[\]\s]*\},$/);
      }
      return arm.run();
    },
  },
  "Modbus requests": {
    form: "bytes",
    rounds: 120,
    samples: () =>
      [
        "0001 0000 0006 01 03 03e8 0010  0002 0000 0006 01 01 0000 0020  0003 0000 0006 01 05 03e8 ff00",
        "0001 0000 000b 01 10 03e8 0002 04 0001 0002  0002 0000 0009 01 0f 03e8 000a 02 ff03",
        "0001 0000 000d 01 17 03e8 0002 03e9 0001 02 0007  0002 0000 0008 01 16 03e8 00ff 0f00",
        "0001 0000 0005 01 2b 0e 01 00  0002 0000 0006 01 06 0fff 1234",
      ].map(hex),
    read(bytes) {
      const replies = [];
      const socket = Object.assign(new EventEmitter(), {
        writable: true,
        write: (reply) => replies.push(reply),
        destroy: () => Object.assign(socket, { writable: false }),
        isPaused: () => false,
        pause() {},
        resume() {},
      });
      const turns = [];
      new SlaveClient(socket, new Registers(), (client) => turns.push(client));
      for (const part of segments(bytes)) {
        socket.emit("data", part);
        while (turns.length > 0) turns.pop().serveOne();
      }
      for (const reply of replies) {
        assert.equal(reply.readUInt16BE(4), reply.length - 6);
        assert.ok(reply[7] < 0x80 || reply[8] !== 4, "The handler threw, which the slave reports as a device failure.");
      }
    },
  },
  "Modbus addresses and values": {
    form: "text",
    rounds: 72,
    samples: () => [
      ["41001", plcAddress],
      ["300012", plcAddress],
      ["1000", (text) => robotAddress(text, TABLE_SIZE)],
      ...NUMBER_FORMATS.map((format) => ["12,300", (text) => encodeValues(text.split(","), format)]),
    ],
    read: (bytes, parse) => parse(String(bytes)),
  },
  "a socket's delimiter": {
    form: "text",
    rounds: 48,
    samples: () => ["\\r\\n", "\\x03;", "END\\\\"],
    read: (bytes) => parseDelimiter(String(bytes)),
  },
  "a socket's frames and points": {
    form: "text",
    rounds: 120,
    samples: () => [
      [`${POSE}\r\n${POSE}\r\n`, [{ by: "delimiter", delimiter: Buffer.from("\r\n") }, "comma"]],
      [POSE.replaceAll(",", ";"), [{ by: "length", bytes: POSE.length }, "semicolon"]],
      [POSE.replaceAll(",", " "), [{ by: "silence", seconds: 1 }, "space"]],
    ],
    read(bytes, [framing, separator]) {
      const framer = new Framer(framing);
      const frames = [...segments(bytes)].flatMap((part) => [...framer.push(part)]);
      if (framing.by === "silence") frames.push(framer.takePartial());
      return frames.map((frame) => coordinateIn(frame, separator));
    },
  },
  "Sparkplug payloads": {
    form: "bytes",
    rounds: 120,
    samples() {
      const metrics = [
        { name: "Node Control/Rebirth", type: "bool", value: true, time: 1 },
        { name: "command", type: "string", value: '{"id":"a","command":{"type":"stop"}}', time: 1 },
        { name: "speed", type: "double", value: 1.5, time: 1 },
      ];
      // Without the payload's own time, so that the sample is the same in every run.
      return [encodePayload(metrics, 3).subarray(7)];
    },
    read(bytes) {
      try {
        return decodeWrites(bytes);
      } catch {
        // Its caller gives this answer to whatever it throws.
        throw new RobotError("INVALID_INPUT", "The NCMD is no Sparkplug B payload.");
      }
    },
  },
  "MQTT commands": {
    form: "json",
    rounds: 72,
    samples: () =>
      [COMMANDS.at(-1), { type: "stop" }].map((command) => JSON.stringify({ id: "a", expires: "soon", command })),
    async read(bytes) {
      const soon = new Date(Date.now() + 30_000).toISOString();
      const payload = Buffer.from(bytes.toString("latin1").replace("soon", soon), "latin1");
      if (payload.length === 0) return;
      const ids = await CommandIds.open(undefined, assert.fail);
      const start = async (command) => ({ finished: Promise.resolve(checkCommand(command)) });
      const { error, result } = await new Promise((resolve) => {
        const reply = (answer) => answer.status !== "accepted" && resolve(answer);
        const executor = { run: () => "run", start };
        new CommandGate({ executor, ids, reply, askForRetained: async () => {} }).receive(payload, false);
      });
      if (error) throw new RobotError(error.code, error.message);
      return result;
    },
  },
  commands: {
    form: "json",
    rounds: 120,
    throwsCause: true,
    samples: () => COMMANDS.map((command) => JSON.stringify(command)),
    async read(bytes) {
      const command = JSON.parse(String(bytes));
      const checked = checkCommand(command);
      const arm = watchedArm();
      return [checked, await arm.run(arm.controller.execute(command))];
    },
  },
};
