/** A stand-in for a controller that shares nothing with our source: literal replies, and packets built by offset. */
import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";
import { CR5, START } from "../../support/lua.js";
import { trueArm } from "../../support/true-arm.js";
import { realArm, World } from "../../support/wired.js";

export function packet({
  mode = 5,
  joints = START,
  inputs = 0n,
  outputs = 0n,
  time = 0,
  type = 5,
  brakes = 0,
  id = 0,
} = {}) {
  const bytes = Buffer.alloc(1440);
  bytes.write("a005", 0, "hex");
  bytes.writeBigUInt64LE(inputs, 8);
  bytes.writeBigUInt64LE(outputs, 16);
  bytes.writeBigUInt64LE(BigInt(mode), 24);
  bytes.writeBigUInt64LE(BigInt(Math.round(time)), 32);
  bytes.writeBigUInt64LE(0x0123456789abcdefn, 48);
  for (const [i, angle] of joints.entries()) bytes.writeDoubleLE(angle, 432 + 8 * i);
  bytes[1025] = brakes;
  bytes[1031] = type;
  bytes.writeBigUInt64LE(BigInt(id), 1112);
  return bytes;
}

export const numbersOf = (text) => text.match(/-?\d+\.\d+/g).map(Number);
export const isMove = (text) => /^(Mov|JointMov|Arc|Circle|Servo)/.test(text);

/** Moves end the moment that they are accepted, unless a test answers them itself. */
function usualReplies(firmware, arm) {
  const isV4 = firmware === "v4";
  const queued = (text) => `0,{${isV4 ? ++arm.id : ""}},${text};`;
  const arrive = (text) => {
    arm.joints = numbersOf(text).slice(0, 6);
    return queued(text);
  };
  const switchTo = (mode) => (text) => {
    arm.mode = mode;
    return `0,{},${text};`;
  };
  const kinematics = (text) => `0,{${arm.geometry(numbersOf(text)).map((value) => value.toFixed(6))}},${text};`;
  const stop = (text) => switchTo([7, 10].includes(arm.mode) ? 5 : arm.mode)(text);
  const common = {
    RobotMode: (text) => `0,{${arm.mode}},${text};`,
    EnableRobot: switchTo(5),
    DisableRobot: switchTo(4),
    ClearError: switchTo(4),
    PowerOn: switchTo(4),
    EmergencyStop: (text) => switchTo(text.includes("0") ? arm.mode : 9)(text),
    ServoJ: arrive,
    ...Object.fromEntries(
      ["SpeedFactor", "SetTool", "CalcTool", "Pause", "Continue"].map((name) => [name, (text) => `0,{},${text};`]),
    ),
    ...Object.fromEntries(["DO", "CP", "SetCollisionLevel"].map((name) => [name, queued])),
  };
  return isV4
    ? {
        ...common,
        GetCurrentCommandID: (text) => `0,{${arm.id}},${text};`,
        PositiveKin: kinematics,
        MovJ: arrive,
        Stop: stop,
        DOInstant: common.Pause,
        SetPayload: queued,
        EnableSafeSkin: queued,
      }
    : {
        ...common,
        PositiveSolution: kinematics,
        JointMovJ: arrive,
        ResetRobot: stop,
        Sync: common.Pause,
        DOExecute: common.Pause,
        PayLoad: queued,
        LoadSwitch: queued,
        SetSafeSkin: queued,
      };
}

/**
 * `replies` maps a command's name, or `*`, to what is written back; nothing is for undefined.
 * `ports` names those that listen. `greet` is called with each new socket, and its port's name.
 */
export async function scripted(
  firmware,
  { replies = {}, state = {}, ports = ["command", "motion", "status"], greet = undefined, world = new World() } = {},
) {
  const arm = { mode: 4, joints: START, id: 0, sendsStatus: true, geometry: trueArm(CR5, 0, 0, 0), ...state };
  const usual = usualReplies(firmware, arm);
  const requests = [];
  const sockets = new Map();
  const dialled = [];
  const answer = (text, socket) => {
    const name = text.split("(")[0];
    const unknown = () => `-10000,{},${text};`;
    const reply = (replies[name] ?? replies["*"] ?? usual[name] ?? unknown)(text, {
      socket,
      arm,
      usual: usual[name] ?? unknown,
    });
    if (reply !== undefined) socket.write(reply);
  };
  const accept = (port) => (socket) => {
    let unread = "";
    sockets.set(socket, port);
    dialled.push({ port, time: world.seconds });
    socket.on("error", () => undefined).on("close", () => sockets.delete(socket));
    socket.on("data", (chunk) => {
      const parts = (unread + chunk).split(")");
      unread = parts.pop();
      for (const part of parts) {
        requests.push({ text: `${part})`, port, time: world.seconds });
        answer(`${part})`, socket);
      }
    });
    greet?.(socket, port);
  };
  const numbers = {};
  const servers = [];
  for (const port of ["command", "motion", "status"]) {
    const server = createServer({ noDelay: true }, accept(port)).listen(0, "127.0.0.1");
    await once(server, "listening");
    numbers[port] = server.address().port;
    servers.push(server);
    // A port that nothing listens on, and that no other test is given meanwhile.
    if (!ports.includes(port)) numbers[port] = 1;
  }
  const socketsOf = (name) => [...sockets].filter(([, port]) => port === name).map(([socket]) => socket);
  world.add(0.008, () => {
    if (arm.sendsStatus)
      for (const socket of socketsOf("status"))
        socket.write(packet({ ...arm, time: 1.7e12 + (world.seconds - (arm.clockLoss ?? 0)) * 1000 }));
  });
  const close = () => {
    for (const socket of sockets.keys()) socket.destroy();
    for (const server of servers) server.close();
  };
  return {
    world,
    arm,
    replies,
    requests,
    dialled,
    ports: numbers,
    sockets,
    socketsOf,
    close,
    texts: (pattern = /./) => requests.map(({ text }) => text).filter((text) => pattern.test(text)),
  };
}

/** Our driver on a scripted controller. */
export async function driven(firmware, { enable = true, driver = {}, controller = {}, ...script } = {}) {
  const far = await scripted(firmware, script);
  const near = realArm(far.world, far.ports, { driver, ...controller });
  onTestFinished(() => near.close().finally(far.close));
  if (enable) await near.run({ type: "enable" });
  return { ...near, far, link: () => near.controller.status.link, alarms: () => near.controller.status.alarms };
}
