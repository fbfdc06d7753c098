import { setTimeout as delay } from "node:timers/promises";
import { ModbusSlave } from "../comms/modbus/slave.js";
import { RemoteControl } from "../comms/plc/remote-control.js";
import { VirtualDobot } from "../comms/virtual/virtual-dobot.js";
import type { Controller } from "../controller/controller.js";
import type { ControllerEvent } from "../controller/status.js";
import { messageOf, toRobotError } from "../errors.js";
import { answerTo } from "./answers.js";
import { LISTENING, type Listening, type Reply, type WorkerSetup } from "./protocol.js";

const RETRY_MS = 2000;

/** What shares the controller's thread, so that a busy Node-RED cannot hold it up. */
export class FrontEnds {
  private readonly remote: RemoteControl;
  private readonly warn: (message: string) => void;
  private readonly closing = new AbortController();
  private dobot?: VirtualDobot;
  private slave?: ModbusSlave;
  private listening: Promise<unknown>;

  constructor(controller: Controller, setup: WorkerSetup, send: (reply: Reply) => void) {
    const { serve, modbus, tickMs } = setup;
    this.warn = (message) => send({ kind: "event", event: { type: "warning", message } });
    this.remote = new RemoteControl(controller, tickMs / 1000, setup.remote, this.warn);

    const attempts = [
      serve &&
        this.keepTrying("The virtual controller", async () => {
          this.dobot = await VirtualDobot.listen(controller, tickMs / 1000, serve);
          this.dobot.unixMs = () => performance.timeOrigin + performance.now();
          if (setup.sendsRequests) this.dobot.onRequest = (text) => send({ kind: "request", text });
          send({ kind: "ports", ports: this.ports });
        }),
      modbus &&
        this.keepTrying("The Modbus slave", async () => {
          this.slave = await ModbusSlave.listen(controller.registers, modbus);
          send({ kind: "ports", ports: this.ports });
        }),
    ];
    const ports = async (): Promise<Listening> => {
      await Promise.all(attempts.map((attempt) => attempt?.first));
      return this.ports;
    };
    void answerTo(LISTENING, ports).then(send);
    this.listening = Promise.all(attempts.map((attempt) => attempt?.last));
  }

  private get ports(): Listening {
    return { dobot: this.dobot?.ports, modbus: this.slave?.port };
  }

  tick(): void {
    this.remote.tick();
    this.dobot?.tick();
  }

  receive(event: ControllerEvent): void {
    this.remote.receive(event);
    this.dobot?.receive(event);
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.listening;
    await Promise.all([this.dobot?.close(), this.slave?.close()]);
  }

  /** A port that another program holds may come free. `last` never rejects. */
  private keepTrying(name: string, listen: () => Promise<void>): { first: Promise<void>; last: Promise<void> } {
    const { signal } = this.closing;
    const retry = async (error: unknown): Promise<void> => {
      if (toRobotError(error).code !== "PORT_IN_USE") return;
      await delay(RETRY_MS, undefined, { signal }).catch(() => undefined);
      if (!signal.aborted) return listen().catch(retry);
    };
    const first = listen();
    const last = first.catch((error: unknown) => {
      this.warn(`${name} is not listening. ${messageOf(error)}`);
      return retry(error);
    });
    return { first, last };
  }
}
